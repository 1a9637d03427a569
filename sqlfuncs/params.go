package sqlfuncs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/auctiondb/auctiondb/internal/bridge"
)

// paramKind is what the value of a pair must be.
type paramKind int

const (
	aNumber paramKind = iota
	aPositive
	aWhole
	aCount // a whole number above 0
	aLabel
	aChoice
)

// param declares one 'name', value pair. A name that ends in ".NAME" stands for
// any with that prefix.
type param struct {
	name  string
	kind  paramKind
	byRow bool // in an aggregate it may differ between rows
	// choices are listed in the order of the Go constants that they stand for. The
	// first is the default.
	choices []string
	// word, if not empty, is accepted in place of a number, and read as 0.
	word  string
	about string
	// varies is the fix for a setting that changes between rows, if it has one.
	varies string
	// noDefault says that the first choice is not simply the default.
	noDefault bool
}

func (p *param) matches(name string) bool {
	if prefix, family := strings.CutSuffix(p.name, "NAME"); family {
		return len(name) > len(prefix) && strings.HasPrefix(name, prefix)
	}
	return name == p.name
}

func (p *param) description() string {
	text := p.about
	if p.choices != nil {
		mark := " (default)"
		if p.noDefault {
			mark = ""
		}
		text = "'" + p.choices[0] + "'" + mark + " or '" + strings.Join(p.choices[1:], "' or '") + "'. " + text
	}
	if p.byRow {
		text += " Varies by row."
	}
	return text
}

// read checks a value that is not NULL. A choice is returned as its place.
func (p *param) read(name string, v bridge.Value) (x float64, err error) {
	switch p.kind {
	case aLabel:
	case aChoice:
		place := slices.Index(p.choices, label(v))
		if x = float64(place); place < 0 {
			err = fmt.Errorf("'%s' is %s; use '%s'", name, quote(v), strings.Join(p.choices, "' or '"))
		}
	case aWhole, aCount:
		var i int64
		i, err = whole(v, name)
		x = float64(i)
	default:
		if p.word == "" || label(v) != p.word {
			x, err = number(v, name)
		}
		if err != nil && p.word != "" {
			err = fmt.Errorf("'%s' is %s; give a number, or '%s'", name, quote(v), p.word)
		}
	}
	if err == nil && (p.kind == aPositive || p.kind == aCount) && x <= 0 {
		err = fmt.Errorf("'%s' is %s; give a number above 0", name, quote(v))
	}
	return x, err
}

func (f *function) param(name string) (*param, error) {
	for i := range f.params {
		if f.params[i].matches(name) {
			return &f.params[i], nil
		}
	}
	names, nearest, least := []string{}, "options", distance(name, "options")
	for _, p := range f.params {
		names = append(names, p.name)
		// A family is compared as the name that the user would have written.
		candidate := p.name
		if prefix, family := strings.CutSuffix(p.name, "NAME"); family {
			if _, own, dotted := strings.Cut(strings.ReplaceAll(name, "_", "."), "."); dotted && own != "" {
				candidate = prefix + name[len(name)-len(own):]
			}
		}
		if d := distance(name, candidate); d < least {
			nearest, least = candidate, d
		}
	}
	return nil, fmt.Errorf("unknown argument %s; did you mean %s? It takes %s",
		quote(bridge.TextValue(name)), quote(bridge.TextValue(nearest)), strings.Join(names, ", "))
}

// distance counts edits between two names, and again with their letters sorted, so
// that swapped letters count less than wrong ones.
func distance(a, b string) int {
	x, y := []rune(strings.ToLower(fmt.Sprintf("%.60s", a))), []rune(strings.ToLower(fmt.Sprintf("%.60s", b)))
	edits := levenshtein.ComputeDistance(string(x), string(y))
	slices.Sort(x)
	slices.Sort(y)
	return edits + 2*levenshtein.ComputeDistance(string(x), string(y))
}
