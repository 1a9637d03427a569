package tabular

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// maxDepth is how many levels of objects become columns.
const maxDepth = 8

// maxNesting is where encoding/json stops. Its tokens have no such limit.
const maxNesting = 10_000

// maxKey bounds a column's title, which repeats the keys of all the objects around it.
const maxKey = 4096

var (
	errNested     = fmt.Errorf("the JSON is nested more than %d deep; %s", maxNesting, jsonAdvice)
	errLongRecord = fmt.Errorf("a record is longer than %d MB; %s", maxRecord>>20, jsonAdvice)
)

// A jsonShape is what a pass over all records learns: their keys, and where they are.
type jsonShape struct {
	wrapper string // the key of the one top object that holds them, if there is such a thing
	wrapped bool
	titles  []string
	at      map[string]int
}

const jsonAdvice = "JSON is read as an array of objects or as one object on each line; in pandas, write it with orient='records'"

// openJSON reads an array of objects, an object that holds one such array, or JSON Lines.
func openJSON(f *File, opts Options) (*Table, error) {
	if f.keys == nil {
		shape, err := learnShape(f, opts)
		if err != nil {
			return nil, err
		}
		f.keys = shape
	}
	r, err := openRecords(f, opts, f.keys)
	if err != nil {
		return nil, err
	}
	t := &Table{Header: Row{Cells: f.keys.titles}, Unit: "record", Point: true}
	if f.keys.wrapped {
		t.notef("the rows are those of the key %q, and other keys are left out", f.keys.wrapper)
	}
	row, setBy := blankRow(len(f.keys.titles)), make([]int, len(f.keys.titles))
	t.Next = func() (Row, error) {
		for {
			clear(row.Cells)
			err := r.next(func(key, text string, number bool) error {
				i := f.keys.at[key]
				if setBy[i] == r.count {
					return fmt.Errorf("the key %q stands twice; remove one", Shorten(key))
				}
				row.Cells[i], row.Typed[i], setBy[i] = text, number, r.count
				return nil
			})
			if row.Line = r.count; err != nil || !allBlank(row.Cells) {
				return row, err
			}
		}
	}
	return t, nil
}

func learnShape(f *File, opts Options) (*jsonShape, error) {
	shape := &jsonShape{at: map[string]int{}}
	if err := shape.findWrapper(f, opts); err != nil {
		return nil, err
	}
	r, err := openRecords(f, opts, shape)
	for err == nil {
		err = r.next(func(key, _ string, _ bool) error {
			if _, known := shape.at[key]; !known {
				shape.at[key] = len(shape.titles)
				if shape.titles = append(shape.titles, tidy(key)); len(shape.titles) > maxColumns {
					return errTooWide
				}
			}
			return nil
		})
	}
	switch {
	case !errors.Is(err, io.EOF):
		return nil, err
	case len(shape.titles) == 0:
		return nil, errors.New("the file holds no records")
	}
	return shape, nil
}

// findWrapper looks into a file that is one object.
func (s *jsonShape) findWrapper(f *File, opts Options) error {
	r, err := newJSONReader(f, opts)
	if err != nil {
		return err
	}
	if token, err := r.Token(); err != nil || token != json.Delim('{') {
		return r.explain(err)
	}
	var lists []string
	flat := false // some value is a plain one
	for r.More() {
		key, err := r.Token()
		if err != nil {
			return r.explain(err)
		}
		first, second, err := r.skip()
		if err != nil {
			return r.explain(err)
		}
		if first == json.Delim('[') && second == json.Delim('{') && len(lists) < 2 {
			lists = append(lists, fmt.Sprint(key))
		}
		_, nested := first.(json.Delim)
		flat = flat || !nested
	}
	switch _, err := r.Token(); {
	case err != nil || r.More():
		return r.explain(err)
	case len(lists) > 1:
		return fmt.Errorf("the rows could be those of %q or of %q; save one of them alone", Shorten(lists[0]), Shorten(lists[1]))
	case len(lists) == 1:
		s.wrapper, s.wrapped = lists[0], true
	case !flat:
		return errors.New("the file is one object with no list of records; " + jsonAdvice)
	}
	return nil
}

// A jsonReader walks through records.
type jsonReader struct {
	*json.Decoder
	in     *checkedText
	listed bool // the records are in an array
	inner  bool // which is inside an object
	count  int
}

func newJSONReader(f *File, opts Options) (*jsonReader, error) {
	text, converted, err := f.text(opts.Encoding)
	if err != nil {
		return nil, err
	}
	head, _ := text.Peek(text.Size())
	in := &checkedText{in: text, converted: converted}
	r := &jsonReader{Decoder: json.NewDecoder(in), in: in, listed: bytes.HasPrefix(bytes.TrimSpace(head), []byte("["))}
	r.UseNumber()
	return r, nil
}

func openRecords(f *File, opts Options, shape *jsonShape) (*jsonReader, error) {
	r, err := newJSONReader(f, opts)
	if err != nil {
		return nil, err
	}
	if shape.wrapped {
		r.listed, r.inner = true, true
		_, err = r.Token()
		for err == nil {
			var key json.Token
			if key, err = r.Token(); err != nil || key == shape.wrapper {
				break
			}
			_, _, err = r.skip()
		}
	}
	if r.listed && err == nil {
		_, err = r.Token()
	}
	return r, r.explain(err)
}

// skip passes over one value, and returns its first two tokens.
func (r *jsonReader) skip() (first, second json.Token, err error) {
	for depth, count := 0, 0; count == 0 || depth > 0; count++ {
		r.in.unbroken = 0
		token, err := r.Token()
		if err != nil {
			return nil, nil, err
		}
		switch token {
		case json.Delim('['), json.Delim('{'):
			if depth++; depth > maxNesting {
				return nil, nil, errNested
			}
		case json.Delim(']'), json.Delim('}'):
			depth--
		}
		switch count {
		case 0:
			first = token
		case 1:
			second = token
		}
	}
	return first, second, nil
}

// next gives each field of the next record to set.
func (r *jsonReader) next(set func(key, text string, number bool) error) error {
	r.in.unbroken = 0
	if !r.More() {
		return r.finish()
	}
	r.count++
	var record json.RawMessage
	if err := r.Decode(&record); err != nil {
		return r.explain(err)
	}
	if len(record) > maxRecord {
		return errLongRecord
	}
	if record[0] != '{' {
		return fmt.Errorf("record %d is %s, not an object; %s", r.count, Shorten(string(record[:min(len(record), 400)])), jsonAdvice)
	}
	if err := flatten(record, "", 1, set); err != nil {
		return fmt.Errorf("record %d: %w", r.count, err)
	}
	return nil
}

// finish returns io.EOF if the records end as they should.
func (r *jsonReader) finish() error {
	if r.listed {
		if _, err := r.Token(); err != nil || r.inner {
			return cmp.Or(r.explain(err), io.EOF)
		}
	}
	if _, err := r.Token(); !errors.Is(err, io.EOF) {
		return cmp.Or(r.explain(err), errors.New("more follows the array of records; "+jsonAdvice))
	}
	return io.EOF
}

// flatten names the fields of inner objects as outer.inner, and keeps arrays as JSON text.
// The object is known to be valid.
func flatten(object []byte, prefix string, depth int, set func(key, text string, number bool) error) error {
	d := json.NewDecoder(bytes.NewReader(object))
	_, err := d.Token()
	for err == nil && d.More() {
		name, _ := d.Token()
		key := prefix + fmt.Sprint(name)
		if len(key) > maxKey {
			return fmt.Errorf("the key %q is longer than %d bytes; shorten it", Shorten(key), maxKey)
		}
		var value json.RawMessage
		if err = d.Decode(&value); err != nil {
			break
		}
		switch kind := value[0]; {
		case kind == '{' && depth < maxDepth:
			err = flatten(value, key+".", depth+1, set)
		case kind == '{', kind == '[':
			var compact bytes.Buffer
			err = cmp.Or(json.Compact(&compact, value), set(key, compact.String(), false))
		case kind == '"':
			var text string
			err = cmp.Or(json.Unmarshal(value, &text), set(key, tidy(text), false))
		case kind == 'n':
			err = set(key, "", false)
		case kind == 't':
			err = set(key, "1", true)
		case kind == 'f':
			err = set(key, "0", true)
		default:
			err = set(key, string(value), true)
		}
	}
	return err
}

func (r *jsonReader) explain(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return damaged("JSON", fmt.Sprintf("it ends at record %d", r.count))
	}
	if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		if strings.HasSuffix(err.Error(), "exceeded max depth") {
			return errNested
		}
		return fmt.Errorf("the JSON is not valid at record %d: %w; it allows no NaN, Infinity, comments or trailing commas", max(1, r.count), err)
	}
	return err
}

// checkedText stops at what encoding/json would silently replace, and at a value too long to hold.
type checkedText struct {
	in        *bufio.Reader
	converted bool
	unbroken  int // bytes since the reader last began a value
}

func (c *checkedText) Read(p []byte) (n int, err error) {
	if c.unbroken > maxRecord {
		return 0, errLongRecord
	}
	// Reads grow with the value, since the decoder goes over a run of spaces again after each.
	for most := min(len(p), 64<<10+min(c.unbroken, maxRecord-c.unbroken)); n+utf8.UTFMax <= most; {
		if run, _ := c.in.Peek(min(c.in.Buffered(), most-n)); len(run) > 0 && run[0] < utf8.RuneSelf {
			size := 0
			for size < len(run) && run[size] < utf8.RuneSelf {
				size++
			}
			n += copy(p[n:], run[:size])
			_, _ = c.in.Discard(size)
			continue
		}
		r, size, err := c.in.ReadRune()
		if err != nil {
			return n, err
		}
		if r == utf8.RuneError && (size == 1 || c.converted) {
			return 0, fmt.Errorf("the text after %q is not in the expected encoding; %s",
				strings.ToValidUTF8(string(p[max(0, n-20):n]), ""), encodingAdvice)
		}
		n += utf8.EncodeRune(p[n:], r)
	}
	c.unbroken += n
	return n, nil
}
