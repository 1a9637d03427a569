package replicate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/internal/design"
)

func gpv() []*Experiment { return []*Experiment{gpvValues(), gpvCoverage()} }

var lognormal = distuv.LogNormal{Sigma: 0.5}

// wideKernel turns the rule of thumb for a normal kernel into that for a triweight one.
const wideKernel = 2.978

func gpvValues() *Experiment {
	const ratio = "Ratio"
	textbookAt := func(scale float64) func(*fit) readings {
		return func(f *fit) readings { return readings{"squares": f.textbookError(scale)} }
	}
	e := &Experiment{
		Name:  "gpv/values",
		Title: "Values against the textbook kernel",
		Note: "The root mean squared error of `gpv_fit`'s values at ranks 0.05 to 0.95, from 1,200 bids, and its ratio to that of the better textbook kernel. " +
			"That is a triweight kernel with no boundary correction, written apart from the estimators, at h = 1.06 σ N^(-1/5) or 2.978 h; under a reserve it is given the true participation. " +
			"The designs are ours, so nothing is published.",
		function: "gpv_fit",
		measure: func(f *fit) readings {
			return readings{"squares": f.meanSquare(f.fitted("n"), f.central(0.05)), "narrow": f.textbookError(1), "wide": f.textbookError(wideKernel)}
		},
		methods: []method{
			{label: "Textbook, h", outside: true, measure: textbookAt(1)},
			{label: "Textbook, 2.978 h", outside: true, measure: textbookAt(wideKernel)},
			{label: "kernel", args: "'method', 'kernel'"},
			{label: "isotonic", args: "'method', 'isotonic'"},
			{label: ourDefault},
		},
		overall: ratio,
	}
	for _, d := range []design.Design{
		{Name: "uniform", Values: design.Uniform, N: 2},
		{Name: "uniform", Values: design.Uniform, N: 4},
		{Name: "lognormal(0, 0.5)", Values: lognormal, N: 3},
		{Name: "lognormal(0, 1)", Values: distuv.LogNormal{Sigma: 1}, N: 5},
		{Name: "chi-square(4)", Values: distuv.ChiSquared{K: 4}, N: 5},
		{Name: "exponential(1)", Values: distuv.Exponential{Rate: 1}, N: 2},
		{Name: "two normals", Values: design.Mixture{distuv.Normal{Mu: 0.8, Sigma: 0.15}, distuv.Normal{Mu: 1.6, Sigma: 0.2}}, N: 4},
		{Name: "power(2)", Values: design.Power(2), N: 3},
		{Name: "uniform, reserve 0.3", Values: design.Uniform, N: 4, Reserve: 0.3},
	} {
		s := scenario{
			name: fmt.Sprintf("%s, n = %d", d.Name, d.N), samples: 200,
			draw: equilibrium(d, bidsEach(int(1200/(1-d.Excluded()))), d.N),
			figures: []figure{rootMean("Error", "squares"),
				{name: ratio, needs: []string{"squares", "narrow", "wide"}, of: func(m []float64) float64 { return math.Sqrt(m[0] / min(m[1], m[2])) }}},
		}
		if d.Reserve > 0 {
			s.args = fmt.Sprintf("%s, 'reserve', %g", byAuction, d.Reserve)
		}
		e.scenarios = append(e.scenarios, s)
	}
	return e
}

// textbookError is the mean squared error of the plain kernel estimator, at a multiple of
// the rule of thumb. Under a reserve it smooths √(bid - reserve), whose density is bounded.
func (s *sample) textbookError(scale float64) float64 {
	if known, ok := s.textbook[scale]; ok {
		return known
	}
	d, xs := s.design(), slices.Clone(s.Bids)
	if d.Reserve > 0 {
		for i, bid := range xs {
			xs[i] = math.Sqrt(max(bid-d.Reserve, 0))
		}
	}
	sorted, count := slices.Sorted(slices.Values(xs)), float64(len(xs))
	h, values := scale*1.06*stat.StdDev(xs, nil)*math.Pow(count, -0.2), make([]float64, len(xs))
	for i, x := range xs {
		var density float64
		for _, other := range sorted[sort.SearchFloat64s(sorted, x-h):sort.SearchFloat64s(sorted, x+h)] {
			rest := 1 - square((other-x)/h)
			density += rest * rest * rest
		}
		if density *= 35.0 / 32 / (count * h); d.Reserve > 0 {
			density /= 2 * x
		}
		rank := float64(sort.SearchFloat64s(sorted, x)+1) / count
		values[i] = s.Bids[i] + (rank+d.Excluded()/(1-d.Excluded()))/(float64(d.N-1)*density)
	}
	if s.textbook == nil {
		s.textbook = map[float64]float64{}
	}
	s.textbook[scale] = s.meanSquare(values, s.central(0.05))
	return s.textbook[scale]
}

// A market holds the true outcomes of a design, by quadrature over ranks.
type market struct {
	*design.Design
	// above[k] is the expected second value, counted only above the rank k/steps.
	above                  []float64
	mean, shading, reserve float64
}

func newMarket(d *design.Design) *market {
	const steps = 200_000
	m, n, shadings := &market{Design: d, above: make([]float64, steps+1)}, float64(d.N), make([]float64, steps)
	var best float64
	for k := steps - 1; k >= 0; k-- {
		rank := (float64(k) + 0.5) / steps
		value := d.Values.Quantile(rank)
		m.above[k] = m.above[k+1] + value*n*(n-1)*math.Pow(rank, n-2)*(1-rank)/steps
		m.mean, shadings[k] = m.mean+value/steps, 1-d.Bid(value)/value
		if value*(1-rank) > best { // the best reserve is the monopolist's price
			best, m.reserve = value*(1-rank), value
		}
	}
	m.shading = design.Median(shadings)
	return m
}

// revenue is that of a second-price auction, which is the same.
func (m *market) revenue(reserve float64) float64 {
	rank, n := m.Values.CDF(reserve), float64(m.N)
	place := rank * float64(len(m.above)-1)
	k := min(int(place), len(m.above)-2)
	return reserve*n*math.Pow(rank, n-1)*(1-rank) + m.above[k] + (m.above[k+1]-m.above[k])*(place-float64(k))
}

func gpvCoverage() *Experiment {
	e := &Experiment{
		Name:  "gpv/coverage",
		Title: "Coverage of 95% intervals and bands",
		Note: "`gpv_fit` on 300 auctions, with 199 draws. A band covers if it holds the whole true curve: of values at ranks 0.05 to 0.95, " +
			"or of revenue under reserves that screen out up to 95% of bidders. The designs are ours.",
		function: "gpv_fit",
		args:     withDraws(199),
		measure:  covered,
		methods:  []method{{label: ourDefault}},
	}
	var figures []figure
	for _, name := range []string{"Lower quartile", "Median", "Upper quartile", "Mean", "Median shading", "Revenue", "Best reserve", "Band of values", "Band of revenue"} {
		figures = append(figures, coverage(name, name))
	}
	for _, d := range []design.Design{
		{Name: "uniform", Values: design.Uniform, N: 2},
		{Name: "uniform", Values: design.Uniform, N: 4},
		{Name: "lognormal(0, 0.5)", Values: lognormal, N: 3},
		{Name: "lognormal(0, 1)", Values: distuv.LogNormal{Sigma: 1}, N: 5},
	} {
		truth := sync.OnceValue(func() *market { return newMarket(design.New(d)) })
		e.scenarios = append(e.scenarios, scenario{
			name: fmt.Sprintf("%s, n = %d", d.Name, d.N), samples: 1000, figures: figures,
			draw: changed(equilibrium(d, auctionsEach(300), d.N), func(s *sample, _ *rand.Rand) { s.truth = truth() }),
		})
	}
	return e
}

func covered(f *fit) readings {
	m := f.truth.(*market)
	r := readings{
		"Mean": f.covers("mean_value", m.mean), "Median shading": f.covers("median_shading", m.shading),
		"Revenue": f.covers("revenue", m.revenue(0)), "Best reserve": f.covers("optimal_reserve", m.reserve),
		"Band of values": 1, "Band of revenue": 1,
	}
	quartiles := map[float64]string{25: "Lower quartile", 50: "Median", 75: "Upper quartile"}
	for _, row := range f.rows("SELECT rank, lower, upper, band_lower, band_upper FROM model_curve(?1) WHERE rank BETWEEN 0.0499 AND 0.9501") {
		value := m.Values.Quantile(row[0])
		r["Band of values"] *= within(value, row[3], row[4])
		if name, ok := quartiles[math.Round(100*row[0])]; ok {
			r[name] = within(value, row[1], row[2])
		}
	}
	for _, row := range f.rows("SELECT reserve, band_lower, band_upper FROM model_outcomes(?1) LIMIT 96") {
		r["Band of revenue"] *= within(m.revenue(row[0]), row[1], row[2])
	}
	return r
}
