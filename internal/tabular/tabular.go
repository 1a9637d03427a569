// Package tabular reads files as a header and rows of text. It knows file
// formats and the spellings of numbers and dates, and nothing of SQL or auctions.
//
// A new format is a function that returns a [Table], and an entry in formats.
package tabular

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// maxRecord bounds the memory that one cell or row can take.
const maxRecord = 64 << 20

// maxColumns is SQLite's limit for a table.
const maxColumns = 2000

var (
	errTooWide  = fmt.Errorf("there are more than %d columns, which is the most that a table can have; delete some", maxColumns)
	errLongCell = fmt.Errorf("a cell or row is longer than %d MB; shorten it", maxRecord>>20)
)

// A Table streams the rows of one file or sheet.
type Table struct {
	// Header holds the columns' titles, which may be blank or repeated.
	Header Row
	// Next returns the next row that is not empty, or io.EOF. The row has one
	// cell for each title, and its slices are reused by the following call.
	// Reading can go on after a *RaggedError.
	Next func() (Row, error)
	// Unit is what [Row.Line] counts: "line", "row" or "record".
	Unit string
	// Sheet is the workbook's sheet, or empty in other formats.
	Sheet string
	// Point is true if the format suggests that the decimal mark is the point.
	Point bool
	// Notes tell what was chosen or passed over. They are complete after io.EOF.
	Notes []string
}

func (t *Table) notef(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// A Row holds cells as trimmed UTF-8 text in composed form (NFC).
type Row struct {
	Line  int // where the row starts, from 1
	Cells []string
	// Typed marks the cells that the file stores as numbers, which are written
	// with a point whatever the file's text does. It may be shorter than Cells.
	Typed []bool
}

// IsTyped reports whether the file stores cell i as a number.
func (r Row) IsTyped(i int) bool { return i < len(r.Typed) && r.Typed[i] }

// Clone returns a row that the next read leaves alone.
func (r Row) Clone() Row { return Row{r.Line, slices.Clone(r.Cells), slices.Clone(r.Typed)} }

// size is the length of the row's text.
func (r Row) size() (size int) {
	for _, text := range r.Cells {
		size += len(text)
	}
	return size
}

// blankRow returns a row that has room for typed cells.
func blankRow(width int) Row { return Row{Cells: make([]string, width), Typed: make([]bool, width)} }

// A RaggedError is a row whose cells do not line up with the header.
type RaggedError struct {
	Row    Row
	Reason string
}

func (e *RaggedError) Error() string { return e.Reason }

// Options override what is otherwise detected.
type Options struct {
	Delimiter rune
	Encoding  string
	Sheet     string
	Header    int // the header's line, from 1

	// Fits, if set, tells whether titles are those of the table that is wanted.
	// It helps to find the header and the sheet.
	Fits func(titles []string) bool
}

// tidy makes a cell of valid UTF-8.
func tidy(text string) string {
	if text = strings.TrimSpace(strings.TrimRight(text, "\x00")); isASCII(text) {
		return text
	}
	return compose(text)
}

// compose makes equal the texts that look equal: accents are composed, and no-break spaces are plain ones.
func compose(text string) string { return strings.ReplaceAll(norm.NFC.String(text), "\u00a0", " ") }

func isASCII(s string) bool {
	var all byte
	for i := range len(s) {
		all |= s[i]
	}
	return all < utf8.RuneSelf
}

// floatText writes a stored number of 32 or 64 bits as it was typed, and NaN as missing.
func floatText(x float64, bits int) string {
	switch size := max(x, -x); {
	case x != x:
		return ""
	case size < 1e15 && x == float64(int64(x)):
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, bits)
}

// hexText writes bytes that are not text as SQL would.
func hexText(b []byte) string { return "x'" + hex.EncodeToString(b) + "'" }

// timeText writes a moment as SQLite reads it, and midnight as the date alone.
func timeText(t time.Time) string {
	return strings.TrimSuffix(t.UTC().Format("2006-01-02 15:04:05.999999999"), " 00:00:00")
}

// Shorten cuts a cell's text to a length that fits in a message.
func Shorten(text string) string {
	if runes := []rune(text[:min(len(text), 400)]); len(runes) > 60 {
		return string(runes[:57]) + "..."
	}
	return text
}
