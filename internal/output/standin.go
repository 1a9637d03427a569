package output

import (
	"archive/zip"
	"bytes"
	"crypto/rand"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// standIns carries values past excelize's stream writer, which cuts numbers to 15
// digits, turns control characters into U+FFFD and misses overlapping escapes
// such as _x0041_x0042_. The writer gets a marked text in the value's place, and
// that cell is rewritten as the sheet enters the archive.
type standIns struct {
	mark  string            // random, so that no user's text has it
	texts map[string]string // the XML of each text, by its key
}

func newStandIns() *standIns { return &standIns{mark: rand.Text(), texts: map[string]string{}} }

// number returns the stand-in for a finite number.
func (s *standIns) number(v float64) string { return s.mark + exact(v) }

// needsEscape matches a character that XML cannot hold, and the start of what
// Excel would read as the escape of one, _xHHHH_.
var needsEscape = regexp.MustCompile(`[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]|_x[[:xdigit:]]{4}`)

// text returns v, or a stand-in if v needs escapes.
func (s *standIns) text(v string) string {
	if !needsEscape.MatchString(v) {
		return v
	}
	escaped := needsEscape.ReplaceAllStringFunc(v, func(match string) string {
		runes := []rune(match)
		return fmt.Sprintf("_x%04X_%s", runes[0], string(runes[1:]))
	})
	var content strings.Builder
	_ = xml.EscapeText(&content, []byte(escaped)) // a Builder cannot fail
	key := "t" + strconv.Itoa(len(s.texts))
	s.texts[key] = content.String()
	return s.mark + key
}

// restore appends whole cells of a sheet to out, with values for their stand-ins.
func (s *standIns) restore(out, cells []byte) ([]byte, error) {
	mark := []byte(s.mark)
	for {
		before, after, found := bytes.Cut(cells, mark)
		if !found {
			return append(out, cells...), nil
		}
		before, opened := bytes.CutSuffix(before, []byte(` t="inlineStr"><is><t>`))
		key, rest, closed := bytes.Cut(after, []byte(`</t></is>`))
		if !opened || !closed {
			return nil, errors.New("excelize wrote a cell in an unexpected form")
		}
		if text, ok := s.texts[string(key)]; ok {
			out = fmt.Appendf(out, `%s t="inlineStr"><is><t xml:space="preserve">%s</t></is>`, before, text)
		} else {
			out = fmt.Appendf(out, `%s><v>%s</v>`, before, key)
		}
		cells = rest
	}
}

func (s *standIns) zipWriter(w io.Writer) excelize.ZipWriter {
	return &restorer{Writer: zip.NewWriter(w), standIns: s}
}

// A restorer is an archive that restores the cells which are written to it.
type restorer struct {
	*zip.Writer
	standIns *standIns
	part     io.Writer
	held     []byte // what may be part of a row
	restored []byte
}

func (r *restorer) Create(name string) (_ io.Writer, err error) {
	if err := r.release(len(r.held)); err != nil {
		return nil, err
	}
	r.part, err = r.Writer.Create(name)
	return r, err
}

func (r *restorer) Write(p []byte) (int, error) {
	r.held = append(r.held, p...)
	if i := bytes.LastIndex(p, []byte("</row>")); i >= 0 {
		return len(p), r.release(len(r.held) - len(p) + i)
	}
	return len(p), nil
}

func (r *restorer) Close() error { return errors.Join(r.release(len(r.held)), r.Writer.Close()) }

// release passes on the first n bytes that are held.
func (r *restorer) release(n int) (err error) {
	if n == 0 {
		return nil
	}
	if r.restored, err = r.standIns.restore(r.restored[:0], r.held[:n]); err != nil {
		return err
	}
	r.held = append(r.held[:0], r.held[n:]...)
	_, err = r.part.Write(r.restored)
	return err
}
