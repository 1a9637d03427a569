package family

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// checkLaw holds a family to what any distribution does.
func checkLaw(t *testing.T, text string, f Family) {
	previous := f.Quantile(0)
	for _, rank := range []float64{1e-12, 0.01, 0.3, 0.5, 0.9, 1 - 1e-12} {
		x := f.Quantile(rank)
		// Where floats are coarse, the rank lies between those of the neighbours.
		step := 1e-9*math.Abs(x) + 1e-300
		if below, above := f.CDF(x-step), f.CDF(x+step); !(x >= previous && x-x == 0 && below <= rank+1e-6 && above >= rank-1e-6 && f.PDF(x) >= 0) {
			t.Fatalf("%s at rank %g, after %g: the point %g has ranks %g to %g, and density %g", text, rank, previous, x, below, above, f.PDF(x))
		}
		previous = x
	}
	if mean := f.Mean(); !(mean-mean == 0 && mean >= f.Quantile(0) && mean <= f.Quantile(1)) {
		t.Fatalf("%s has the mean %g", text, mean)
	}
}

func FuzzTextIsAFamilyOnlyAsDocumented(f *testing.F) {
	for _, text := range []string{"uniform(-1,2)", " LogNormal ( 1e-1 , .5 ) ", "beta(2,3)", "power(0x1p1)", "exponential(0x_1p0)", "linear(1))", "chisquare(inf)", "weibull(2)", "(1)"} {
		f.Add(text)
	}
	const number = `[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|0x[\w.]+p[-+]?[\d_]+)` // stored models may have Go's hexadecimals
	documented := regexp.MustCompile(`^((power|linear|exponential|chisquare)\(|(uniform|lognormal|weibull|beta)\(` + number + `,)` + number + `\)$`)
	f.Fuzz(func(t *testing.T, text string) {
		law, err := Parse(text)
		if err != nil {
			return
		}
		if !documented.MatchString(strings.Join(strings.Fields(strings.ToLower(text)), "")) {
			t.Fatalf("%q is taken for a family", text)
		}
		checkLaw(t, text, law)
	})
}

func FuzzAcceptedParametersGiveADistribution(f *testing.F) {
	for which := range uint8(len(forms)) {
		f.Add(which, 0.5, 2.0, int8(0), int8(0))
		f.Add(which, 1.0, 0.05, int8(16), int8(0))
	}
	f.Add(uint8(0), 1e308, 1.5e308, int8(0), int8(0))
	f.Fuzz(func(t *testing.T, which uint8, a, b float64, aShift, bShift int8) {
		usage := forms[int(which)%len(forms)].usage
		name, _, _ := strings.Cut(usage, "(")
		parameters := []string{fmt.Sprint(a * math.Pow(10, float64(aShift)/4)), strconv.FormatFloat(b*math.Pow(10, float64(bShift)/4), 'E', -1, 64)}
		text := name + "(" + strings.Join(parameters[:strings.Count(usage, ",")+1], ", ") + ")"
		if law, err := Parse(text); err == nil {
			checkLaw(t, text, law)
		}
	})
}
