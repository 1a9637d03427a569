package importer

import (
	"fmt"
	"path/filepath"
	"strconv"

	"github.com/auctiondb/auctiondb/internal/tabular"
)

// A source is one file and the way its columns map to the table's.
type source struct {
	file *tabular.File
	marks
	cast

	opts    Options // as the layout has changed them
	table   *tabular.Table
	titles  []string
	columns []*column // the table's column for each of the file's
	winner  int
	rows    int

	hasEstimates bool
}

// open starts a pass.
func (src *source) open(opts Options) (err error) {
	if !opts.Plain {
		opts.File.Fits = opts.fits
	}
	if src.table, err = src.file.Table(opts.File); err == nil && opts.Wide {
		src.table, opts, err = widen(src.table, opts)
	}
	src.opts = opts
	return err
}

// recordedName is the name in the catalog, which tells the sheets of one workbook apart.
func (src *source) recordedName() string { return filepath.Base(src.file.Name) + src.sheetSuffix() }

func (src *source) sheetSuffix() string {
	if src.table.Sheet == "" {
		return ""
	}
	return " [" + src.table.Sheet + "]"
}

// label names a column for messages.
func (src *source) label(i int) string {
	if src.titles[i] == "" {
		return strconv.Itoa(i + 1)
	}
	return strconv.Quote(src.titles[i])
}

// A cell is a place in a file, for messages.
type cell struct {
	src          *source
	line, column int
	text         string
}

func (src *source) cell(row tabular.Row, i int) cell { return cell{src, row.Line, i, row.Cells[i]} }

// String leaves out the file's name.
func (c cell) String() string {
	return fmt.Sprintf("%s %d, column %s: %q", c.src.table.Unit, c.line, c.src.label(c.column), tabular.Shorten(c.text))
}

// inFile includes it.
func (c cell) inFile() string { return c.src.file.Name + ", " + c.String() }

// place gives the file and the line alone.
func (c cell) place() string {
	return fmt.Sprintf("%s, %s %d", c.src.file.Name, c.src.table.Unit, c.line)
}

// sightings counts the cells of some kind and remembers the first.
type sightings struct {
	count int
	first cell
}

func (s *sightings) add(c cell) {
	if s.count == 0 {
		s.first = c
	}
	s.count++
}
