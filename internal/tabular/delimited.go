package tabular

import (
	"bufio"
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	// Excel reads and writes a first line such as "sep=;".
	sepLine  = regexp.MustCompile(`^"?sep=([^\r\n"])"?[\r\n]`)
	isJSON   = regexp.MustCompile(`^\s*(?:\[\s*[\[{\]]|\[\s*"|\{\s*["}])`)
	notTable = regexp.MustCompile("^\\s*(?:<[?!]|<html|<table|```|//)")
)

// openText reads JSON, or else CSV, TSV and their relatives.
func openText(f *File, opts Options) (*Table, error) {
	text, converted, err := f.text(opts.Encoding)
	if err != nil {
		return nil, err
	}
	sample, _ := text.Peek(text.Size())
	if mark := notTable.Find(sample); mark != nil {
		return nil, fmt.Errorf("the file starts with %q, like HTML, XML, a comment or a Markdown code fence; save the table alone, as CSV or xlsx", bytes.TrimSpace(mark))
	}
	if isJSON.Match(sample) {
		return openJSON(f, opts)
	}
	return openDelimited(text, converted, opts)
}

func openDelimited(text *bufio.Reader, converted bool, opts Options) (*Table, error) {
	sample, _ := text.Peek(text.Size())
	delimiter, declared := "", sepLine.FindSubmatch(sample)
	switch {
	case opts.Delimiter != 0:
		delimiter = string(opts.Delimiter)
	case declared != nil:
		delimiter = string(declared[1])
	default:
		var err error
		if delimiter, err = detectDelimiter(sample, len(sample) == text.Size()); err != nil {
			return nil, err
		}
	}
	r := &records{lines: newLines(text, converted), delimiter: delimiter}
	if declared != nil {
		if _, err := r.lines.next(); err != nil {
			return nil, err
		}
	}
	// Spreadsheets choose another delimiter wherever the comma is the decimal mark.
	t := &Table{Unit: "line", Point: delimiter == ","}
	g, err := newGrid(t, r.next, opts)
	if err != nil {
		return nil, err
	}
	g.shape = (&widths{header: t.Header, delimiter: delimiter}).check
	return t, nil
}

// detectDelimiter picks the candidate that splits a header, and most of the rows after it, in the same way.
func detectDelimiter(sample []byte, truncated bool) (string, error) {
	if i := bytes.LastIndexAny(sample, "\r\n"); truncated && i >= 0 {
		sample = sample[:i]
	}
	best, most := []string{","}, 0
	for _, candidate := range []string{",", ";", "\t", "|"} {
		r := records{lines: newLines(bytes.NewReader(sample), false), delimiter: candidate}
		alike, score := map[int]int{}, 0 // by width, from the first header of that width
		for range 2 * sampleRows {
			row, err := r.next()
			if err != nil {
				break
			}
			if width := len(row.Cells); width > 1 && (alike[width] > 0 || namesColumns(row)) {
				alike[width]++
				score = max(score, alike[width])
			}
		}
		if score > most {
			best, most = []string{candidate}, score
		} else if score == most && score > 0 {
			best = append(best, candidate)
		}
	}
	if len(best) > 1 {
		return "", fmt.Errorf("the delimiter could be %q or %q; choose one with --delimiter", best[0], best[1])
	}
	return best[0], nil
}

// widths allows rows and header to differ by trailing blanks, but only if all rows
// agree: one longer row is more likely an unquoted delimiter that shifted its cells.
type widths struct {
	header       Row
	delimiter    string
	first, width int // the line of the first good row, and its count of cells
}

func (w *widths) check(row Row) error {
	titles, width := w.header.Cells, len(row.Cells)
	switch shared := min(width, len(titles)); {
	case !allBlank(row.Cells[shared:]) || !allBlank(titles[shared:]):
		return w.ragged(row, "the header", w.header.Line, len(titles))
	case w.first == 0:
		w.first, w.width = row.Line, width
	case width != w.width:
		return w.ragged(row, "the first row", w.first, w.width)
	}
	return nil
}

func (w *widths) ragged(row Row, other string, line, width int) error {
	return &RaggedError{Row{Line: row.Line, Cells: slices.Clone(row.Cells)},
		fmt.Sprintf("line %d has %d cell(s), but %s on line %d has %d: %q; quote cells that hold %q, or set --delimiter or --header",
			row.Line, len(row.Cells), other, line, width, Shorten(strings.Join(row.Cells, w.delimiter)), w.delimiter)}
}
