package tabular

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

var errLongCell = fmt.Errorf("a cell or row is longer than %d MB; shorten it", maxRecord>>20)

// xmlTokens streams a large part of a workbook.
type xmlTokens struct {
	decoder *xml.Decoder
	budget  *io.LimitedReader // for one token
	ended   string            // the element whose end find last met
}

func (b *workbook) tokens(part string) (*xmlTokens, error) {
	in, err := b.open(part)
	if err != nil {
		return nil, err
	}
	budget := &io.LimitedReader{R: in}
	return &xmlTokens{decoder: xml.NewDecoder(bufio.NewReaderSize(budget, 64<<10)), budget: budget}, nil
}

func (x *xmlTokens) next() (xml.Token, error) {
	x.budget.N = maxRecord
	token, err := x.decoder.RawToken()
	switch {
	case x.budget.N == 0:
		return nil, errLongCell
	case err != nil:
		return nil, damaged("workbook", err)
	}
	return token, nil
}

// find returns the next element of a name, or io.EOF at the end of the one named within.
func (x *xmlTokens) find(name, within string) (xml.StartElement, error) {
	for x.ended != within {
		token, err := x.next()
		switch t := token.(type) {
		case nil:
			return xml.StartElement{}, err
		case xml.StartElement:
			if t.Name.Local == name {
				x.ended = ""
				return t, nil
			}
		case xml.EndElement:
			if t.Name.Local == within {
				x.ended = within
			}
		}
	}
	return xml.StartElement{}, io.EOF
}

// escaped is how a workbook writes the characters that XML cannot hold.
var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// text reads to the end of a cell or shared text, and returns its value without
// phonetic guides, and its formula. A formula that is stored with an empty result,
// as text can be, is left out.
func (x *xmlTokens) text(within string, isText bool) (string, string, error) {
	var value, formula []byte
	inside, phonetic := "", false
	for len(value)+len(formula) <= maxRecord {
		token, err := x.next()
		switch t := token.(type) {
		case nil:
			return "", "", err
		case xml.StartElement:
			inside = t.Name.Local
			if phonetic = phonetic || inside == "rPh"; inside == "v" && isText {
				formula = nil
			}
		case xml.CharData:
			if inside == "f" {
				formula = append(formula, t...)
			} else if inside == "v" || inside == "t" && !phonetic {
				value = append(value, t...)
			}
		case xml.EndElement:
			inside, phonetic = "", phonetic && t.Name.Local != "rPh"
			if t.Name.Local == within {
				return tidy(unescape(string(value))), string(formula), nil
			}
		}
	}
	return "", "", errLongCell
}

func unescape(text string) string {
	if strings.Contains(text, "_x") {
		text = escaped.ReplaceAllStringFunc(text, func(code string) string {
			r, _ := strconv.ParseUint(code[2:6], 16, 16)
			return string(rune(r))
		})
	}
	return strings.ReplaceAll(text, "\r\n", "\n")
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
