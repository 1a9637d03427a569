package tabular

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync/atomic"

	"github.com/auctiondb/auctiondb/internal/scratch"
)

// maxUnpacked bounds a workbook's parts, and a gzipped file that must be unpacked to be read.
const maxUnpacked = 4 << 30

// A File can be read as a table any number of times.
type File struct {
	Name   string // the path, or "standard input"
	SHA256 string // of its bytes

	info    os.FileInfo // nil for a pipe
	data    io.ReaderAt
	size    int64
	gzipped bool
	closers []io.Closer
	ctx     context.Context // ends any read
	read    atomic.Int64    // bytes, in this pass

	book *workbook  // what a first pass learnt, where that is slow
	keys *jsonShape // the same
}

// A format is a kind of file that its first bytes give away. Any other is text.
type format struct {
	is   func(head []byte) bool
	open func(*File, Options) (*Table, error)
}

func starts(magic string) func([]byte) bool {
	return func(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }
}

func refusal(message string) func(*File, Options) (*Table, error) {
	return func(*File, Options) (*Table, error) { return nil, errors.New(message) }
}

var formats = []format{
	{starts("PK\x03\x04"), openWorkbook},
	{starts("PAR1\x15"), openParquet},
	{isStata, openStata},
	{starts("\xd0\xcf\x11\xe0"), refusal("this is a legacy Excel workbook (.xls), or one with a password; open it in a spreadsheet program " +
		"and save it as .xlsx or CSV with no password, or convert it with: soffice --headless --convert-to xlsx FILE")},
	{starts("SQLite format 3\x00"), refusal("this is a SQLite database; the database comes first, then the files to import")},
	{starts("%PDF-"), refusal("this is a PDF document; copy its table into a CSV file")},
	{starts("\x28\xb5\x2f\xfd"), refusal("this is compressed with zstd, and only gzip is read; unpack it first")},
	{starts("\xfd7zXZ\x00"), refusal("this is compressed with xz, and only gzip is read; unpack it first")},
}

// Open opens the file at path, or stdin if path is "-". What cannot be read
// twice, as a pipe, is first copied to a temporary file.
func Open(ctx context.Context, path string, stdin io.Reader) (*File, error) {
	f := &File{Name: path, ctx: ctx}
	if err := f.open(stdin); err != nil {
		_ = f.Close()
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	return f, nil
}

func (f *File) open(stdin io.Reader) error {
	if err := f.find(stdin); err != nil {
		return err
	}
	sum := sha256.New()
	if _, err := io.Copy(sum, f.stream()); err != nil {
		return err
	}
	f.SHA256 = hex.EncodeToString(sum.Sum(nil))
	head, _ := f.stream().Peek(2)
	f.gzipped = string(head) == "\x1f\x8b"
	return nil
}

func (f *File) find(stdin io.Reader) error {
	if f.Name == "-" {
		f.Name = "standard input"
		return f.spool(stdin)
	}
	info, err := os.Stat(f.Name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return errors.New("no such file")
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("this is a folder; name the files in it")
	}
	file, err := os.Open(f.Name)
	if err != nil {
		return err
	}
	f.closers = append(f.closers, file)
	if !info.Mode().IsRegular() {
		return f.spool(file)
	}
	f.info, f.data, f.size = info, file, info.Size()
	return nil
}

// spool makes a copy of in the file's data. It does not wait for a silent pipe once the context ends.
func (f *File) spool(in io.Reader) error {
	file, err := scratch.File()
	if err != nil {
		return err
	}
	f.closers = append(f.closers, file)
	var size int64
	done := make(chan error, 1)
	go func() {
		var err error
		size, err = io.Copy(file, in)
		done <- err
	}()
	select {
	case err := <-done:
		f.data, f.size = file, size
		return err
	case <-f.ctx.Done():
		return f.ctx.Err()
	}
}

// ReadAt counts the bytes for [File.Progress].
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	if err := f.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := f.data.ReadAt(p, offset)
	f.read.Add(int64(n))
	return n, err
}

func (f *File) stream() *bufio.Reader {
	f.read.Store(0)
	return bufio.NewReaderSize(io.NewSectionReader(f, 0, f.size), 64<<10)
}

// content returns the file's bytes from the start, unpacked.
func (f *File) content() (*bufio.Reader, error) {
	if !f.gzipped {
		return f.stream(), nil
	}
	unpacked, err := gzip.NewReader(f.stream())
	if err != nil {
		return nil, damaged("gzip file", err)
	}
	return bufio.NewReaderSize(gzipErrors{unpacked}, 64<<10), nil
}

type gzipErrors struct{ io.Reader }

func (g gzipErrors) Read(p []byte) (int, error) {
	n, err := g.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged("gzip file", err)
	}
	return n, err
}

// damaged does not wrap its cause, which may be an io.EOF that came too soon.
func damaged(what string, cause any) error {
	return fmt.Errorf("the %s is damaged or cut short (%v); save or download it again", what, cause)
}

// Table starts a pass over the file, which ends any earlier one.
func (f *File) Table(opts Options) (*Table, error) {
	in, err := f.content()
	if err != nil {
		return nil, err
	}
	head, _ := in.Peek(16) // an error comes back with the first read
	open := openText
	for _, format := range formats {
		if !format.is(head) {
			continue
		}
		if open = format.open; f.gzipped { // these formats are read out of order
			if err := f.spool(io.LimitReader(in, maxUnpacked+1)); err != nil {
				return nil, err
			}
			if f.gzipped = false; f.size > maxUnpacked {
				return nil, fmt.Errorf("the file unpacks to more than %d GB; unpack it first", maxUnpacked>>30)
			}
		}
		break
	}
	t, err := open(f, opts)
	switch {
	case err != nil:
		return nil, err
	case opts.Sheet != "" && t.Sheet == "":
		return nil, errors.New("this is not a workbook, so leave out --sheet")
	case len(t.Header.Cells) > maxColumns:
		return nil, errTooWide
	}
	return t, nil
}

// Progress returns the share of the file that this pass has read. Any goroutine may call it.
func (f *File) Progress() float64 { return min(1, float64(f.read.Load())/float64(max(1, f.size))) }

// Changed reports whether the file has been written to since it was opened.
func (f *File) Changed() bool {
	if f.info == nil {
		return false
	}
	now, err := os.Stat(f.Name)
	return err != nil || now.Size() != f.info.Size() || !now.ModTime().Equal(f.info.ModTime())
}

// Close also removes any temporary copy.
func (f *File) Close() error {
	var err error
	for _, c := range f.closers {
		err = errors.Join(err, c.Close())
	}
	return err
}
