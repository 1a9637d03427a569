package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// maxRecord bounds the memory that a missing line end or quote can take.
const maxRecord = 64 << 20

// UTF-32 comes before UTF-16, whose little-endian mark starts the same way.
var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// CheckEncoding returns an error unless name can be used as [Options.Encoding].
func CheckEncoding(name string) error {
	_, err := lookupEncoding(name)
	return err
}

func lookupEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return unicode.UTF8, nil
	}
	if e, err := htmlindex.Get(name); err == nil {
		return e, nil
	}
	if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
		return e, nil
	}
	return nil, fmt.Errorf("unknown encoding %q; try utf-8, windows-1252, utf-16le, shift_jis or another IANA name", name)
}

// decode returns in as UTF-8, and whether that needs converting. A byte-order
// mark outranks the named encoding.
func decode(in *bufio.Reader, name string) (text io.Reader, converted bool, err error) {
	enc, err := lookupEncoding(name)
	if err != nil {
		return nil, false, err
	}
	head, _ := in.Peek(4)
	for _, b := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(b.mark)) {
			_, _ = in.Discard(len(b.mark))
			enc = b.encoding
			break
		}
	}
	if enc == unicode.UTF8 {
		return in, false, nil
	}
	return enc.NewDecoder().Reader(in), true, nil
}

// lines yields checked lines of text, whether they end in LF, CRLF or CR.
type lines struct {
	scanner   *bufio.Scanner
	converted bool // a decoder has put U+FFFD for whatever it could not read
	number    int  // of the last line returned
}

func newLines(text io.Reader, converted bool) *lines {
	s := bufio.NewScanner(text)
	s.Buffer(make([]byte, 64<<10), maxRecord)
	s.Split(splitLine)
	return &lines{scanner: s, converted: converted}
}

func splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	i := bytes.IndexAny(data, "\r\n")
	switch {
	case i < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case i < 0, data[i] == '\r' && i+1 == len(data) && !atEOF:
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
		return "", fmt.Errorf("line %d is not UTF-8 at %q; name the file's encoding, as in --encoding windows-1252", l.number, nearInvalid(line))
	case l.converted && strings.ContainsRune(line, utf8.RuneError):
		return "", fmt.Errorf("line %d has bytes that the file's encoding does not allow; check --encoding", l.number)
	}
	return norm.NFC.String(line), nil
}

func isASCII(s string) bool {
	var all byte
	for i := range len(s) {
		all |= s[i]
	}
	return all < utf8.RuneSelf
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
