// Package output writes the results of queries: for people as a table or
// Markdown, for programs as CSV or JSON, and for Excel as a workbook.
package output

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"
)

// A Format is a way to write results.
type Format string

// The formats.
const (
	Table    Format = "table"
	CSV      Format = "csv"
	JSON     Format = "json"
	Markdown Format = "markdown"
	XLSX     Format = "xlsx"
)

// ChooseFormat returns the named format or, without a name, the one that the
// ending of path implies. Either may be empty.
func ChooseFormat(name, path string) (Format, error) {
	switch f := Format(name); f {
	case Table, CSV, JSON, Markdown, XLSX:
		return f, nil
	case "":
	default:
		return "", fmt.Errorf("--format is table, csv, json, markdown or xlsx, not %q", name)
	}
	switch ending := strings.ToLower(filepath.Ext(path)); ending {
	case ".csv":
		return CSV, nil
	case ".json":
		return JSON, nil
	case ".md", ".markdown":
		return Markdown, nil
	case ".xlsx":
		return XLSX, nil
	case "", ".txt":
		return Table, nil
	default:
		return "", fmt.Errorf("no format goes with the ending %s; use .csv, .json, .md, .xlsx or .txt, or add --format", ending)
	}
}

// Rows is one result. A cell is nil, an int64, a float64, a string or a []byte.
type Rows struct {
	Columns []string
	// Next returns the next row, or io.EOF. It may reuse the slice.
	Next func() ([]any, error)
}

// Each calls f on every remaining row, and stops at the first error.
func (r Rows) Each(f func(row []any) error) error {
	for {
		row, err := r.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = f(row)
		}
		if err != nil {
			return err
		}
	}
}

// A Printer writes results one after another. In the format XLSX it also needs
// Flush and Close.
type Printer struct {
	Format Format
	Out    io.Writer
	Notes  io.Writer // takes the warnings of models, in the formats that shorten them

	started bool
	book    *workbook
}

// Print writes one result. CSV and JSON are streamed.
func (p *Printer) Print(rows Rows) error {
	if p.Format == XLSX {
		return p.workbook().addSheet(rows)
	}
	if p.started && p.Format != JSON {
		if _, err := io.WriteString(p.Out, "\n"); err != nil {
			return err
		}
	}
	p.started = true
	switch p.Format {
	case CSV:
		return writeCSV(p.Out, rows)
	case JSON:
		return writeJSON(p.Out, rows)
	}
	return p.writeTable(rows)
}

// Flush writes the workbook, once, after the last result. Other formats hold nothing back.
func (p *Printer) Flush() error {
	if p.Format != XLSX {
		return nil
	}
	return p.workbook().file.Write(p.Out)
}

// Close removes the temporary files of a large workbook.
func (p *Printer) Close() error {
	if p.book == nil {
		return nil
	}
	return p.book.file.Close()
}

func (p *Printer) workbook() *workbook {
	if p.book == nil {
		p.book = newWorkbook()
	}
	return p.book
}

// exact writes a cell so that a number reads back as the same value and type.
func exact(cell any) string {
	switch v := cell.(type) {
	case nil:
		return ""
	case string:
		return v
	case []byte:
		return "x'" + hex.EncodeToString(v) + "'"
	case int64:
		return strconv.FormatInt(v, 10)
	case float64:
		switch size := math.Abs(v); {
		case math.IsInf(v, 1):
			return "9e999" // as SQLite writes it; JSON has no word for infinity
		case math.IsInf(v, -1):
			return "-9e999"
		case size != 0 && (size < 1e-5 || size >= 1e17):
			return strconv.FormatFloat(v, 'e', -1, 64)
		case v == math.Trunc(v):
			return strconv.FormatFloat(v, 'f', 1, 64)
		}
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return fmt.Sprint(cell)
}
