package tabular

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"
)

// The storage types, as numbered from format 117 on. Those up to 2045 are text of that width.
const (
	stataLongText = 32768
	stataDouble   = 65526
	stataFloat    = 65527
	stataLong     = 65528
	stataInt      = 65529
	stataByte     = 65530
)

var stataWidths = map[int]int{stataLongText: 8, stataDouble: 8, stataFloat: 4, stataLong: 4, stataInt: 2, stataByte: 1}

// A stataFile is the layout of a .dta file.
type stataFile struct {
	release   int
	order     binary.ByteOrder
	variables []stataVariable
	rows      int64
	rowSize   int64
	data      int64               // where the rows start
	texts     map[uint64][2]int64 // the offset and length of each long text, by variable and row
	labels    map[string]map[int64]string

	file    *File
	decoder *encoding.Decoder // nil for UTF-8
}

type stataVariable struct {
	name, format, labels string
	kind, width          int
}

func isStata(head []byte) bool {
	return bytes.HasPrefix(head, []byte("<stata_dta>")) ||
		len(head) > 3 && 102 <= head[0] && head[0] <= 115 && (head[1] == 1 || head[1] == 2) && head[2] == 1
}

// openStata reads formats 114 to 119. A labelled value gives its label, and every missing code a blank.
func openStata(f *File, opts Options) (*Table, error) {
	s, err := readStataLayout(f, opts)
	if err != nil {
		return nil, err
	}
	t := &Table{Unit: "row", Point: true}
	var labelled []string
	for _, v := range s.variables {
		t.Header.Cells = append(t.Header.Cells, v.name)
		if len(s.labels[v.labels]) > 0 {
			labelled = append(labelled, v.name)
		}
	}
	if labelled != nil {
		t.notef("value labels stand in place of their codes in %s; a code with no label stays a number", strings.Join(labelled, ", "))
	}
	f.read.Store(0)
	in := bufio.NewReaderSize(io.NewSectionReader(f, s.data, s.rows*s.rowSize), 64<<10)
	record, row := make([]byte, s.rowSize), blankRow(len(s.variables))
	t.Next = func() (Row, error) {
		for clear(row.Cells); allBlank(row.Cells); {
			if _, err := io.ReadFull(in, record); err != nil {
				return Row{}, err
			}
			row.Line++
			rest, size := record, 0
			for i, v := range s.variables {
				var err error
				if row.Cells[i], row.Typed[i], err = s.cell(v, rest[:v.width]); err != nil {
					return Row{}, fmt.Errorf("row %d, column %q: %w", row.Line, v.name, err)
				}
				if rest, size = rest[v.width:], size+len(row.Cells[i]); size > maxRecord {
					return Row{}, fmt.Errorf("row %d: %w", row.Line, errLongCell)
				}
			}
		}
		return row, nil
	}
	return t, nil
}

func (s *stataFile) cell(v stataVariable, b []byte) (text string, number bool, err error) {
	// Each type keeps its 27 highest values for the codes . and .a to .z.
	x, largest, bits := 0.0, 0.0, 64
	switch v.kind {
	case stataByte:
		x, largest = float64(int8(b[0])), 100
	case stataInt:
		x, largest = float64(int16(s.order.Uint16(b))), 32740
	case stataLong:
		x, largest = float64(int32(s.order.Uint32(b))), 2147483620
	case stataFloat:
		x, largest, bits = float64(math.Float32frombits(s.order.Uint32(b))), 0x1.fffffep126, 32
	case stataDouble:
		x, largest = math.Float64frombits(s.order.Uint64(b)), 0x1.fffffffffffffp1022
	case stataLongText:
		text, err = s.longText(b)
		return text, false, err
	default:
		text, err = s.text(b)
		return text, false, err
	}
	if x > largest || math.IsNaN(x) {
		return "", false, nil
	}
	if label := s.labels[v.labels][int64(x)]; label != "" && x == math.Trunc(x) {
		return label, false, nil
	}
	if date := stataTime(v.format, x); date != "" {
		return date, false, nil
	}
	return floatText(x, bits), true, nil
}

// stataTime writes x as its display format has it: a count of days, milliseconds, months or quarters since 1960.
func stataTime(format string, x float64) string {
	format = strings.TrimLeft(format, "%-")
	day := func(months, days float64) time.Time {
		return time.Date(1960, time.Month(1+math.Floor(months)), int(1+math.Floor(days)), 0, 0, 0, 0, time.UTC)
	}
	switch {
	case math.Abs(x) > 1e15:
	case strings.HasPrefix(format, "td"), strings.HasPrefix(format, "d"):
		return timeText(day(0, x))
	case strings.HasPrefix(format, "tc"), strings.HasPrefix(format, "tC"): // the latter is up to 27 leap seconds late
		return timeText(time.UnixMilli(day(0, 0).UnixMilli() + int64(math.Round(x))))
	case strings.HasPrefix(format, "tm"):
		return timeText(day(x, 0))
	case strings.HasPrefix(format, "tq"):
		return timeText(day(3*x, 0))
	}
	return ""
}

// text reads a field that ends at its first NUL.
func (s *stataFile) text(b []byte) (string, error) {
	b, _, _ = bytes.Cut(b, []byte{0})
	if s.decoder != nil {
		var err error
		if b, err = s.decoder.Bytes(b); err != nil || bytes.ContainsRune(b, utf8.RuneError) {
			return "", fmt.Errorf("%s has bytes that the file's encoding does not allow; check --encoding", strconv.Quote(Shorten(string(b))))
		}
	}
	if !utf8.Valid(b) {
		return "", fmt.Errorf("%q is not UTF-8; %s", nearInvalid(string(b)), encodingAdvice)
	}
	return tidy(string(b)), nil
}

// longText follows a cell's pointer, which holds a variable's number and then a row's.
func (s *stataFile) longText(b []byte) (string, error) {
	size := map[int]int{117: 4, 118: 2, 119: 3}[s.release]
	key := longTextKey(s.unsigned(b[:size]), s.unsigned(b[size:]))
	place, ok := s.texts[key]
	if !ok && key != 0 {
		return "", damaged("Stata file", "a long text is missing")
	}
	text := make([]byte, place[1])
	if _, err := s.file.data.ReadAt(text, place[0]); err != nil {
		return "", damaged("Stata file", err)
	}
	if bytes.IndexByte(bytes.TrimRight(text, "\x00"), 0) >= 0 { // binary, which as text would be cut short
		return hexText(text), nil
	}
	return s.text(text)
}

func longTextKey(variable, row uint64) uint64 { return row<<16 | variable }

// unsigned reads a number of up to eight bytes.
func (s *stataFile) unsigned(b []byte) uint64 {
	var padded [8]byte
	if s.order == binary.BigEndian {
		copy(padded[8-len(b):], b)
	} else {
		copy(padded[:], b)
	}
	return s.order.Uint64(padded[:])
}
