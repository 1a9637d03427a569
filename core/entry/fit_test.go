package entry_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/entry"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

const reserve, cost = 0.2, 0.08

// chapter4 has the designs with F = v^power and their chances of entry. From Tables 4.4
// to 4.6 come the mean squared errors of F, times 10,000, at v = 0.3 to 0.9, and that
// of the better density, averaged over those points.
var chapter4 = []struct {
	power   float64
	n       int
	entry   float64
	cdf     [7]float64
	density float64
}{
	{0.5, 4, .7899, [7]float64{3, 3, 3, 2, 2, 2, 2}, .0517},
	{0.5, 5, .6171, [7]float64{3, 3, 2, 3, 2, 2, 2}, .0475},
	{0.5, 6, .5059, [7]float64{5, 3, 3, 3, 2, 2, 3}, .0426},
	{1, 4, .7572, [7]float64{6, 6, 5, 4, 3, 2, 2}, .0628},
	{1, 5, .6033, [7]float64{5, 5, 4, 4, 3, 3, 2}, .0640},
	{1, 6, .5006, [7]float64{6, 6, 5, 4, 4, 3, 2}, .0695},
	{2, 4, .6716, [7]float64{9, 9, 10, 7, 7, 5, 3}, .0881},
	{2, 5, .5420, [7]float64{9, 9, 9, 9, 7, 5, 4}, .0886},
	{2, 6, .4533, [7]float64{10, 10, 10, 9, 7, 7, 4}, .0968},
}

func entering(power float64, n int, chance float64) *design.Design {
	return design.New(design.Design{Values: design.Power(power), N: n, Reserve: reserve, Absent: 1 - chance})
}

func point(k int) float64 { return 0.3 + 0.1*float64(k) }

func TestDefinedModelsHaveThePapersEntry(t *testing.T) {
	for _, c := range chapter4 {
		m := design.Must(model.Define(model.Primitives{Values: fmt.Sprintf("power(%g)", c.power), Reserve: new(reserve), EntryCost: cost}))
		q := &model.Query{N: c.n}
		design.Near(t, "the chance of entry", design.Must(m.Stat("entry_probability", q)), c.entry, 1e-4)
		design.Near(t, "a bid", design.Must(m.Bid(0.7, q)), entering(c.power, c.n, c.entry).Bid(0.7), 1e-4)
	}
}

func TestFitBeatsThePapersErrors(t *testing.T) {
	t.Parallel()
	const runs = 8
	var cdf, density, pseudo float64 // as shares of the paper's, averaged over the designs
	for i, c := range chapter4 {
		d, weight, chance := entering(c.power, c.n, c.entry), 1/float64(runs*len(chapter4)), 0.0
		for seed := range runs {
			s, _ := d.Sample(uint64(runs*i+seed), 1000)
			o := entry.Options{Cost: cost, Reserve: new(reserve)}
			m := design.Must(entry.Fit(t.Context(), s, o))
			o.PseudoDensity = true
			values := design.Must(m.Distribution(&model.Query{}))
			other := design.Must(design.Must(entry.Fit(t.Context(), s, o)).Distribution(&model.Query{}))
			chance += read(m, "entry_probability") / runs
			for k := range c.cdf {
				v, truth := point(k), c.power*math.Pow(point(k), c.power-1)
				cdf += weight * 1e4 * math.Pow(values.CDF(v)-math.Pow(v, c.power), 2) / floats.Sum(c.cdf[:])
				density += weight * math.Pow(values.PDF(v)-truth, 2) / (7 * c.density)
				pseudo += weight * math.Pow(other.PDF(v)-truth, 2) / (7 * c.density)
			}
		}
		design.Near(t, fmt.Sprintf("the chance of entry at power %g and n=%d", c.power, c.n), chance, c.entry, 0.02)
	}
	design.Near(t, "the error of F", cdf, 0, 0.9)
	design.Near(t, "the density's error", density, 0, 0.5)
	design.Near(t, "the error of the pseudo-values' density", pseudo, 0, 0.5)
}

func TestIntervalsCoverTheCDFAndTheDensity(t *testing.T) {
	t.Parallel()
	hits := map[string]int{"cdf": 0, "pdf": 0}
	for seed, c := range chapter4 {
		s, _ := entering(c.power, c.n, c.entry).Sample(uint64(seed), 1000)
		m := design.Must(entry.Fit(t.Context(), s, entry.Options{Options: auction.Options{Boot: 59}, Cost: cost, Reserve: new(reserve)}))
		for of := range hits {
			points, row := design.Must(m.Curve(&model.Query{}, 999, of)), 0
			for k := range c.cdf {
				for row+1 < len(points) && !(points[row].X >= point(k)) {
					row++
				}
				p := points[row]
				truth := map[string]float64{"cdf": math.Pow(p.X, c.power), "pdf": c.power * math.Pow(p.X, c.power-1)}[of]
				if p.Lower <= truth && truth <= p.Upper {
					hits[of]++
				}
			}
		}
	}
	for of, count := range hits {
		design.Rate(t, "the coverage of the "+of, count, 7*len(chapter4), 0.9, 1)
	}
}

// played solves for entry under a reserve by bisection, and plays the auctions.
func played(power float64, n int, reserve float64) (chance, revenue, sold, bid float64) {
	const steps, auctions = 2000, 300_000
	for step := 0.5; step > 1e-9; step /= 2 {
		var profit float64
		for k := range steps {
			share := design.Power(power).CDF(reserve + (1-reserve)*(float64(k)+0.5)/steps)
			profit += (1 - share) * math.Pow(1-(chance+step)*(1-share), float64(n-1)) * (1 - reserve) / steps
		}
		if profit > cost {
			chance += step
		}
	}
	d := design.New(design.Design{Values: design.Power(power), N: n, Reserve: reserve, Absent: 1 - chance})
	s, _ := d.Sample(1, auctions)
	winners := map[int64]float64{}
	for i, id := range s.Auctions {
		winners[id] = max(winners[id], s.Bids[i])
	}
	for _, price := range winners {
		revenue += price / auctions
	}
	return chance, revenue, float64(len(winners)) / auctions, d.Bid(0.8)
}

func TestCounterfactualsSolveForEntry(t *testing.T) {
	t.Parallel()
	s, _ := entering(1, 5, 0.6033).Sample(1, 40_000)
	defined := design.Must(model.Define(model.Primitives{Values: "uniform(0,1)", Reserve: new(reserve), EntryCost: cost}))
	fitted := design.Must(entry.Fit(t.Context(), s, entry.Options{Cost: cost, Reserve: new(reserve)}))
	mirrored := design.Must(entry.Fit(t.Context(), design.WithBids(s, func(_ int, bid float64) float64 { return 1 - bid }),
		entry.Options{Options: auction.Options{Side: auction.Procurement, SellerValue: new(1.0)}, Cost: cost, Reserve: new(1 - reserve)}))
	for _, c := range []struct {
		n       int
		reserve float64
	}{{5, reserve}, {5, 0.45}, {3, 0.3}, {2, reserve}, {12, 0.55}} {
		_, revenue, sold, bid := played(1, c.n, c.reserve)
		for m, tolerance := range map[*model.Model]float64{defined: 0.002, fitted: 0.012} {
			q := &model.Query{N: c.n, Reserve: &c.reserve}
			o := design.Must(m.Market(q)).Outcome(q.Reserve)
			design.Near(t, fmt.Sprint(m.Kind(), c, " revenue"), o.Revenue, revenue, tolerance)
			design.Near(t, fmt.Sprint(m.Kind(), c, " sales"), o.SaleProbability, sold, 1.5*tolerance)
			design.Near(t, fmt.Sprint(m.Kind(), c, " bid"), design.Must(m.Bid(0.8, q)), bid, tolerance)
			if c.n > 3 {
				design.Near(t, "the surplus that free entry leaves", o.BidderSurplus, 0, 1e-9)
			}
		}
		paid := design.Must(mirrored.Market(&model.Query{N: c.n})).Outcome(new(1 - c.reserve)).Revenue
		design.Near(t, "the mirrored cost", paid, 1-design.Must(fitted.Market(&model.Query{N: c.n})).Outcome(&c.reserve).Revenue, 1e-5)
	}
	// Levin and Smith: while entry is uncertain, the best reserve is the seller's own value.
	for m, tolerance := range map[*model.Model]float64{defined: 1e-6, fitted: 0.02} {
		design.Near(t, "the best reserve", design.Must(m.Best(&model.Query{N: 5, SellerValue: new(0.4)})).Reserve, 0.4, tolerance)
	}
	if best := design.Must(fitted.Best(&model.Query{})); best.Edge != model.LaxEdge || !math.IsNaN(best.Reserve) {
		t.Errorf("a best reserve below today's is %+v", best)
	}
}

func TestWithoutAReserveTheCostIsEstimated(t *testing.T) {
	chance, _, _, _ := played(2, 5, 1e-9)
	s, _ := design.New(design.Design{Values: design.Power(2), N: 5, Absent: 1 - chance}).Sample(1, 5000)
	x := auction.Numeric{Name: "x"}
	for _, id := range s.Auctions {
		x.Values = append(x.Values, float64(id%3-1))
	}
	s = design.WithBids(s, func(i int, bid float64) float64 { return bid * math.Exp(x.Values[i]) })
	s.Numeric, s.Counts = []auction.Numeric{x}, nil
	m := design.Must(entry.Fit(t.Context(), s, entry.Options{}))
	design.Near(t, "the potential count", read(m, "potential"), 5, 0)
	design.Near(t, "the chance of entry", read(m, "entry_probability"), chance, 0.015)
	design.Near(t, "the cost", read(m, "entry_cost"), cost, 0.006)
	design.Near(t, "the mean value", read(m, "mean_value"), 2.0/3, 0.02)
}

func TestEntryIsHeldWithinItsBounds(t *testing.T) {
	s, _ := entering(1, 5, 0.6033).Sample(1, 1000)
	for given, warning := range map[float64]string{cost / 4: "held at 1", 4 * cost: "held at the share who bid"} {
		m := design.Must(entry.Fit(t.Context(), s, entry.Options{Cost: given, Reserve: new(reserve)}))
		bound := map[bool]float64{true: 1, false: read(m, "participation")}[given < cost]
		if read(m, "entry_probability") != bound || !strings.Contains(m.String(), warning) {
			t.Errorf("a cost of %g gives %g, and the warnings %q", given, read(m, "entry_probability"), m.Warnings())
		}
	}
}

// Two bidders both enter at this cost, so no reserve below their values matters.
func TestAVeryLaxReserveLosesNoDigits(t *testing.T) {
	for _, reserve := range []float64{-1, -1e17, -1e300} {
		m := design.Must(model.Define(model.Primitives{Values: "uniform(0,1)", EntryCost: 0.05, Reserve: &reserve}))
		design.Near(t, "the revenue", design.Must(m.Stat("revenue", &model.Query{N: 2})), 1.0/3, 1e-4)
	}
}
