package tabular

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// records cuts lines into cells by RFC 4180, and also takes a quote inside an
// unquoted cell (12" pipe) and spaces around a quoted one. encoding/csv allows
// the first only in a mode where an unclosed quote silently swallows later rows.
type records struct {
	lines     *lines
	delimiter string
	cells     []string
	size      int // of the record's lines
}

// digitsFormula is how some exports keep a spreadsheet from dropping leading zeros.
var digitsFormula = regexp.MustCompile(`^="(\d+)"$`)

// next returns the next record that has a cell which is not blank.
func (r *records) next() (Row, error) {
	for {
		line, err := r.lines.next()
		if err != nil {
			return Row{}, err
		}
		start := r.lines.number
		if err := r.split(line); err != nil {
			return Row{}, err
		}
		if r.lines.accented { // not before now, since composing turns a Greek question mark into a semicolon
			for i, cell := range r.cells {
				r.cells[i] = tidy(cell)
			}
			r.lines.accented = false
		}
		if !allBlank(r.cells) {
			return Row{Line: start, Cells: r.cells}, nil
		}
	}
}

func allBlank(cells []string) bool {
	return !slices.ContainsFunc(cells, func(c string) bool { return c != "" })
}

func (r *records) split(rest string) error {
	r.cells, r.size = r.cells[:0], len(rest)
	if len(r.delimiter) == 1 && len(rest) < 16*maxColumns && strings.IndexByte(rest, '"') < 0 { // the usual line
		start, delimiter := 0, r.delimiter[0]
		for i := range len(rest) {
			if rest[i] == delimiter {
				r.cells, start = append(r.cells, trim(rest[start:i])), i+1
			}
		}
		r.cells = append(r.cells, trim(rest[start:]))
		return nil
	}
	for {
		cell, after, more := strings.Cut(rest, r.delimiter)
		cell = strings.TrimSpace(cell)
		if cell != "" && cell[0] == '"' {
			opened := r.lines.number
			var err error
			if cell, rest, err = r.quoted(rest[strings.IndexByte(rest, '"')+1:]); err != nil {
				return err
			}
			var stray string
			if stray, after, more = strings.Cut(rest, r.delimiter); strings.TrimSpace(stray) != "" {
				return fmt.Errorf("line %d, column %d: %q follows the closing quote; close the quote, or write a quote inside a cell as two",
					opened, len(r.cells)+1, Shorten(stray))
			}
		}
		if len(cell) > 3 && cell[0] == '=' {
			cell = digitsFormula.ReplaceAllString(cell, "$1")
		}
		if r.cells = append(r.cells, cell); len(r.cells) > 16*maxColumns {
			return errTooWide
		}
		if !more {
			return nil
		}
		rest = after
	}
}

// trim spares most cells the call.
func trim(cell string) string {
	if cell == "" || cell[0]-'!' < 94 && cell[len(cell)-1]-'!' < 94 {
		return cell
	}
	return strings.TrimSpace(cell)
}

// quoted reads from just after an opening quote to its closing one, over as
// many lines as that takes, and returns the cell and the rest of the last line.
func (r *records) quoted(text string) (cell, rest string, err error) {
	opened := r.lines.number
	var b strings.Builder
	for {
		before, after, found := strings.Cut(text, `"`)
		closed := found && !strings.HasPrefix(after, `"`)
		if closed && b.Len() == 0 {
			return strings.TrimSpace(before), after, nil
		}
		b.WriteString(before)
		switch {
		case closed:
			return strings.TrimSpace(b.String()), after, nil
		case found:
			b.WriteByte('"')
			text = after[1:]
		default:
			b.WriteByte('\n')
			if text, err = r.lines.next(); errors.Is(err, io.EOF) {
				return "", "", fmt.Errorf("line %d, column %d: a quote opens and never closes; close it or remove it", opened, len(r.cells)+1)
			} else if err != nil {
				return "", "", err
			}
			if r.size += 1 + len(text); r.size > maxRecord {
				return "", "", fmt.Errorf("line %d, column %d: a quote opens, and the row runs on for more than %d MB; close the quote or remove it",
					opened, len(r.cells)+1, maxRecord>>20)
			}
		}
	}
}
