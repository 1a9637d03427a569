package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// delimited reads CSV, TSV and their relatives.
type delimited struct {
	io.Closer
	records records
	header  Row
	first   int // the line of the first row, or 0 before it is read
	width   int // that row's count of cells, which every row must share
}

// maxPreamble is how many lines of titles and export details are looked for above a header.
const maxPreamble = 20

var (
	// Excel reads and writes a first line such as "sep=;".
	sepLine  = regexp.MustCompile(`^"?sep=([^\r\n"])"?[\r\n]`)
	notTable = regexp.MustCompile("^\\s*(?:\\[\\s*\\{|\\{\\s*\"|<[?!]|<html|<table|```)")
)

func openDelimited(in *bufio.Reader, file io.Closer, opts Options) (Reader, error) {
	decoded, converted, err := decode(in, opts.Encoding)
	if err != nil {
		return nil, err
	}
	text := bufio.NewReaderSize(decoded, 64<<10)
	sample, _ := text.Peek(text.Size())
	if mark := notTable.Find(sample); mark != nil {
		return nil, fmt.Errorf("the file starts with %q, like JSON, HTML or a Markdown code fence; save the table alone as CSV", bytes.TrimSpace(mark))
	}
	delimiter, declared := "", sepLine.FindSubmatch(sample)
	switch {
	case opts.Delimiter != 0:
		delimiter = string(opts.Delimiter)
	case declared != nil:
		delimiter = string(declared[1])
	default:
		if delimiter, err = detectDelimiter(sample, len(sample) == text.Size()); err != nil {
			return nil, err
		}
	}
	d := &delimited{Closer: file, records: records{lines: newLines(text, converted), delimiter: delimiter}}
	if declared != nil {
		if _, err := d.records.lines.next(); err != nil {
			return nil, err
		}
	}
	if d.header, err = d.records.next(); errors.Is(err, io.EOF) {
		return nil, errors.New("the file is empty")
	} else if err != nil {
		return nil, err
	}
	d.header.Cells = slices.Clone(d.header.Cells)
	return d, checkHeader(d.header)
}

// detectDelimiter picks the one candidate that splits the header. Among several,
// it picks the one that splits the following rows in the same way.
func detectDelimiter(sample []byte, truncated bool) (string, error) {
	if i := bytes.LastIndexAny(sample, "\r\n"); truncated && i >= 0 {
		sample = sample[:i]
	}
	var splitsHeader, splitsAll, splitsLast []string
	for _, candidate := range []string{",", ";", "\t", "|"} {
		r := records{lines: newLines(bytes.NewReader(sample), false), delimiter: candidate}
		var widths []int
		for row, err := r.next(); err == nil && len(widths) < 50; row, err = r.next() {
			widths = append(widths, len(row.Cells))
		}
		switch {
		case len(widths) == 0:
		case widths[0] > 1:
			splitsHeader = append(splitsHeader, candidate)
			if slices.Min(widths) == slices.Max(widths) {
				splitsAll = append(splitsAll, candidate)
			}
		case widths[len(widths)-1] > 1:
			splitsLast = append(splitsLast, candidate)
		}
	}
	switch {
	case len(splitsAll) == 1:
		return splitsAll[0], nil
	case len(splitsHeader) > 1:
		return "", fmt.Errorf("the delimiter could be %q or %q; choose one with --delimiter", splitsHeader[0], splitsHeader[1])
	}
	// Under a title only later rows split, and Next then explains the mismatch.
	return slices.Concat(splitsHeader, splitsLast, []string{","})[0], nil
}

// checkHeader refuses a first row that looks like data. Whole numbers beside
// words pass, since years make fair titles.
func checkHeader(header Row) error {
	words, fractions := 0, 0
	for _, title := range header.Cells {
		if n := ParseNumber(title, 0); n.Kind == Real {
			fractions++
		} else if n.Kind == NotNumber && title != "" {
			words++
		}
	}
	if words == 0 || fractions > 0 {
		return fmt.Errorf("line %d holds numbers where the columns' names should be: %q; add a header row, or put a word in each name",
			header.Line, Shorten(strings.Join(header.Cells, ", ")))
	}
	return nil
}

func (d *delimited) Header() Row { return d.header }

// Decimal relies on spreadsheets choosing another delimiter wherever the comma is the decimal mark.
func (d *delimited) Decimal() byte {
	if d.records.delimiter == "," {
		return '.'
	}
	return 0
}

// Next allows rows and header to differ by trailing blanks, but only if all rows
// agree: one longer row is more likely an unquoted delimiter that shifted its cells.
func (d *delimited) Next() (Row, error) {
	row, err := d.records.next()
	if err != nil {
		return Row{}, err
	}
	titles, width := d.header.Cells, len(row.Cells)
	if d.first == 0 {
		d.first, d.width = row.Line, width
	}
	shared := min(width, len(titles))
	switch {
	case row.Line-d.header.Line <= maxPreamble && looksLikeHeader(row.Cells, titles):
		return Row{}, fmt.Errorf("line %d looks like the header, and line %d like a title or group names; delete the lines above the header", row.Line, d.header.Line)
	case !allBlank(row.Cells[shared:]) || !allBlank(titles[shared:]):
		return Row{}, d.ragged(row, "the header", d.header.Line, len(titles))
	case width != d.width:
		return Row{}, d.ragged(row, "the first row", d.first, d.width)
	}
	for len(row.Cells) < len(titles) {
		row.Cells = append(row.Cells, "")
	}
	row.Cells = row.Cells[:len(titles)]
	return row, nil
}

// looksLikeHeader reports whether a row is all words, under titles that leave
// at least half of them unnamed. One blank title at the start is usual for row names.
func looksLikeHeader(cells, titles []string) bool {
	filled, unnamed := 0, 0
	for i, cell := range cells {
		if cell == "" {
			continue
		}
		if ResemblesNumber(cell) {
			return false
		}
		filled++
		if i >= len(titles) || titles[i] == "" {
			unnamed++
		}
	}
	return 2*unnamed >= filled && (unnamed > 1 || titles[0] != "")
}

func (d *delimited) ragged(row Row, other string, line, width int) error {
	return fmt.Errorf("line %d has %d cell(s), but %s on line %d has %d: %q; quote cells that hold %q, delete titles and footnotes, or set --delimiter",
		row.Line, len(row.Cells), other, line, width, Shorten(strings.Join(row.Cells, d.records.delimiter)), d.records.delimiter)
}
