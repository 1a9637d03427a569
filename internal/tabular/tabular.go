// Package tabular reads files as a header and rows of text. It knows file
// formats and the spellings of numbers, and nothing of SQL or auctions.
//
// A new format is a [Reader] and an entry in formats. A new layout, such as one
// column for each bidder, is a Reader that wraps another.
package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// A Reader streams the rows of one table.
type Reader interface {
	// Header returns the columns' titles, which may be blank or repeated.
	Header() Row
	// Next returns the next row that is not empty, or io.EOF. The row has one
	// cell for each title, and its slice is reused by the following call.
	Next() (Row, error)
	// Decimal returns the decimal mark that the format implies, or 0 if either is possible.
	Decimal() byte
	Close() error
}

// A Row holds cells as trimmed UTF-8 text in composed form (NFC).
type Row struct {
	Line  int // where the row starts, from 1
	Cells []string
}

// Options override what is otherwise detected.
type Options struct {
	Delimiter rune
	Encoding  string
}

// formats lists the kinds of file that their first bytes give away. Anything
// else is read as delimited text.
var formats = []struct{ magic, name, advice string }{
	{"PK\x03\x04", "an Excel workbook or a zip archive", "save or extract it as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel 97-2003 workbook", "save it as CSV"},
	{"\x1f\x8b", "compressed with gzip", "unpack it first"},
	{"PAR1\x15", "a Parquet file", "export it as CSV"},
	{"<stata_dta>", "a Stata file", "export it as CSV"},
	{"SQLite format 3\x00", "a SQLite database", "the database comes first, then the files to import"},
	{"%PDF-", "a PDF document", "copy its table into a CSV file"},
}

// Open starts reading the file at path, which can be opened again for another pass.
func Open(path string, opts Options) (Reader, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, errors.New("no such file")
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("this is a folder; name the files in it")
	case !info.Mode().IsRegular():
		return nil, errors.New("this is a pipe or a device, which cannot be read twice; save it to a file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r, err := open(file, opts)
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	return r, nil
}

func open(file io.ReadCloser, opts Options) (Reader, error) {
	in := bufio.NewReader(file)
	head, _ := in.Peek(16) // an error comes back with the first read
	for _, f := range formats {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			return nil, fmt.Errorf("this is %s, and only CSV and TSV are read; %s", f.name, f.advice)
		}
	}
	return openDelimited(in, file, opts)
}
