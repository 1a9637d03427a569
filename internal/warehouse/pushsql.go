package warehouse

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/auctiondb/auctiondb/core/model"
)

// PostgreSQL's limits, as it is ordinarily built.
const (
	maxNameBytes = 63
	maxArguments = 100
)

// PostgreSQL ends a query at any overflow or underflow, so one absurd row would lose
// all the others. Within these sizes no step of a formula has either.
const (
	maxConstant = 1e50   // of the model; its bids must also reach the inverse
	maxInput    = 1e200  // a larger bid or covariate gives NULL, as NaN and infinity do
	maxLogIndex = 230    // so does a larger index, which is a factor of 1e100
	grain       = 1e-200 // inputs are rounded to the last digit of this
)

// A parameter is an argument of the pushed function.
type parameter struct {
	name, kind string
	fallback   string // its default, if it has one
}

// A formula is a model's rule as one SQL expression over its parameters, which it
// calls $1, $2 and so on.
//
// PostgreSQL inlines only a function that is one expression, and postgres_fdw sends a
// shard only some kinds of those. So there is no subquery to name a result that is
// needed again, and no GREATEST, COALESCE or cast through text.
type formula struct {
	rule       *model.Rule
	parameters []parameter
}

func newFormula(rule *model.Rule) (*formula, error) {
	f := &formula{rule, []parameter{{name: "bid", kind: "float8"}, {name: "n", kind: "int8"}}}
	var optional []parameter // which must come last
	for _, s := range rule.Slopes {
		if s.Window > 0 {
			optional = append(optional, parameter{s.Name, "float8", float8(s.Centre)})
		} else {
			f.parameters = append(f.parameters, parameter{name: s.Name, kind: "float8"})
		}
	}
	for _, factor := range rule.Factors {
		if i := slices.IndexFunc(factor.Levels, unstorable); i >= 0 {
			return nil, fmt.Errorf("PostgreSQL's text cannot hold the level %q of %q; rename it and fit again", factor.Levels[i], factor.Name)
		}
		f.parameters = append(f.parameters, parameter{name: factor.Name, kind: "text"})
	}
	if f.parameters = append(f.parameters, optional...); len(f.parameters) > maxArguments {
		return nil, fmt.Errorf("it has %d covariates, and a function in PostgreSQL has room for %d; fit with fewer, as with one i.NAME in place of dummies",
			len(f.parameters)-2, maxArguments-2)
	}
	for _, p := range f.parameters {
		if err := checkIdentifier(p.name, "give the covariate another name and fit again"); err != nil {
			return nil, err
		}
	}
	return f, checkSizes(rule)
}

func unstorable(text string) bool { return strings.ContainsRune(text, 0) || !utf8.ValidString(text) }

// checkIdentifier refuses a name that PostgreSQL would not keep as it is.
func checkIdentifier(name, fix string) error {
	switch {
	case unstorable(name):
		return fmt.Errorf("the name %q is not text that PostgreSQL can hold; %s", name, fix)
	case len(name) > maxNameBytes:
		return fmt.Errorf("the name %q has %d bytes, and PostgreSQL would cut it to %d; %s", name, len(name), maxNameBytes, fix)
	}
	return nil
}

func checkSizes(rule *model.Rule) error {
	var constants []float64
	for _, s := range rule.Slopes {
		constants = append(constants, s.Coefficient, s.Centre)
	}
	for _, factor := range rule.Factors {
		constants = append(constants, factor.Effects...)
	}
	tooSmall := false
	for _, line := range rule.Lines {
		constants = append(append(constants, line.Bids...), line.Values...)
		tooSmall = tooSmall || max(-line.Bids[0], line.Bids[len(line.Bids)-1]) < 1/maxConstant
	}
	if tooSmall || slices.ContainsFunc(constants, func(x float64) bool { return !(math.Abs(x) <= maxConstant) }) {
		return fmt.Errorf("its amounts are above %g or below %g, where PostgreSQL's arithmetic could fail; fit it in other units", maxConstant, 1/maxConstant)
	}
	return nil
}

// declaration lists the parameters as CREATE FUNCTION takes them.
func (f *formula) declaration() string {
	list := make([]string, len(f.parameters))
	for i, p := range f.parameters {
		if list[i] = quote(p.name) + " " + p.kind; p.fallback != "" {
			list[i] += " DEFAULT " + p.fallback
		}
	}
	return strings.Join(list, ", ")
}

func (f *formula) argument(name string) string {
	return "$" + strconv.Itoa(1+slices.IndexFunc(f.parameters, func(p parameter) bool { return p.name == name }))
}

// body is the function's SELECT.
func (f *formula) body() string {
	signed := func(amount string) string {
		if f.rule.Sign < 0 {
			return "(0 - " + amount + ")" // which, unlike a minus sign, never makes -0
		}
		return amount
	}
	var value string
	bid, index := coarsened("$1"), f.index()
	switch {
	case index == "":
		value = f.interpolate(signed(bid))
	case f.rule.Linear:
		value = fmt.Sprintf("(%s + %s)", f.interpolate(signed("("+bid+" - "+index+")")), signed(index))
	default:
		scale := "pg_catalog.exp(" + index + ")"
		value = fmt.Sprintf("CASE WHEN %s THEN %s * %s END", within(index, maxLogIndex), scale, f.interpolate(signed("("+bid+" / "+scale+")")))
	}
	guards := []string{within("$1", maxInput)}
	for _, s := range f.rule.Slopes {
		guards = append(guards, within(f.argument(s.Name), maxInput))
		if s.Window > 0 {
			guards = append(guards, within(f.argument(s.Name)+" - "+float8(s.Centre), s.Window))
		}
	}
	value = signed("pg_catalog.float8larger(" + value + ", " + signed("$1") + ")")
	return fmt.Sprintf("SELECT CASE WHEN %s THEN %s END", strings.Join(guards, " AND "), value)
}

// index adds the terms in the model's own order, so that they round alike. It is
// empty without covariates.
func (f *formula) index() string {
	var terms []string
	for _, s := range f.rule.Slopes {
		x := f.argument(s.Name)
		if math.Abs(s.Centre) < 1/maxConstant {
			x = coarsened(x)
		}
		terms = append(terms, fmt.Sprintf("%s * (%s - %s)", float8(s.Coefficient), x, float8(s.Centre)))
	}
	for _, factor := range f.rule.Factors {
		// The object holds places and not effects, since jsonb turns into float8 only through text.
		places := make(map[string]int, len(factor.Levels))
		for i, level := range factor.Levels {
			places[level] = i + 1
		}
		object, _ := json.Marshal(places) // which cannot fail for this type
		terms = append(terms, fmt.Sprintf("(%s)[(%s::jsonb -> %s)::int4]", float8Array(factor.Effects), escaped(string(object)), f.argument(factor.Name)))
	}
	if terms == nil {
		return ""
	}
	return "(" + strings.Join(terms, " + ") + ")"
}

// interpolate reads the line for n at x. Beyond its ends, the subscript is outside
// the array of values, which gives NULL. Measuring from the start of a segment keeps
// the digits that an intercept would lose where bids nearly tie.
func (f *formula) interpolate(x string) string {
	edges := f.byCount(func(line model.Line) []float64 {
		return append(slices.Clone(line.Bids), math.Nextafter(line.Bids[len(line.Bids)-1], math.Inf(1)))
	})
	values := f.byCount(func(line model.Line) []float64 { return line.Values })
	segment := fmt.Sprintf("[pg_catalog.width_bucket(%s, %s)]", x, edges)
	return fmt.Sprintf("(%[2]s%[1]s + %[3]s%[1]s * (%[4]s - %[5]s%[1]s))", segment, values, f.byCount(gradients), x, edges)
}

// gradients returns that of the segment which starts at each point, or 0 if it has no width.
func gradients(line model.Line) []float64 {
	all := make([]float64, len(line.Bids))
	for k := range len(all) - 1 {
		if width := line.Bids[k+1] - line.Bids[k]; width > grain {
			all[k] = (line.Values[k+1] - line.Values[k]) / width
		}
	}
	return all
}

// byCount picks an array by n, and is NULL for a count without a line.
func (f *formula) byCount(array func(model.Line) []float64) string {
	var b strings.Builder
	for _, line := range f.rule.Lines {
		counts := make([]string, len(line.Counts))
		for i, n := range line.Counts {
			counts[i] = strconv.Itoa(n)
		}
		b.WriteString("\nWHEN $2 IN (" + strings.Join(counts, ", ") + ") THEN " + float8Array(array(line)))
	}
	return "(CASE" + b.String() + " END)"
}

// within is false for NaN, which PostgreSQL sorts above every number.
func within(x string, limit float64) string {
	return "pg_catalog.abs(" + x + ") <= " + float8(limit)
}

// coarsened leaves every x above 1e-183 as it is, and keeps a smaller one from underflowing later.
func coarsened(x string) string { return fmt.Sprintf("(%s + %[2]s - %[2]s)", x, float8(grain)) }

func float8(x float64) string { return "'" + strconv.FormatFloat(x, 'g', -1, 64) + "'::float8" }

func float8Array(xs []float64) string {
	text := []byte("'{")
	for i, x := range xs {
		if i > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendFloat(text, x, 'g', -1, 64)
	}
	return string(text) + "}'::float8[]"
}

var escapes = strings.NewReplacer(`\`, `\\`, `'`, `''`)

// escaped writes a string constant that reads the same whatever standard_conforming_strings
// is. A function's body is parsed anew under the settings of each caller.
func escaped(text string) string { return "E'" + escapes.Replace(text) + "'" }
