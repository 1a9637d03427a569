package snp

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/internal/design"
)

func drawn(d design.Design, auctions int) func(uint64) auction.Sample {
	solved := design.New(d)
	return func(seed uint64) auction.Sample {
		s, _ := solved.Sample(seed, auctions)
		return s
	}
}

// withMedian scales the bids of each auction by exp(f(x)), for a uniform x.
func withMedian(draw func(uint64) auction.Sample, f func(x float64) float64) func(uint64) auction.Sample {
	return func(seed uint64) auction.Sample {
		s, x, random := draw(seed), auction.Numeric{Name: "x"}, design.Random(1e6+seed)
		for i := range s.Bids {
			if x.Values = append(x.Values, 2*random.Float64()-1); i > 0 && s.Auctions[i] == s.Auctions[i-1] {
				x.Values[i] = x.Values[i-1]
			}
		}
		s.Numeric = []auction.Numeric{x}
		return design.WithBids(s, func(i int, bid float64) float64 { return bid * math.Exp(f(x.Values[i])) })
	}
}

func TestValidityTestHasSizeAndPower(t *testing.T) {
	t.Parallel()
	exponential := distuv.Exponential{Rate: 1}
	chiSquare, uniformPairs := drawn(design.Design{Values: distuv.ChiSquared{K: 4}, N: 3}, 300), drawn(design.Design{Values: design.Uniform, N: 2}, 500)
	var valid, rejected int
	for name, c := range map[string]struct {
		draw  func(uint64) auction.Sample
		valid bool
	}{
		"chi-square":       {drawn(design.Design{Values: distuv.ChiSquared{K: 4}, N: 5}, 200), true},
		"uniform":          {uniformPairs, true},
		"risk-averse pair": {drawn(design.Design{Values: exponential, N: 2, CRRA: 0.5}, 500), true},
		"weibull(2)":       {drawn(design.Design{Values: distuv.Weibull{K: 2, Lambda: 1}, N: 3}, 333), true},
		"weibull(0.7)":     {drawn(design.Design{Values: distuv.Weibull{K: 0.7, Lambda: 1}, N: 2}, 1500), true},
		"linear median":    {withMedian(chiSquare, func(x float64) float64 { return 0.5 * x }), true},
		"quadratic median": {withMedian(chiSquare, func(x float64) float64 { return 0.5*x + 0.5*x*x }), false},
		"two clumps": {func(seed uint64) auction.Sample {
			return design.WithBids(uniformPairs(seed), func(_ int, bid float64) float64 {
				if bid < 0.25 {
					return 1.2 * bid
				}
				return 0.8 + 0.4*bid
			})
		}, false},
	} {
		// With 19 draws, a p-value of at most 0.05 still has a chance of exactly 5%.
		p := stat(design.Must(Test(t.Context(), c.draw(0), Options{Options: auction.Options{Boot: 19}})), "p_value")
		if !c.valid {
			design.Near(t, "the p-value for "+name, p, 0, 0.05)
		} else if valid++; !(p > 0.05) {
			rejected++
		}
	}
	design.Rate(t, "rejections of valid models", rejected, valid, 0, 0.05)
}

func TestThePapersBootstrapIsConservative(t *testing.T) {
	draw := drawn(design.Design{Values: distuv.ChiSquared{K: 4}, N: 5}, 200)
	for seed := range uint64(2) {
		m := design.Must(Test(t.Context(), draw(seed), Options{Options: auction.Options{Boot: 99}, NoRefit: true}))
		if stat(m, "p_value") < 0.3 || stat(m, "bound_statistic") > 1 {
			t.Errorf("p_value %g, bound_statistic %g", stat(m, "p_value"), stat(m, "bound_statistic"))
		}
	}
}

func TestValidityTestHandlesReserves(t *testing.T) {
	t.Parallel()
	for _, actual := range []bool{false, true} {
		s, _ := reserved(2, 400, auction.Sale, actual)
		o := Options{Options: auction.Options{Boot: 19}, Guess: Lognormal, Order: new(1), ActualRivals: actual}
		right := stat(design.Must(Test(t.Context(), s, o)), "p_value")
		floats.Scale(0.5, s.Reserves)
		if wrong := stat(design.Must(Test(t.Context(), s, o)), "p_value"); wrong > 0.05 || right <= 0.05 {
			t.Errorf("actual=%v: p is %g with the true reserves, and %g with half of each", actual, right, wrong)
		}
	}
}
