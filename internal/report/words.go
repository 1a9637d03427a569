package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// prose is text in which codeMark opens and closes a span of code.
type prose string

const codeMark = "\ue000"

// say takes backticks in format, but not in a user's text, for spans of code.
func say(format string, args ...any) prose {
	return prose(fmt.Sprintf(strings.ReplaceAll(format, "`", codeMark), args...))
}

func (p prose) plain() string { return strings.ReplaceAll(string(p), codeMark, "") }

var english = message.NewPrinter(language.English)

// terms are the words that differ between a sale and a procurement.
type terms struct{ Value, Values, Reserve, Revenue, Margin, Winner string }

func termsFor(procurement bool) terms {
	if procurement {
		return terms{"cost", "costs", "ceiling", "cost to the buyer", "(bid − cost) / bid", "lowest"}
	}
	return terms{"value", "values", "reserve", "revenue", "(value − bid) / value", "highest"}
}

func capital(s string) string { return strings.ToUpper(s[:1]) + s[1:] }

// sentence turns a model's message into one.
func sentence(s string) prose {
	if first, _, _ := strings.Cut(s, " "); len(first) > 1 && strings.Trim(first, "abcdefghijklmnopqrstuvwxyz") == "" && first != "crra" {
		s = capital(s)
	}
	return prose(strings.TrimSuffix(s, ".") + ".")
}

func whole(n number) string {
	if !n.known() {
		return "–"
	}
	return english.Sprintf("%.0f", float64(n))
}

// rounded keeps three significant digits.
func rounded(n number) float64 {
	v, _ := strconv.ParseFloat(strconv.FormatFloat(float64(n), 'g', 3, 64), 64)
	return v
}

func money(n number) string {
	size := math.Abs(rounded(n))
	switch {
	case !n.known():
		return "–"
	case size == 0 || size >= 1e15 || size < 1e-4:
		return strconv.FormatFloat(rounded(n), 'g', -1, 64)
	}
	return english.Sprintf("%.*f", max(0, 2-int(math.Floor(math.Log10(size)))), rounded(n))
}

func percent(n number) string {
	switch size := math.Abs(float64(n)); {
	case !n.known():
		return "–"
	case size < 0.00005:
		return "0.00%"
	case size < 0.00995:
		return english.Sprintf("%.2f%%", 100*float64(n))
	}
	return english.Sprintf("%.1f%%", 100*float64(n))
}

// interval is empty if e has none.
func (e estimate) interval(write func(number) string) string {
	if !e.Lower.known() || !e.Upper.known() {
		return ""
	}
	return write(e.Lower) + " to " + write(e.Upper)
}

func (e estimate) withInterval(write func(number) string) string {
	if within := e.interval(write); within != "" {
		return write(e.Value) + " (" + strings.Replace(within, " ", "\u00a0", 1) + ")"
	}
	return write(e.Value)
}

func exactly(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
