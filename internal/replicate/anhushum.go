package replicate

import (
	"fmt"
	"math"
	"math/rand/v2"
)

func anHuShum() []*Experiment { return []*Experiment{hiddenBids(), hiddenValues()} }

// hiddenReserve is implied by footnote 18, in which bids start at 0.3.
const hiddenReserve = 0.3

var hiddenCounts = []int{2, 3, 4}

// hiddenBid is the paper's (25).
func hiddenBid(value float64, n int) float64 {
	return (float64(n-1)*value + hiddenReserve*math.Pow(hiddenReserve/value, float64(n-1))) / float64(n)
}

// hidden draws the design of section 4. The column n is the number of bids, and z the true count, which no fit is given.
func hidden(auctions int) func(*rand.Rand) *sample {
	return func(random *rand.Rand) *sample {
		s := &sample{}
		for id := range int64(auctions) {
			n := hiddenCounts[random.IntN(len(hiddenCounts))]
			var passing []float64
			for range n {
				if value := random.Float64(); value > hiddenReserve {
					passing = append(passing, value)
				}
			}
			for _, value := range passing {
				s.add(id, len(passing), hiddenBid(value, n), value)
				s.z = append(s.z, float64(n))
			}
		}
		return s
	}
}

// hiddenMethods begins with the paper's naive estimator, which takes the number of bids for the
// count. Two of the methods may have a measure of their own, since they have less to read.
func hiddenMethods(naive, spectral func(*fit) readings) []method {
	reserve := fmt.Sprint("'reserve', ", hiddenReserve)
	return []method{
		{label: "gpv_fit", function: "gpv_fit", measure: naive},
		{label: papers, args: reserve + ", 'method', 'spectral'", measure: spectral},
		{label: ourDefault, args: reserve},
	}
}

func hiddenBids() *Experiment {
	e := &Experiment{
		Name:  "an-hu-shum/bids",
		Title: "Bids by the hidden count",
		Note: "Section 4: `latent_fit` where 2, 3 or 4 bidders have uniform values and a reserve of 0.3, and only bids are recorded. " +
			"Figures are the largest errors of the CDF of bids. The paper shows its results, for 400 and 1,000 auctions, only as pictures. `gpv_fit` is its naive estimator. " +
			"A fit fails for a count to which it gives no auctions.",
		function: "latent_fit",
		args:     byAuction,
		measure: func(f *fit) readings {
			r := readings{}
			for _, n := range hiddenCounts {
				ranks, name := grid(0.005, 1, 200), fmt.Sprint(n)
				bids := make([]float64, len(ranks))
				for k, rank := range ranks {
					bids[k] = hiddenBid(hiddenReserve+(1-hiddenReserve)*rank, n)
				}
				for k, cdf := range f.at("model_cdf", bids, "'of', 'bid'", "'n', "+name) {
					r[name] = max(r[name], math.Abs(cdf-ranks[k]))
				}
			}
			return r
		},
		methods: hiddenMethods(nil, nil),
	}
	var figures []figure
	for _, n := range hiddenCounts {
		figures = append(figures, meanError(fmt.Sprint(n, " bidders"), fmt.Sprint(n)))
	}
	e.scenarios = []scenario{
		{name: "400 auctions", samples: 100, draw: hidden(400), figures: figures},
		{name: "1,000 auctions", samples: 100, draw: hidden(1000), figures: figures},
		{name: "10,000 auctions", samples: 32, draw: hidden(10_000), figures: figures},
	}
	return e
}

func hiddenValues() *Experiment {
	valuesAt := func(f *fit, count string) readings {
		fitted := f.fitted(count)
		compared := func(i int) bool { return f.Counts[i] > 1 && f.values[i] > 0.335 && f.values[i] < 0.965 }
		var all, missing float64
		for i, value := range fitted {
			if compared(i) {
				if all++; math.IsNaN(value) {
					missing++
				}
			}
		}
		return readings{"missing": missing / all, "squares": f.meanSquare(fitted, func(i int) bool { return compared(i) && !math.IsNaN(fitted[i]) })}
	}
	estimates := func(f *fit) readings {
		r := valuesAt(f, "z")
		for _, n := range hiddenCounts {
			r["largest"] = max(r["largest"], math.Abs(f.stat("participation", fmt.Sprint("'n', ", n))-(1-hiddenReserve)))
		}
		r["near"] = within(r["largest"], 0, 0.03)
		return r
	}
	binomial := size(5).reading("binomial")
	binomial.name = "Size of the binomial test"
	e := &Experiment{
		Name:  "an-hu-shum/values",
		Title: "Values and participation",
		Note: "The same design. The error of values is a root mean square at ranks 0.05 to 0.95, in auctions with two or more bids, over the bids that get a value. " +
			"`latent_fit` is read at the true count. The true participation is 0.7 at every count.",
		function: "latent_fit",
		args:     byAuction,
		measure: func(f *fit) readings {
			r := estimates(f)
			r["binomial"] = within(f.stat("binomial_p_value"), 0, 0.05)
			return r
		},
		methods: hiddenMethods(func(f *fit) readings { return valuesAt(f, "n") }, estimates),
	}
	figures := []figure{rootMean("Error of values", "squares"), mean("Share of bids without a value", "missing"),
		meanError("Largest error of participation", "largest"), share("All three within 0.03", "near"), binomial}
	e.scenarios = []scenario{
		{name: "1,000 auctions", samples: 64, draw: hidden(1000), figures: figures},
		{name: "10,000 auctions", samples: 300, draw: hidden(10_000), figures: figures},
	}
	return e
}
