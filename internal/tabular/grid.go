package tabular

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// sampleRows is how many rows are searched for the header, and how many can be footnotes.
const sampleRows = 50

// A grid finds the table in rows that people have laid out: under titles, above
// footnotes, and with its header repeated on each page.
type grid struct {
	*Table
	source func() (Row, error) // rows that are not blank, of any width
	shape  func(Row) error     // checks a row's width, if the format cares
	ahead  []Row               // read from source and not yet returned
	err    error               // what source gave after them

	repeats int
}

// newGrid sets the table's Header and Next.
func newGrid(t *Table, source func() (Row, error), opts Options) (*grid, error) {
	g := &grid{Table: t, source: source}
	g.sample(opts.Header)
	if len(g.ahead) == 0 {
		if errors.Is(g.err, io.EOF) {
			return nil, errors.New("the file is empty")
		}
		return nil, g.err
	}
	if slices.ContainsFunc(g.ahead, func(r Row) bool { return r.Line >= opts.Header }) || errors.Is(g.err, io.EOF) {
		return g, g.start(opts)
	}
	return nil, g.err
}

// start finds the header in the sample.
func (g *grid) start(opts Options) error {
	t := g.Table
	at := findHeader(g.ahead, opts.Fits)
	if opts.Header > 0 {
		if at = slices.IndexFunc(g.ahead, func(r Row) bool { return r.Line == opts.Header }); at < 0 {
			return fmt.Errorf("--header: %s %d is empty or past the end", t.Unit, opts.Header)
		}
	} else if header := g.ahead[at]; !namesColumns(header) {
		return fmt.Errorf("%s %d holds numbers where the columns' names should be: %q; add a header row, or name its %[1]s with --header",
			t.Unit, header.Line, summary(header))
	}
	t.Header, t.Next = g.ahead[at], g.next
	if at > 0 {
		t.notef("the header is %s %d, so what stands above it is left out, starting with %q (--header changes that)", t.Unit, t.Header.Line, summary(g.ahead[0]))
	}
	g.ahead = g.ahead[at+1:]
	return nil
}

// sample reads the rows among which the header is. Of those above a stated one it keeps only the first.
func (g *grid) sample(header int) {
	for size := 0; len(g.ahead) < sampleRows && size < maxRecord; {
		if g.readAhead(); g.err != nil {
			return
		}
		if last := len(g.ahead) - 1; g.ahead[last].Line >= header {
			size += g.ahead[last].size()
		} else {
			g.ahead = g.ahead[:1]
		}
	}
}

func (g *grid) readAhead() {
	var row Row
	if row, g.err = g.source(); g.err == nil {
		g.ahead = append(g.ahead, row.Clone())
	}
}

func filled(row Row) []string {
	return slices.DeleteFunc(slices.Clone(row.Cells), func(c string) bool { return c == "" })
}

func summary(row Row) string { return Shorten(strings.Join(filled(row), ", ")) }

// namesColumns reports whether a row could be a header. Whole numbers beside
// words pass, since years make fair titles.
func namesColumns(row Row) bool {
	words := 0
	for _, title := range filled(row) {
		if n := ParseNumber(title, 0); n.Kind == Real {
			return false
		} else if n.Kind == NotNumber {
			words++
		}
	}
	return words > 0
}

func allWords(row Row) bool {
	return !slices.ContainsFunc(row.Cells, func(c string) bool { return ResemblesNumber(c) || ParseDate(c).Orders != 0 })
}

// findHeader returns the first row, unless a later row of words is fuller than
// all above it, or only a later one fits.
func findHeader(rows []Row, fits func([]string) bool) int {
	at, most := 0, len(filled(rows[0]))
	for i, row := range rows {
		count := len(filled(row))
		if count > most && allWords(row) && outranks(row, rows[at], i+1 < len(rows) && !allWords(rows[i+1])) {
			at = i
		}
		most = max(most, count)
	}
	if fits != nil && !fits(rows[at].Cells) {
		if i := slices.IndexFunc(rows, func(r Row) bool { return namesColumns(r) && fits(r.Cells) }); i >= 0 {
			return i
		}
	}
	return at
}

// outranks reports whether a row of words has too many cells without a title to
// be data under header. One blank title at the start is usual for row names.
func outranks(row, header Row, numbersFollow bool) bool {
	unnamed := 0
	for i, cell := range row.Cells {
		if cell != "" && (i >= len(header.Cells) || header.Cells[i] == "") {
			unnamed++
		}
	}
	if unnamed == 1 && header.Cells[0] == "" && len(filled(header)) > 1 {
		return false
	}
	return numbersFollow || 2*unnamed >= len(filled(row))
}

func (g *grid) pop() (Row, error) {
	switch {
	case len(g.ahead) > 0:
		row := g.ahead[0]
		g.ahead = g.ahead[1:]
		return row, nil
	case g.err != nil:
		return Row{}, g.err
	}
	return g.source()
}

func (g *grid) next() (Row, error) {
	for {
		row, err := g.pop()
		if err == nil && g.isRemark(row) {
			if row = row.Clone(); g.onlyRemarksRemain() {
				g.notef("the notes below the table are left out, from %s %d: %q", g.Unit, row.Line, summary(row))
				g.ahead, err = nil, io.EOF
			}
		}
		if err != nil {
			if g.repeats > 0 {
				g.notef("the header stands %d more time(s) among the rows, and is left out there", g.repeats)
				g.repeats = 0
			}
			return Row{}, err
		}
		width := len(g.Header.Cells)
		if width > 1 && slices.Equal(row.Cells, g.Header.Cells) {
			g.repeats++
			continue
		}
		if g.shape != nil {
			if err := g.shape(row); err != nil {
				return Row{}, err
			}
		}
		for len(row.Cells) < width {
			row.Cells = append(row.Cells, "")
		}
		row.Cells = row.Cells[:width]
		return row, nil
	}
}

// isRemark reports whether a row is one phrase, in a table that has room for more.
func (g *grid) isRemark(row Row) bool {
	if width := len(g.Header.Cells); width < 2 || width == 2 && len(row.Cells) == 2 {
		return false
	}
	first := slices.IndexFunc(row.Cells, func(c string) bool { return c != "" })
	return allBlank(row.Cells[first+1:]) && len(row.Cells[first]) < maxRecord/sampleRows && strings.ContainsAny(row.Cells[first], " :") && allWords(row)
}

func (g *grid) onlyRemarksRemain() bool {
	for i := range sampleRows {
		if i == len(g.ahead) && g.err == nil {
			g.readAhead()
		}
		if i == len(g.ahead) {
			return errors.Is(g.err, io.EOF)
		}
		if !g.isRemark(g.ahead[i]) {
			break
		}
	}
	return false
}
