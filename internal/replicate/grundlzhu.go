package replicate

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/internal/design"
)

func grundlZhu() []*Experiment {
	return []*Experiment{beliefValues(), beliefRisk(), beliefInstrument(), beliefVolume(), shocks(), shockAndBelief(), beliefCoverage(), beliefTest(), beliefBounds()}
}

var (
	oneToTwo = distuv.Uniform{Min: 1, Max: 2}
	// optimists are the bidders of the paper's footnote 13. Their belief_gap is 1/8.
	optimists = design.Design{Values: design.Uniform, Belief: design.Linear{Tilt: 0.5}}

	sieveAndDefault = []method{{label: papers, args: "'method', 'sieve'"}, {label: ourDefault}}
)

// centralValues returns the true values at ranks 0.1 to 0.9 among those who bid.
func (s *sample) centralValues() []float64 {
	d, points := s.design(), grid(0.1, 0.9, 81)
	for k, rank := range points {
		points[k] = d.Values.Quantile(d.Excluded() + (1-d.Excluded())*rank)
	}
	return points
}

func beliefError(f *fit) float64 {
	return f.largestError(f.centralValues(), f.design().Belief.CDF, "'of', 'belief'")
}

func beliefValues() *Experiment {
	values := func(f *fit) readings { return readings{"squares": f.meanSquare(f.fitted("n"), f.central(0.1))} }
	reserved := optimists
	reserved.Reserve = 0.3
	figures := []figure{rootMean("Error of values", "squares"), meanError("Largest error of the belief", "belief")}
	return &Experiment{
		Name:  "grundl-zhu/values",
		Title: "Values under biased beliefs",
		Note: "The paper has no simulation, and we lack its timber sample, so nothing is published for any of its experiments. This is the example of its footnote 13, " +
			"uniform values and the belief `linear(0.5)`, at n = 2 and 4. Errors are at ranks 0.1 to 0.9, and that of values is a root mean square. The paper's method is `belief_fit`'s `sieve`.",
		function: "belief_fit",
		args:     byAuction,
		measure: func(f *fit) readings {
			r := values(f)
			r["belief"] = beliefError(f)
			return r
		},
		methods: append([]method{{label: "gpv_fit", function: "gpv_fit", measure: values}}, sieveAndDefault...),
		scenarios: []scenario{
			{name: "2,000 bids each", samples: 30, draw: equilibrium(optimists, bidsEach(2000), 2, 4), figures: figures},
			{name: "20,000 bids each", samples: 16, draw: equilibrium(optimists, bidsEach(20_000), 2, 4), figures: figures},
			{name: "20,000 bidders each, reserve 0.3", samples: 30, draw: equilibrium(reserved, bidsEach(20_000), 2, 4), args: "'reserve', 0.3", without: []string{papers}, figures: figures},
		},
	}
}

func beliefRisk() *Experiment {
	averse := optimists
	averse.CRRA = 0.5
	return &Experiment{
		Name:      "grundl-zhu/risk",
		Title:     "Risk aversion apart from beliefs",
		Note:      "Corollary 1: the same bidders with a `crra` of 0.5, which `belief_fit` estimates.",
		function:  "belief_fit",
		args:      "'crra', 'estimate'",
		measure:   crraErrors,
		methods:   []method{{label: ourDefault}},
		scenarios: []scenario{{name: "100,000 bids each", samples: 32, draw: equilibrium(averse, bidsEach(100_000), 2, 4), figures: []figure{mean("Bias", "error"), spread("Standard deviation")}}},
	}
}

func beliefInstrument() *Experiment {
	draw := func(random *rand.Rand) *sample {
		s := &sample{}
		for range 20_000 {
			z, appeal := random.IntN(3), random.IntN(3)
			for s.addPowerAuction(random, 2+z+appeal, 1+float64(appeal)/4, 1, 1); len(s.z) < len(s.Bids); {
				s.z = append(s.z, float64(z))
			}
		}
		return s
	}
	return &Experiment{
		Name:      "grundl-zhu/instrument",
		Title:     "Counts that go with values",
		Note:      "Corollary 2: better auctions draw more bidders, whose beliefs are correct, so the true `belief_gap` is 0.",
		function:  "belief_fit",
		measure:   func(f *fit) readings { return readings{"gap": f.stat("belief_gap")} },
		methods:   []method{{label: "No instrument"}, {label: ourDefault, args: "'instrument', z"}},
		scenarios: []scenario{{name: "20,000 auctions", samples: 10, draw: draw, figures: []figure{meanError("belief_gap", "gap")}}},
	}
}

func shocks() *Experiment {
	shading := func(f *fit) readings {
		truth := make([]float64, len(f.values))
		for i, value := range f.values {
			truth[i] = 1 - f.Bids[i]/value
		}
		return readings{"shading": square(f.stat("median_shading") - design.Median(truth))}
	}
	shocked := design.Design{Values: oneToTwo, Shock: 0.2}
	figures := []figure{rootMean("Error of shock_sd", "shock"), rootMean("Error of median_shading", "shading")}
	return &Experiment{
		Name:     "grundl-zhu/shock",
		Title:    "Unobserved heterogeneity",
		Note:     "Root mean squared errors of `hetero_fit`, from 4,000 auctions with values uniform on [1, 2] and a log shock whose standard deviation is 0.2.",
		function: "hetero_fit",
		args:     byAuction,
		measure: func(f *fit) readings {
			r := shading(f)
			r["shock"] = square(f.stat("shock_sd") - shocked.Shock)
			return r
		},
		methods: []method{{label: "gpv_fit", function: "gpv_fit", measure: shading}, {label: ourDefault}},
		scenarios: []scenario{
			{name: "n = 2", samples: 32, draw: equilibrium(shocked, auctionsEach(4000), 2), figures: figures},
			{name: "n = 2 and 4", samples: 32, draw: equilibrium(shocked, auctionsEach(2000), 2, 4), figures: figures},
		},
	}
}

func shockAndBelief() *Experiment {
	from := func(low float64) func(*rand.Rand) *sample {
		return equilibrium(design.Design{Values: design.Linear{Shift: low}, Belief: design.Linear{Tilt: 0.5, Shift: low}, Shock: 0.2}, auctionsEach(10_000), 2, 4)
	}
	figures := []figure{meanError("Error of shock_sd", "shock"), meanError("Error of belief_gap", "gap"), meanError("Largest error of the belief", "belief")}
	return &Experiment{
		Name:     "grundl-zhu/shock-and-belief",
		Title:    "A shock and a belief together",
		Note:     "Appendix C: mean absolute errors of the sieve, with that shock, the belief `linear(0.5)` and 10,000 auctions at each of n = 2 and 4.",
		function: "belief_fit",
		args:     byAuction,
		measure: func(f *fit) readings {
			return readings{"shock": math.Abs(f.stat("shock_sd") - 0.2), "gap": math.Abs(f.stat("belief_gap") - 0.125), "belief": beliefError(f)}
		},
		methods: sieveAndDefault[:1],
		scenarios: []scenario{
			{name: "Values on [1, 2]", samples: 16, draw: from(1), figures: figures},
			{name: "Values on [0, 1]", samples: 16, draw: from(0), figures: figures},
		},
	}
}

func beliefCoverage() *Experiment {
	covering := func(truth map[string]float64) func(*fit) readings {
		return func(f *fit) readings {
			r := readings{}
			for name, x := range truth {
				r[name] = f.covers(name, x)
			}
			return r
		}
	}
	const beliefs, shock = "belief_fit", "hetero_fit"
	median := coverage("median_value", "median_value")
	return &Experiment{
		Name:  "grundl-zhu/coverage",
		Title: "Coverage of beliefs and shocks",
		Note:  "95% intervals from 99 draws, with 600 auctions at each of n = 2 and 4.",
		args:  withDraws(99),
		methods: []method{
			{label: beliefs, function: beliefs, measure: covering(map[string]float64{"median_value": 0.5, "belief_gap": 0.125})},
			{label: shock, function: shock, measure: covering(map[string]float64{"median_value": 1.5, "shock_sd": 0.2})},
		},
		scenarios: []scenario{
			{name: "The belief linear(0.5)", samples: 200, draw: equilibrium(optimists, auctionsEach(600), 2, 4), without: []string{shock},
				figures: []figure{median, coverage("belief_gap", "belief_gap")}},
			{name: "uniform(1, 2), with a shock", samples: 100, draw: equilibrium(design.Design{Values: oneToTwo, Shock: 0.2}, auctionsEach(600), 2, 4), without: []string{beliefs},
				figures: []figure{median, coverage("shock_sd", "shock_sd")}},
		},
	}
}

func beliefTest() *Experiment {
	of := func(d design.Design) func(*rand.Rand) *sample { return equilibrium(d, auctionsEach(2000), 2, 4) }
	valid := []figure{size(5)}
	return &Experiment{
		Name:     "grundl-zhu/test",
		Title:    "The test of correct beliefs",
		Note:     "`belief_test` on 2,000 auctions at each of n = 2 and 4, with 99 draws. Only the sieve allows for a shock.",
		function: "belief_test",
		args:     withDraws(99),
		measure:  rejections,
		methods:  sieveAndDefault,
		scenarios: []scenario{
			{name: "uniform", samples: 300, draw: of(design.Design{Values: design.Uniform}), figures: valid},
			{name: "lognormal(0, 0.5), crra 0.3", samples: 300, draw: of(design.Design{Values: lognormal, CRRA: 0.3}), args: "'crra', 0.3", figures: valid},
			{name: "uniform(1, 2), with a shock", samples: 300, draw: of(design.Design{Values: oneToTwo, Shock: 0.2}), without: []string{ourDefault}, figures: valid},
			{name: "The belief linear(0.5)", samples: 100, draw: of(optimists), figures: []figure{power(5)}},
		},
	}
}

func beliefBounds() *Experiment {
	of := func(d design.Design) func(*rand.Rand) *sample { return equilibrium(d, bidsEach(2000), 2, 4) }
	figures := []figure{mean("Share of points within the bounds", "within"), mean("Mean width", "width")}
	return &Experiment{
		Name:     "grundl-zhu/bounds",
		Title:    "Bounds on the CDF of values",
		Note:     "Theorem 4: `bounds_fit` at ranks 0.1 to 0.9, from 2,000 bids at each of n = 2 and 4, with uniform values. The optimists break its assumption.",
		function: "bounds_fit",
		measure: func(f *fit) readings {
			r, points := readings{}, f.centralValues()
			lower, upper := f.at("model_cdf", points, "'of', 'lower'"), f.at("model_cdf", points, "'of', 'upper'")
			for k, v := range points {
				r["within"] += within(f.design().Values.CDF(v), lower[k], upper[k])
				r["width"] += (upper[k] - lower[k]) / float64(len(points))
			}
			r["within"] /= float64(len(points))
			return r
		},
		methods: []method{{label: ourDefault}},
		scenarios: []scenario{
			{name: "crra 0.5", samples: 100, draw: of(design.Design{Values: design.Uniform, CRRA: 0.5}), figures: figures},
			{name: "Pessimists, linear(-0.6)", samples: 100, draw: of(design.Design{Values: design.Uniform, Belief: design.Linear{Tilt: -0.6}}), figures: figures},
			{name: "Optimists, linear(0.5)", samples: 100, draw: of(optimists), figures: figures},
		},
	}
}
