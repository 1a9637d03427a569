package asym_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/auctiondb/auctiondb/core/asym"
	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

// contest is bidders of some types, strongest first, with the laws of their bids.
type contest struct {
	laws    []design.Law
	bidders []int
}

func tilted(tilt float64, strong, weak int) contest {
	return contest{[]design.Law{design.Linear{Tilt: -tilt}, design.Linear{Tilt: tilt}}, []int{strong, weak}}
}

// draw returns auctions, options with their lineup, and every bid's type, which is "0", "1" and so on.
func (c contest) draw(seed, auctions int) (s auction.Sample, o asym.Options, types *auction.Categorical) {
	random, types := design.Random(uint64(seed)), &auction.Categorical{}
	var lineup []string
	for t, count := range c.bidders {
		types.Levels, lineup = append(types.Levels, fmt.Sprint(t)), append(lineup, slices.Repeat([]string{fmt.Sprint(t)}, count)...)
	}
	for id := range auctions {
		for t, count := range c.bidders {
			for range count {
				s.Bids, s.Auctions, types.Codes = append(s.Bids, c.laws[t].Quantile(random.Float64())), append(s.Auctions, int64(id)), append(types.Codes, t)
			}
		}
	}
	o.Lineups = &auction.Categorical{Levels: []string{strings.Join(lineup, ",")}, Codes: make([]int, len(s.Bids))}
	return s, o, types
}

// cdfError is the largest on [0.1, 0.9].
func cdfError(cdf func(float64) float64, truth design.Law) (largest float64) {
	for k := 10.0; k <= 90; k++ {
		largest = max(largest, math.Abs(cdf(k/100)-truth.CDF(k/100)))
	}
	return largest
}

func cdfOf(m *model.Model, t int) func(float64) float64 {
	return design.Must(m.Distribution(&model.Query{Type: fmt.Sprint(t), Of: "bid"})).CDF
}

func TestAnonymousBidsGiveEachTypesDistribution(t *testing.T) {
	narrow := design.Mixture{design.Power(2), design.Negated{Law: shifted{design.Power(2)}}}
	for _, c := range []struct {
		name     string
		contest  contest
		auctions int
		method   asym.Method
		limit    float64
	}{
		{"two bidders", tilted(1, 1, 1), 2000, asym.Likelihood, 0.03},
		{"two bidders, roots", tilted(1, 1, 1), 2000, asym.Roots, 0.035},
		{"twelve bidders", tilted(1, 4, 8), 2000, asym.Likelihood, 0.05},
		{"three types", contest{[]design.Law{design.Power(4), design.Uniform, design.Power(0.3)}, []int{1, 1, 1}}, 2000, asym.Likelihood, 0.05},
		{"three types, roots", contest{[]design.Law{design.Power(4), design.Uniform, design.Power(0.3)}, []int{1, 1, 1}}, 2000, asym.Roots, 0.07},
		{"CDFs that cross", contest{[]design.Law{bell{}, narrow}, []int{1, 2}}, 10_000, asym.Likelihood, 0.05},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			s, o, _ := c.contest.draw(0, c.auctions)
			o.SecondPrice, o.Method = true, c.method
			m := design.Must(asym.Fit(t.Context(), s, o))
			for own, law := range c.contest.laws {
				design.Near(t, fmt.Sprint("the largest error of the CDF of type ", own), cdfError(cdfOf(m, own), law), 0, 1.25*c.limit)
			}
		})
	}
}

// shifted moves a law down by 1, and bell is concentrated around 0.5.
type (
	shifted struct{ design.Law }
	bell    struct{}
)

func (s shifted) CDF(x float64) float64         { return s.Law.CDF(x + 1) }
func (s shifted) Quantile(rank float64) float64 { return s.Law.Quantile(rank) - 1 }
func (bell) CDF(x float64) float64              { return 1 / (1 + math.Exp(20*(0.5-x))) }
func (bell) Quantile(rank float64) float64      { return 0.5 + math.Log(rank/(1-rank))/20 }

func TestKnownWinnersHalveTheErrorOfWinningBidsAlone(t *testing.T) {
	t.Parallel()
	c, runs := tilted(0.5, 3, 3), 30
	var own, naive float64
	for seed := range runs {
		s, o, types := c.draw(seed, 40)
		var winners []int
		for start := 0; start < len(s.Bids); start += 6 {
			winners = append(winners, start+slices.Index(s.Bids[start:], slices.Max(s.Bids[start:start+6])))
		}
		for i := range types.Codes {
			if !slices.Contains(winners, i) {
				types.Codes[i] = -1
			}
		}
		o.Types, o.SecondPrice = types, true
		own += cdfError(cdfOf(design.Must(asym.Fit(t.Context(), s, o)), 1), c.laws[1]) / float64(runs)
		// The product-limit estimate for competing risks.
		slices.SortFunc(winners, func(a, b int) int { return cmp.Compare(s.Bids[a], s.Bids[b]) })
		naive += cdfError(func(x float64) float64 {
			product := 1.0
			for place, i := range winners {
				if s.Bids[i] > x && types.Codes[i] == 1 {
					product *= 1 - 1/float64(place+1)
				}
			}
			return math.Cbrt(product)
		}, c.laws[1]) / float64(runs)
	}
	if t.Logf("the weak bidders' error is %.3f, and %.3f from winners alone", own, naive); own > naive/2 {
		t.Error("that is not half")
	}
}

// Against bids with the CDFs b^a, the value behind b is b (1 + θ / Σ a).
func TestFirstPriceValuesRespondToTheRivalsBids(t *testing.T) {
	t.Parallel()
	c := contest{[]design.Law{design.Power(3), design.Uniform}, []int{1, 2}}
	for name, tolerance := range map[string]float64{"known": 0.015, "anonymous": 0.03} {
		s, o, types := c.draw(1, 20_000)
		if o.CRRA = 0.2; name == "known" {
			o.Types, o.Lineups = types, nil
		}
		m := design.Must(asym.Fit(t.Context(), s, o))
		for own, rivals := range []float64{2, 4} {
			for _, bid := range []float64{0.4, 0.6, 0.8} {
				q := &model.Query{N: 3, Type: fmt.Sprint(own)}
				value := design.Must(m.Value(bid, q))
				design.Near(t, name+" value", value, bid*(1+0.8/rivals), tolerance)
				design.Near(t, name+" bid", design.Must(m.Bid(value, q)), bid, 1e-9)
			}
		}
		outcome := design.Must(m.Market(&model.Query{})).Outcome(nil)
		design.Near(t, "revenue", outcome.Revenue, 5.0/6, 0.003)
		design.Near(t, "the winner's value", outcome.Welfare, 5.0/6*(0.6*1.4+0.4*1.2), 0.015)
	}
}

func rejections(t *testing.T, c contest, auctions, runs int, o asym.TestOptions, change func(seed int, s *auction.Sample)) (at5, at10 int) {
	for seed := range runs {
		s, _, _ := c.draw(seed, auctions)
		if change != nil {
			change(seed, &s)
		}
		o.Boot, o.Seed = 39, new(int64(seed))
		p := design.Must(design.Must(asym.Test(t.Context(), s, o)).Stat("p_value", &model.Query{}))
		if p <= 0.05 {
			at5++
		}
		if p <= 0.1 {
			at10++
		}
	}
	return at5, at10
}

func TestSymmetryTestHasItsSize(t *testing.T) {
	regressed := func(seed int, s *auction.Sample) {
		random := design.Random(uint64(1e6 + seed))
		s.Numeric = []auction.Numeric{{Name: "a"}, {Name: "b"}, {Name: "c"}}
		for i := range s.Bids {
			for j := range s.Numeric {
				x := &s.Numeric[j].Values
				if *x = append(*x, random.Float64()); i%4 > 0 {
					(*x)[i] = (*x)[i-1]
				}
			}
			s.Bids[i] = (1 + s.Bids[i]) * math.Exp(s.Numeric[0].Values[i])
		}
	}
	rounded := func(_ int, s *auction.Sample) {
		*s = design.WithBids(*s, func(_ int, bid float64) float64 { return math.Round(5 * bid) })
	}
	for name, c := range map[string]struct {
		options asym.TestOptions
		change  func(int, *auction.Sample)
	}{"plain": {}, "sup": {options: asym.TestOptions{Sup: true}}, "covariates": {change: regressed}, "ties": {change: rounded}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const runs = 40
			at5, _ := rejections(t, tilted(0, 2, 2), 40, runs, c.options, c.change)
			design.Rate(t, "rejections", at5, runs, 0.05, 0.05)
		})
	}
}

func TestTheNormalLimitReproducesTable2(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		auctions, n int
		at10, at5   float64
	}{{40, 2, .13, .06}, {40, 4, .13, .05}, {40, 6, .12, .06}, {200, 2, .11, .05}, {200, 4, .11, .06}, {200, 6, .10, .05}} {
		const runs = 60
		at5, at10 := rejections(t, tilted(0, c.n/2, c.n/2), c.auctions, runs, asym.TestOptions{Normal: true}, nil)
		design.Rate(t, fmt.Sprint(c, " at 10%"), at10, runs, c.at10-0.01, c.at10+0.01)
		design.Rate(t, fmt.Sprint(c, " at 5%"), at5, runs, c.at5-0.01, c.at5+0.01)
	}
}

func TestPowerIsNoLowerThanInTable3(t *testing.T) {
	t.Parallel()
	// At the 5% level: for tilts of 0.5 and 1, each with 40 and 200 auctions.
	for bidders, table := range map[[2]int][4]float64{
		{1, 1}: {.12, .31, .67, 1}, {1, 2}: {.09, .19, .39, .94}, {1, 3}: {.08, .12, .18, .50}, {2, 2}: {.09, .19, .43, .97}, {3, 3}: {.07, .14, .27, .82},
	} {
		for i, power := range table {
			tilt, auctions := 0.5+float64(i/2)/2, 40+160*(i%2)
			const runs = 30
			at5, _ := rejections(t, tilted(tilt, bidders[0], bidders[1]), auctions, runs, asym.TestOptions{}, nil)
			design.Rate(t, fmt.Sprint(bidders, tilt, auctions, " against ", power), at5, runs, power-0.005, 1)
		}
	}
}

func TestMoreTypesAreTestedByTheirDiscriminant(t *testing.T) {
	t.Parallel()
	const runs = 20
	at5, _ := rejections(t, tilted(1, 1, 2), 500, runs, asym.TestOptions{Types: 2}, nil)
	design.Rate(t, "rejections of two types", at5, runs, 0, 0.08)
	at5, _ = rejections(t, contest{[]design.Law{design.Power(5), design.Uniform, design.Power(0.2)}, []int{1, 1, 1}}, 500, runs, asym.TestOptions{Types: 2}, nil)
	design.Rate(t, "rejections of three", at5, runs, 0.9, 1)
}

// BenchmarkFit reports ten times the auctions as a multiple of the time.
func BenchmarkFit(b *testing.B) {
	for name, c := range map[string]contest{"two": tilted(1, 1, 1), "twelve": tilted(1, 4, 8)} {
		b.Run(name, func(b *testing.B) {
			best := []float64{math.Inf(1), math.Inf(1)}
			for b.Loop() {
				for i, auctions := range []int{2000, 20_000} {
					s, o, _ := c.draw(1, auctions)
					start := time.Now()
					design.Must(asym.Fit(context.Background(), s, o))
					best[i] = min(best[i], time.Since(start).Seconds())
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(best[0], "s")
			b.ReportMetric(best[1]/best[0], "tenfold")
		})
	}
}
