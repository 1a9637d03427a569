package tabular

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Kind says how a cell is written.
type Kind uint8

// The kinds of cell.
const (
	NotNumber Kind = iota
	Integer        // 12
	Real           // 12.5, 12.0 or 1e3
	Digits         // 007, or too many digits for an int64: as a number it would lose some
)

// A Number is a parsed cell. Int is set for an Integer, and Float for every kind of number.
type Number struct {
	Kind  Kind
	Int   int64
	Float float64
}

var grouped = map[byte]*regexp.Regexp{
	'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([,'\p{Zs}]\d{3})+(\.\d*)?$`),
	',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([.'\p{Zs}]\d{3})+(,\d*)?$`),
}

// ParseNumber reads a finite decimal number. With decimal set to '.' or ',', digits
// may be grouped in threes by the other mark, a space or an apostrophe. With 0, the
// mark is the point and there are no groups.
func ParseNumber(text string, decimal byte) Number {
	if size, ok := strings.CutPrefix(text, "−"); ok { // the typographic minus
		text = "-" + size
	}
	n := parsePlain(text, decimal)
	if n.Kind != NotNumber || decimal == 0 || !grouped[decimal].MatchString(text) {
		return n
	}
	return parsePlain(strings.Map(func(r rune) rune {
		if r == rune(decimal) || r == '-' || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, text), decimal)
}

func parsePlain(text string, decimal byte) Number {
	if decimal == 0 {
		decimal = '.'
	}
	// The scan keeps out what strconv alone would take: Inf, NaN, 0x10 and 1_000.
	digits, whole := 0, true
	for i := range len(text) {
		switch c := text[i]; {
		case '0' <= c && c <= '9':
			digits++
		case c == decimal, c == 'e', c == 'E':
			whole = false
		case c != '-' && c != '+', i > 0 && text[i-1] != 'e' && text[i-1] != 'E':
			return Number{}
		}
	}
	if digits == 0 {
		return Number{}
	}
	padded := false
	if unsigned := strings.TrimLeft(text, "+-"); len(unsigned) > 1 && unsigned[0] == '0' {
		padded = '0' <= unsigned[1] && unsigned[1] <= '9'
	}
	if whole && !padded {
		if i, err := strconv.ParseInt(text, 10, 64); err == nil {
			return Number{Kind: Integer, Int: i, Float: float64(i)}
		}
	}
	if decimal != '.' {
		text = strings.Replace(text, string(decimal), ".", 1)
	}
	f, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil:
		return Number{}
	case whole || padded:
		return Number{Kind: Digits, Float: f}
	}
	return Number{Kind: Real, Float: f}
}

// ResemblesNumber reports whether a person would read text as a number, as with
// $1,200, (35), 5% or 12,5.
func ResemblesNumber(text string) bool {
	bare := strings.TrimFunc(norm.NFKC.String(text), func(r rune) bool {
		return unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) || strings.ContainsRune("()%-−", r)
	})
	if bare == "" || bare[0] > '9' {
		return false
	}
	return ParseNumber(bare, '.').Kind != NotNumber || ParseNumber(bare, ',').Kind != NotNumber
}

// IsMissing reports whether text is a usual way to write a missing number.
func IsMissing(text string) bool {
	switch text {
	case "", ".", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null":
		return true
	}
	return false
}
