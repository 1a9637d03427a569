package tabular

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// xmlTokens streams a large part of a workbook.
type xmlTokens struct {
	decoder *xml.Decoder
	budget  *tokenBudget
	ended   string // the element whose end find last met
}

// A tokenBudget ends a token that is too long, or has too many attributes, each of which takes ten times its text.
type tokenBudget struct {
	in           io.Reader
	bytes, signs int
}

func (t *tokenBudget) Read(p []byte) (int, error) {
	if t.bytes > maxRecord || t.signs > 1<<18 {
		return 0, errLongCell
	}
	n, err := t.in.Read(p)
	t.bytes, t.signs = t.bytes+n, t.signs+bytes.Count(p[:n], []byte("="))
	return n, err
}

// smallPart gives encoding/xml, which keeps every open element, the tokens of a part that is read whole.
type smallPart struct {
	*xmlTokens
	depth, elements int
	err             error // ours, which needs no explaining
}

func (p *smallPart) Token() (xml.Token, error) {
	token, err := p.next()
	switch token.(type) {
	case xml.StartElement:
		p.depth, p.elements = p.depth+1, p.elements+1
	case xml.EndElement:
		p.depth--
	}
	if p.depth > 100 || p.elements > 2_000_000 || p.decoder.InputOffset() > maxRecord {
		token, err = nil, errors.New("the workbook's list of sheets or styles is too large to read; save the sheet as CSV")
	}
	p.err = err
	return token, err
}

func (b *workbook) tokens(part string) (*xmlTokens, error) {
	in, err := b.open(part)
	if err != nil {
		return nil, err
	}
	budget := &tokenBudget{in: in}
	return &xmlTokens{decoder: xml.NewDecoder(bufio.NewReaderSize(budget, 64<<10)), budget: budget}, nil
}

func (x *xmlTokens) next() (xml.Token, error) {
	x.budget.bytes, x.budget.signs = 0, 0
	token, err := x.decoder.RawToken()
	switch {
	case errors.Is(err, errLongCell):
		return nil, err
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
