package tabular

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A merge is a block of cells that shows one value, down several rows.
type merge struct {
	column, top, bottom int
	text                string
	typed               bool
}

var mergedRange = regexp.MustCompile(`^(?:\w+:)?mergeCell\s[^>]*ref=["']([A-Z]+\d+):([A-Z]+\d+)["']`)

// maxMerges keeps a sheet's list of them to a few hundred MB.
const maxMerges = 5_000_000

// merges lists a sheet's blocks from the top. They are stored after its rows.
func (b *workbook) merges(s sheet) ([]merge, error) {
	part, err := b.open(s.part)
	if err != nil {
		return nil, err
	}
	var all []merge
	for in := bufio.NewReaderSize(part, 64<<10); ; {
		tag, err := in.ReadSlice('<')
		if errors.Is(err, io.EOF) {
			slices.SortFunc(all, func(a, b merge) int { return a.top - b.top })
			return all, nil
		} else if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return nil, damaged("workbook", err)
		}
		if !bytes.Contains(tag, []byte("mergeCell")) {
			continue
		}
		if corners := mergedRange.FindSubmatch(tag); corners != nil {
			column, top := cellPlace(string(corners[1]))
			if _, bottom := cellPlace(string(corners[2])); bottom > top && column >= 0 {
				all = append(all, merge{column: column, top: top, bottom: bottom})
			}
			if len(all) > maxMerges {
				return nil, fmt.Errorf("the sheet has more than %d merged cells; unmerge them", maxMerges)
			}
		}
	}
}

// cellPlace reads a name such as AB12. Columns count from 0, and are -1 if there is none.
func cellPlace(name string) (column, row int) {
	digits := strings.TrimLeft(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range name[:min(4, len(name)-len(digits))] {
		column = 26*column + int(letter-'A') + 1
	}
	row, _ = strconv.Atoi(digits)
	return column - 1, row
}

// A sheetReader streams the rows of a sheet.
type sheetReader struct {
	*workbook
	x             *xmlTokens
	table         *Table
	row           Row
	waiting, open []merge
	merged        bool
}

func (b *workbook) table(s sheet, merges []merge, opts Options) (*Table, error) {
	x, err := b.tokens(s.part)
	if err != nil {
		return nil, err
	}
	t := &Table{Unit: "row", Sheet: s.name}
	g, err := newGrid(t, (&sheetReader{workbook: b, x: x, table: t, waiting: merges}).next, opts)
	if err != nil {
		return nil, err
	}
	// A sheet stores no trailing blanks, so a column with no title shows only in the rows.
	for _, row := range g.ahead {
		for len(t.Header.Cells) < len(row.Cells) {
			t.Header.Cells = append(t.Header.Cells, "")
		}
	}
	g.shape = func(row Row) error {
		if len(row.Cells) <= len(t.Header.Cells) {
			return nil
		}
		return &RaggedError{row.Clone(), fmt.Sprintf("row %d has %q to the right of the table; give its column a title, or clear it",
			row.Line, Shorten(row.Cells[len(row.Cells)-1]))}
	}
	return t, nil
}

func (r *sheetReader) next() (Row, error) {
	for r.row.Cells, r.row.Typed = r.row.Cells[:0], r.row.Typed[:0]; len(r.row.Cells) == 0; {
		if err := r.readRow(); err != nil {
			return Row{}, err
		}
	}
	if r.fillMerged(); len(r.open) > 0 && r.row.size() > maxRecord {
		return Row{}, errLongCell
	}
	return r.row, nil
}

func (r *sheetReader) readRow() error {
	start, err := r.x.find("row", "sheetData")
	if err != nil {
		return err
	}
	line, _ := strconv.Atoi(attribute(start, "r"))
	if r.row.Line = cmp.Or(line, r.row.Line+1); line < 0 || line > math.MaxInt32 {
		return damaged("workbook", "a row has the number "+strconv.Itoa(line))
	}
	for column, size := -1, 0; ; {
		cell, err := r.x.find("c", "row")
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if stated, _ := cellPlace(attribute(cell, "r")); stated >= 0 {
			column = stated
		} else {
			column++
		}
		kind, typed := attribute(cell, "t"), false
		text, formula, err := r.x.text("c", kind == "str")
		if err != nil {
			return err
		}
		if text == "" && formula != "" { // never calculated, so it must not pass for missing
			text = "=" + tidy(formula)
		} else if text, typed, err = r.value(text, kind, attribute(cell, "s")); err != nil {
			return err
		}
		switch size += len(text); {
		case text == "":
		case column >= maxColumns:
			return errTooWide
		case size > maxRecord:
			return errLongCell
		default:
			r.set(column, text, typed)
		}
	}
}

func (r *sheetReader) set(column int, text string, typed bool) {
	for len(r.row.Cells) <= column {
		r.row.Cells, r.row.Typed = append(r.row.Cells, ""), append(r.row.Typed, false)
	}
	r.row.Cells[column], r.row.Typed[column] = text, typed
}

// value turns a cell's stored text into what it means.
func (r *sheetReader) value(text, kind, styleNumber string) (_ string, typed bool, _ error) {
	if kind == "s" && text != "" {
		i, err := strconv.Atoi(text)
		if err != nil || i < 0 || i >= len(r.texts) {
			return "", false, damaged("workbook", "a cell points to no text")
		}
		return r.texts[i], false, nil
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || kind != "" && kind != "n" && kind != "b" {
		return text, false, nil
	}
	var style cellStyle
	if i, _ := strconv.Atoi(styleNumber); 0 <= i && i < len(r.styles) {
		style = r.styles[i]
	}
	if (style.date || style.clock) && 0 <= x && x < 2958466 {
		epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
		if r.from1904 {
			epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
		}
		t := time.UnixMilli(epoch.UnixMilli() + int64(math.Round(x*86400e3))).UTC()
		if style.clock && x < 1 {
			return t.Format(time.TimeOnly), false, nil
		}
		return timeText(t), false, nil
	}
	if text = floatText(x, 64); len(text) < style.digits && !strings.ContainsFunc(text, notDigit) {
		text = strings.Repeat("0", style.digits-len(text)) + text
	}
	return text, true, nil
}

// fillMerged repeats the value of a merged block in each of its rows.
func (r *sheetReader) fillMerged() {
	line := r.row.Line
	for ; len(r.waiting) > 0 && r.waiting[0].top <= line; r.waiting = r.waiting[1:] {
		if m := r.waiting[0]; m.top == line && m.column < len(r.row.Cells) && r.row.Cells[m.column] != "" && len(r.open) < maxColumns {
			m.text, m.typed = r.row.Cells[m.column], r.row.Typed[m.column]
			r.open = append(r.open, m)
		}
	}
	r.open = slices.DeleteFunc(r.open, func(m merge) bool { return m.bottom < line })
	for _, m := range r.open {
		if m.top == line {
			continue
		}
		if r.set(m.column, m.text, m.typed); !r.merged {
			r.table.notef("a cell that is merged over several rows gives its value to each, first in row %d", line)
			r.merged = true
		}
	}
}
