package tabular

import (
	"bufio"
	"bytes"
	"fmt"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const encodingAdvice = "name the file's encoding, as in --encoding windows-1252 (Western), windows-1251, shift_jis, gbk or euc-kr"

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

// UTF-32 comes before UTF-16, whose little-endian mark starts the same way.
var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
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
	if known, ok := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1"}[name]; ok {
		name = known
	}
	if e, err := htmlindex.Get(name); err == nil {
		return e, nil
	}
	if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
		return e, nil
	}
	return nil, fmt.Errorf("unknown encoding %q; try utf-8, windows-1252, utf-16le, shift_jis or another IANA name", name)
}

// text returns the file as UTF-8, and whether that needs converting. A byte-order
// mark outranks the named encoding.
func (f *File) text(name string) (text *bufio.Reader, converted bool, err error) {
	enc, err := lookupEncoding(name)
	if err != nil {
		return nil, false, err
	}
	in, err := f.content()
	if err != nil {
		return nil, false, err
	}
	head, _ := in.Peek(6)
	if name == "" && len(head) == 6 { // three Latin letters show UTF-16 without a mark
		even, odd := []byte{head[0], head[2], head[4]}, []byte{head[1], head[3], head[5]}
		switch zeros := [2]int{bytes.Count(even, []byte{0}), bytes.Count(odd, []byte{0})}; zeros {
		case [2]int{0, 3}:
			enc = utf16LE
		case [2]int{3, 0}:
			enc = utf16BE
		}
	}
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
	return bufio.NewReaderSize(enc.NewDecoder().Reader(in), in.Size()), true, nil
}
