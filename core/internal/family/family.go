// Package family reads named distributions, such as "lognormal(0, 0.5)".
package family

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
)

type law interface {
	CDF(x float64) float64
	Prob(x float64) float64
	Quantile(rank float64) float64
	Mean() float64
}

// Family is a distribution with known parameters.
type Family struct {
	law       law
	low, high float64 // its support
}

type form struct {
	usage, needs string
	valid        func(p []float64) bool
	build        func(p []float64) Family
}

// Shapes beyond these bounds defeat the special functions, or a model's tables.
func shapes(p ...float64) bool {
	for _, x := range p {
		if x < 0.05 || x > 1e4 {
			return false
		}
	}
	return true
}

func scale(x float64) bool { return x >= 1e-250 && x <= 1e250 }

var infinity = math.Inf(1)

var forms = []form{
	{"uniform(a,b)", "a < b",
		func(p []float64) bool { return scale(p[1] - p[0]) },
		func(p []float64) Family { return Family{distuv.Uniform{Min: p[0], Max: p[1]}, p[0], p[1]} }},
	{"power(a)", "a between 0.05 and 10000",
		func(p []float64) bool { return shapes(p...) },
		func(p []float64) Family { return Family{power(p[0]), 0, 1} }},
	{"linear(e)", "e between -1 and 1",
		func(p []float64) bool { return math.Abs(p[0]) <= 1 },
		func(p []float64) Family { return Family{linear(p[0]), 0, 1} }},
	{"exponential(mean)", "a positive mean",
		func(p []float64) bool { return scale(p[0]) },
		func(p []float64) Family { return Family{distuv.Exponential{Rate: 1 / p[0]}, 0, infinity} }},
	{"lognormal(mu,sigma)", "mu between -500 and 500, and sigma between 1e-6 and 3",
		func(p []float64) bool { return math.Abs(p[0]) <= 500 && p[1] >= 1e-6 && p[1] <= 3 },
		func(p []float64) Family { return Family{distuv.LogNormal{Mu: p[0], Sigma: p[1]}, 0, infinity} }},
	{"chisquare(df)", "df between 0.1 and 20000",
		func(p []float64) bool { return shapes(p[0] / 2) },
		func(p []float64) Family { return Family{chiSquared{distuv.ChiSquared{K: p[0]}}, 0, infinity} }},
	{"weibull(shape,scale)", "a shape between 0.2 and 10000, and a positive scale",
		func(p []float64) bool { return shapes(p[0]) && p[0] >= 0.2 && scale(p[1]) },
		func(p []float64) Family { return Family{distuv.Weibull{K: p[0], Lambda: p[1]}, 0, infinity} }},
	{"beta(a,b)", "a and b between 0.05 and 10000",
		func(p []float64) bool { return shapes(p...) },
		func(p []float64) Family { return Family{distuv.Beta{Alpha: p[0], Beta: p[1]}, 0, 1} }},
}

// Parse reads a family and its parameters.
func Parse(text string) (Family, error) {
	name, rest, _ := strings.Cut(strings.ToLower(text), "(")
	var usages []string
	for _, f := range forms {
		usages = append(usages, f.usage)
		if !strings.HasPrefix(f.usage, strings.TrimSpace(name)+"(") {
			continue
		}
		parameters, ok := numbers(rest)
		if !ok || len(parameters) != strings.Count(f.usage, ",")+1 {
			return Family{}, fmt.Errorf("cannot read the family %.60q; write it as %s, with plain numbers", text, f.usage)
		}
		if !f.valid(parameters) {
			return Family{}, fmt.Errorf("the family %.60q is out of range; %s needs %s", text, f.usage, f.needs)
		}
		return f.build(parameters), nil
	}
	return Family{}, fmt.Errorf("unknown family %.60q; use one of %s", text, strings.Join(usages, ", "))
}

func numbers(text string) (parameters []float64, ok bool) {
	inner, closed := strings.CutSuffix(strings.TrimSpace(text), ")")
	for field := range strings.SplitSeq(inner, ",") {
		x, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return nil, false
		}
		parameters = append(parameters, x)
	}
	return parameters, closed
}

// CDF returns the share at or below x.
func (f Family) CDF(x float64) float64 {
	switch {
	case x <= f.low:
		return 0
	case x >= f.high:
		return 1
	}
	return f.law.CDF(x)
}

// PDF returns the density at x; at an end of the support, from just inside.
func (f Family) PDF(x float64) float64 {
	if x < f.low || x > f.high {
		return 0
	}
	density := f.law.Prob(x)
	if math.IsNaN(density) {
		return f.law.Prob(min(max(x, f.low+1e-300), math.Nextafter(f.high, 0)))
	}
	return density
}

// Quantile returns the point at a rank.
func (f Family) Quantile(rank float64) float64 {
	switch {
	case rank <= 0:
		return f.low
	case rank >= 1:
		return f.high
	}
	return f.law.Quantile(rank)
}

// Mean returns the expected value.
func (f Family) Mean() float64 { return f.law.Mean() }

// chiSquared has the quantiles near 0 that gonum rounds to it.
type chiSquared struct{ distuv.ChiSquared }

func (c chiSquared) Quantile(rank float64) float64 {
	// There the CDF is (x/2)^a / Γ(a+1), to a relative error of x.
	a := c.K / 2
	logGamma, _ := math.Lgamma(a + 1)
	if x := 2 * math.Exp((math.Log(rank)+logGamma)/a); x < 1e-12 {
		return x
	}
	return c.ChiSquared.Quantile(rank)
}

// power has the CDF x^a on [0, 1].
type power float64

func (a power) CDF(x float64) float64         { return math.Pow(x, float64(a)) }
func (a power) Prob(x float64) float64        { return float64(a) * math.Pow(x, float64(a)-1) }
func (a power) Quantile(rank float64) float64 { return math.Pow(rank, 1/float64(a)) }
func (a power) Mean() float64                 { return float64(a / (a + 1)) }

// linear has the density 1 + e(1 - 2x) on [0, 1].
type linear float64

func (e linear) CDF(x float64) float64  { return x + float64(e)*x*(1-x) }
func (e linear) Prob(x float64) float64 { return 1 + float64(e)*(1-2*x) }
func (e linear) Mean() float64          { return 0.5 - float64(e)/6 }
func (e linear) Quantile(rank float64) float64 {
	b := 1 + float64(e)
	return 2 * rank / (b + math.Sqrt(max(b*b-4*float64(e)*rank, 0)))
}
