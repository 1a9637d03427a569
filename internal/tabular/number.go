package tabular

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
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

// ParseNumber reads a finite decimal number. With decimal set to '.' or ',', digits
// may be grouped by the other mark, a space or an apostrophe. With 0, the mark is
// the point and there are no groups.
func ParseNumber(text string, decimal byte) Number {
	if n, ok := parseShort(text, decimal); ok {
		return n
	}
	if size, ok := strings.CutPrefix(text, "−"); ok { // the typographic minus
		text = "-" + size
	}
	n := parsePlain(text, decimal)
	if n.Kind != NotNumber || decimal == 0 {
		return n
	}
	if plain, ok := ungroup(text, decimal); ok {
		return parsePlain(plain, decimal)
	}
	return n
}

// parseShort is the quick way for the usual number: up to 15 digits and perhaps a
// decimal mark. Its one division, of two exact floats, is correctly rounded.
func parseShort(text string, decimal byte) (Number, bool) {
	if len(text) == 0 || len(text) > 15 || text[0] == '0' && len(text) > 1 && text[1] != decimal {
		return Number{}, false
	}
	var digits int64
	mark := -1
	for i := range len(text) {
		if c := text[i]; c-'0' <= 9 {
			digits = 10*digits + int64(c-'0')
		} else if c == decimal && c != 0 && mark < 0 && i > 0 {
			mark = i
		} else {
			return Number{}, false
		}
	}
	if mark < 0 {
		return Number{Kind: Integer, Int: digits, Float: float64(digits)}, true
	}
	return Number{Kind: Real, Float: float64(digits) / math.Pow10(len(text)-1-mark)}, true
}

// ungroup takes the separators out of 1,234,567.5, or 12,34,567.5 as in India.
func ungroup(text string, decimal byte) (string, bool) {
	whole, fraction, _ := strings.Cut(text, string(decimal))
	unsigned := strings.TrimLeft(whole, "+-")
	at := strings.IndexFunc(unsigned, notDigit)
	if at < 1 || at > 3 || unsigned[0] == '0' || strings.ContainsFunc(fraction, notDigit) {
		return "", false
	}
	separator, _ := utf8.DecodeRuneInString(unsigned[at:])
	if !strings.ContainsRune(".,'’", separator) && !unicode.Is(unicode.Zs, separator) {
		return "", false
	}
	groups := strings.Split(unsigned, string(separator))[1:]
	size := len(groups[0])
	for i, group := range groups {
		if i == len(groups)-1 {
			size = 3
		}
		if len(group) != size || size != 2 && size != 3 || size == 2 && at == 3 || strings.ContainsFunc(group, notDigit) {
			return "", false
		}
	}
	return strings.ReplaceAll(whole, string(separator), "") + text[len(whole):], true
}

func notDigit(r rune) bool { return r < '0' || r > '9' }

// currencyWords are the currencies that are written in letters.
var currencyWords = strings.Fields(`USD EUR GBP JPY CHF CAD AUD NZD CNY RMB INR BRL MXN SEK NOK DKK PLN CZK HUF RON RUB KRW ZAR
	US$ C$ CA$ A$ AU$ NZ$ HK$ R$ kr kr. zł Kč Rs Rs. Fr. 円 元 원`)

// ParseAmount is [ParseNumber] for money as people write it: with a currency
// before or after, and negative in brackets or with a minus at the end.
func ParseAmount(text string, decimal byte) (n Number, currency string) {
	if n = ParseNumber(text, decimal); n.Kind != NotNumber || len(text) > 60 {
		return n, ""
	}
	if !isASCII(text) {
		text = strings.ReplaceAll(width.Fold.String(text), "−", "-")
	}
	first, last := strings.IndexAny(text, "0123456789"), strings.LastIndexAny(text, "0123456789")
	if first < 0 {
		return Number{}, ""
	}
	if first > 0 && text[first-1] == decimal && !slices.Contains(currencyWords, strings.TrimLeft(text[:first], "(-")) {
		first--
	}
	before, after := text[:first], text[last+1:]
	minuses := strings.Count(before+after, "-")
	if strings.Count(before, "(") == 1 && strings.Count(after, ")") == 1 {
		before, after = strings.Replace(before, "(", "", 1), strings.Replace(after, ")", "", 1)
		minuses++
	}
	bare := func(s string) string { return strings.TrimSpace(strings.Replace(s, "-", "", 1)) }
	before, after = bare(before), bare(after)
	currency = before + after
	sign, size := utf8.DecodeRuneInString(currency)
	known := currency == "" || size == len(currency) && unicode.Is(unicode.Sc, sign) && sign != '¢' || slices.Contains(currencyWords, currency)
	if !known || minuses > 1 || before != "" && after != "" {
		return Number{}, ""
	}
	return ParseNumber("-"[:minuses]+text[first:last+1], decimal), currency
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
	text = strings.TrimSpace(strings.TrimSuffix(text, "%"))
	point, _ := ParseAmount(text, '.')
	comma, _ := ParseAmount(text, ',')
	return point.Kind != NotNumber || comma.Kind != NotNumber
}

// IsMissing reports whether text is a usual way to write a missing number.
func IsMissing(text string) bool {
	switch text {
	case "", ".", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null":
		return true
	}
	return false
}
