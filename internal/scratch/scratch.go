// Package scratch makes temporary files that leave nothing behind.
package scratch

import (
	"fmt"
	"os"
)

// A Temp is an open file that is gone once it is closed.
type Temp struct {
	file     *os.File
	unlinked bool
}

// File makes a Temp. Where the system allows, it has no name from the start, so
// that it goes even if the process is killed.
func File() (*Temp, error) {
	file, err := os.CreateTemp("", "auctiondb-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary file; set TMPDIR to a folder with room: %w", err)
	}
	return &Temp{file, os.Remove(file.Name()) == nil}, nil
}

// Write adds to the end of the file.
func (t *Temp) Write(p []byte) (int, error) {
	n, err := t.file.Write(p)
	if err != nil {
		err = fmt.Errorf("cannot write a temporary file (%w); free some space there, or set TMPDIR to a folder with room", err)
	}
	return n, err
}

// ReadAt implements io.ReaderAt.
func (t *Temp) ReadAt(p []byte, offset int64) (int, error) { return t.file.ReadAt(p, offset) }

// Close closes and removes the file.
func (t *Temp) Close() error {
	err := t.file.Close()
	if !t.unlinked {
		_ = os.Remove(t.file.Name())
	}
	return err
}
