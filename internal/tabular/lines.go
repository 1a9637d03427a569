package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// lines yields checked lines of text, whether they end in LF, CRLF or CR.
type lines struct {
	scanner   *bufio.Scanner
	converted bool // a decoder has put U+FFFD for whatever it could not read
	number    int  // of the last line returned
	searched  int  // bytes of the next line that are known not to end it
	accented  bool // some line since this was cleared is not ASCII
}

func newLines(text io.Reader, converted bool) *lines {
	l := &lines{scanner: bufio.NewScanner(text), converted: converted}
	l.scanner.Buffer(make([]byte, 64<<10), maxRecord)
	l.scanner.Split(l.split)
	return l
}

// split is called after every read, so it goes on where it left off.
func (l *lines) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	i := -1
	for from := l.searched; i < 0 && from < len(data); from += 256 { // in pieces, since either byte may never come
		piece := data[from:min(len(data), from+256)]
		if at := bytes.IndexByte(piece, '\n'); at >= 0 {
			piece, i = piece[:at], from+at
		}
		if at := bytes.IndexByte(piece, '\r'); at >= 0 {
			i = from + at
		}
	}
	switch l.searched = 0; {
	case i < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case i < 0, data[i] == '\r' && i+1 == len(data) && !atEOF:
		l.searched = max(len(data)-1, 0)
		return 0, nil, nil
	case bytes.HasPrefix(data[i:], []byte("\r\n")):
		return i + 2, data[:i], nil
	}
	return i + 1, data[:i], nil
}

func (l *lines) next() (string, error) {
	if !l.scanner.Scan() {
		switch err := l.scanner.Err(); {
		case errors.Is(err, bufio.ErrTooLong):
			return "", fmt.Errorf("line %d is longer than %d MB; check that this is a CSV or TSV file", l.number+1, maxRecord>>20)
		case err != nil:
			return "", err
		}
		return "", io.EOF
	}
	l.number++
	line := l.scanner.Text()
	if strings.IndexByte(line, 0) >= 0 {
		return "", fmt.Errorf("line %d holds a NUL byte; if the file is UTF-16 add --encoding utf-16le or utf-16be, and otherwise remove the byte", l.number)
	}
	if isASCII(line) {
		return line, nil
	}
	switch {
	case !utf8.ValidString(line):
		return "", fmt.Errorf("line %d is not UTF-8 at %q; %s", l.number, nearInvalid(line), encodingAdvice)
	case l.converted && strings.ContainsRune(line, utf8.RuneError):
		return "", fmt.Errorf("line %d has bytes that the file's encoding does not allow; check --encoding", l.number)
	}
	l.accented = true
	return line, nil
}

// nearInvalid returns the bytes around the first one that is not UTF-8.
func nearInvalid(line string) string {
	for i, r := range line {
		if r == utf8.RuneError {
			return line[max(0, i-10):min(len(line), i+10)]
		}
	}
	return line
}
