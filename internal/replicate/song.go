package replicate

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/internal/design"
)

func song() []*Experiment { return []*Experiment{songFit(), songSlopes(), songExamples(), songTest()} }

// songSettings are those of section 2.7.
const songSettings = "'guess', 'exponential', 'scale', 3, 'penalty', 1, 'method', 'simulated'"

var exponential = distuv.Exponential{Rate: 1}

func songFit() *Experiment {
	e := &Experiment{
		Name:  "song/fit",
		Title: "The sieve's distribution of values",
		Note: "`snp_fit` on 1,000 bids, or 1,200 in our last three designs. The chi-square designs are those of section 2.7.2, which shows its densities only as pictures. " +
			"Each published order is that of a single sample (Table 2.1); ours is the mean.",
		function: "snp_fit",
		args:     "'seed', :seed",
		measure:  sieveErrors,
		methods:  []method{{label: papers, args: songSettings}, {label: ourDefault}},
	}
	errors := []figure{meanError("Largest error of the CDF", "cdf"), meanError("L1 error of the density", "density")}
	for k, order := range []string{"4", "2", "4"} {
		e.scenarios = append(e.scenarios, scenario{
			name: fmt.Sprintf("chi-square(%d), n = 5", k+3), samples: 100,
			draw:    equilibrium(design.Design{Values: distuv.ChiSquared{K: float64(k + 3)}}, auctionsEach(200), 5),
			figures: []figure{errors[0], errors[1], mean("Order", "order").from("Table 2.1", order)},
		})
	}
	for _, d := range []design.Design{
		{Name: "uniform(5, 10)", Values: distuv.Uniform{Min: 5, Max: 10}, N: 2},
		{Name: "uniform(5, 10)", Values: distuv.Uniform{Min: 5, Max: 10}, N: 4},
		{Name: "lognormal(10, 0.2)", Values: distuv.LogNormal{Mu: 10, Sigma: 0.2}, N: 3},
	} {
		e.scenarios = append(e.scenarios, scenario{
			name: fmt.Sprintf("%s, n = %d", d.Name, d.N), samples: 100,
			draw: equilibrium(d, bidsEach(1200), d.N), without: []string{papers}, figures: errors,
		})
	}
	return e
}

// sieveErrors looks beyond the true range too, where a fit may put mass.
func sieveErrors(f *fit) readings {
	const points = 1000
	truth := f.design().Values.(interface {
		design.Law
		Prob(x float64) float64
	})
	low, high := truth.Quantile(1e-5), truth.Quantile(1-1e-5)
	low, high = max(low-0.3*(high-low), 0), high+0.3*(high-low)
	step := (high - low) / points
	xs := grid(low+step/2, high-step/2, points)
	var l1 float64
	for k, density := range f.at("model_pdf", xs) {
		l1 += math.Abs(density-truth.Prob(xs[k])) * step
	}
	return readings{"cdf": f.largestError(xs, truth.CDF), "density": l1, "order": f.stat("order")}
}

func songSlopes() *Experiment {
	const first, second = -0.6, 0.5
	draw := changed(equilibrium(design.Design{Values: distuv.ChiSquared{K: 4}}, auctionsEach(1000), 3), func(s *sample, random *rand.Rand) {
		s.x = s.perAuction(func(int) float64 { return random.Float64() })
		s.z = s.perAuction(func(row int) float64 { return 5 + s.x[row] + random.NormFloat64() })
		for i := range s.Bids {
			s.Bids[i] *= math.Exp(first*s.x[i] + second*s.z[i])
		}
	})
	return &Experiment{
		Name:  "song/slopes",
		Title: "The sieve with covariates",
		Note: "Chapter 3 has no simulation, and its application uses a random 100 of a set of timber sales that we lack. " +
			"This design is ours: 1,000 auctions with two correlated covariates, whose slopes are -0.6 and 0.5, and 99 draws.",
		function: "snp_fit",
		args:     "'x.x', x, 'x.z', z, " + withDraws(99),
		measure: func(f *fit) readings {
			return readings{
				"x": f.stat("coef.x.x") - first, "x covered": f.covers("coef.x.x", first),
				"z": f.stat("coef.x.z") - second, "z covered": f.covers("coef.x.z", second),
			}
		},
		methods: []method{{label: ourDefault}},
		scenarios: []scenario{{name: "chi-square(4), n = 3", samples: 200, draw: draw, figures: []figure{
			mean("Bias of the first slope", "x"), coverage("Coverage of the first", "x covered"),
			mean("Bias of the second slope", "z"), coverage("Coverage of the second", "z covered"),
		}}},
	}
}

// pairsBidding draws 500 auctions of two, whose bids have the given quantiles.
func pairsBidding(quantile func(rank float64) float64) func(*rand.Rand) *sample {
	return func(random *rand.Rand) *sample {
		s := &sample{}
		for i := range int64(1000) {
			s.add(i/2, 2, quantile(random.Float64()), math.NaN())
		}
		return s
	}
}

func songExamples() *Experiment {
	figures := func(rate figure, statistic, order string) []figure {
		return []figure{rate, mean("Statistic", "statistic").from("Section 2.7.1", statistic), mean("Order", "order").from("Section 2.7.1", order)}
	}
	return &Experiment{
		Name:  "song/examples",
		Title: "The paper's two examples of its test",
		Note: "`snp_test` on 500 auctions of two bidders with exponential values, with 19 draws. Section 2.7.1 reports one sample of each: it rejects the second-price bids and not the risk-averse ones. " +
			"Our statistics and orders are means.",
		function: "snp_test",
		args:     withDraws(19),
		measure: func(f *fit) readings {
			r := rejections(f)
			r["statistic"], r["order"] = f.stat("statistic"), f.stat("order")
			return r
		},
		methods: []method{{label: papers, args: songSettings + ", 'refit', 0"}, {label: ourDefault}},
		scenarios: []scenario{
			{name: "Second-price bids", samples: 100, draw: pairsBidding(exponential.Quantile), figures: figures(power(5), "3.0531", "4")},
			{name: "Risk-averse bidders", samples: 100, draw: equilibrium(design.Design{Values: exponential, CRRA: 0.5}, auctionsEach(500), 2), figures: figures(size(5), "0.0004", "2")},
		},
	}
}

func songTest() *Experiment {
	of := func(law design.Law, auctions, n int) func(*rand.Rand) *sample {
		return equilibrium(design.Design{Values: law}, auctionsEach(auctions), n)
	}
	withMedian := func(curvature float64) func(*rand.Rand) *sample {
		return changed(of(distuv.ChiSquared{K: 4}, 300, 3), func(s *sample, random *rand.Rand) {
			s.x = s.perAuction(func(int) float64 { return 2*random.Float64() - 1 })
			for i, x := range s.x {
				s.Bids[i] *= math.Exp(0.5*x + curvature*x*x)
			}
		})
	}
	clumps := pairsBidding(func(rank float64) float64 {
		if rank < 0.5 {
			return 0.6 * rank
		}
		return 0.8 + 0.2*rank
	})
	valid, invalid := []figure{size(5)}, []figure{power(5)}
	return &Experiment{
		Name:     "song/test",
		Title:    "Size and power of the sieve's test",
		Note:     "`snp_test` on about 1,000 bids, or 3,000 for Weibull(0.7), with 19 draws. The designs are ours. In the two clumps, half of the bids are uniform on [0, 0.3] and half on [0.9, 1].",
		function: "snp_test",
		args:     withDraws(19),
		measure:  rejections,
		methods:  []method{{label: ourDefault}},
		scenarios: []scenario{
			{name: "chi-square(4), n = 5", samples: 400, draw: of(distuv.ChiSquared{K: 4}, 200, 5), figures: valid},
			{name: "uniform, n = 2", samples: 400, draw: of(design.Uniform, 500, 2), figures: valid},
			{name: "Weibull(0.7), n = 2", samples: 100, draw: of(distuv.Weibull{K: 0.7, Lambda: 1}, 1500, 2), figures: valid},
			{name: "Weibull(2), n = 3", samples: 400, draw: of(distuv.Weibull{K: 2, Lambda: 1}, 333, 3), figures: valid},
			{name: "A linear median", samples: 100, draw: withMedian(0), args: "'x.x', x", figures: valid},
			{name: "A missing quadratic term", samples: 20, draw: withMedian(0.5), args: "'x.x', x", figures: invalid},
			{name: "Two clumps", samples: 20, draw: clumps, figures: invalid},
		},
	}
}
