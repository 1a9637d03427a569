package replicate

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/auctiondb/auctiondb/internal/design"
)

func weiRisk() []*Experiment { return []*Experiment{riskSets(), riskSize(), riskFit()} }

var (
	kernelAndDefault = []method{{label: papers, args: "'method', 'kernel'"}, {label: ourDefault}}
	twoToSix         = []int{2, 3, 4, 5, 6}
)

// addPowerAuction adds bidders whose values have the CDF (v/top)^power, for which bids have a closed form.
func (s *sample) addPowerAuction(random *rand.Rand, n int, top, power, theta float64) {
	id, strength := s.open(), power*float64(n-1)
	for range n {
		value := top * math.Pow(1-random.Float64(), 1/power)
		s.add(id, n, strength*value/(strength+theta), value)
	}
}

// A riskDesign is one of section 2.5.2. Its identified set for θ ends at edge, and leaves out beyond.
type riskDesign struct {
	number              int
	law                 func(n float64) (top, power float64)
	direction, table    string
	theta, edge, beyond float64
}

var riskDesigns = [2]*riskDesign{
	{1, func(n float64) (float64, float64) { return 100 + n, 1 }, "increasing", "Table 2.2", 0.2, 0.2262, 0.3262},
	{2, func(n float64) (float64, float64) { return 1, 102 - n }, "decreasing", "Table 2.4", 0.5, 0.5, 0.4},
}

// draw gives every count the same number of bids.
func (d *riskDesign) draw(auctions int) func(*rand.Rand) *sample {
	return func(random *rand.Rand) *sample {
		s := &sample{truth: d}
		for _, n := range twoToSix {
			top, power := d.law(float64(n))
			for range auctions * 120 / 174 / n {
				s.addPowerAuction(random, n, top, power, d.theta)
			}
		}
		return s
	}
}

func riskSets() *Experiment {
	// The functions take one bandwidth for all counts, so this is the mean of theirs.
	const doubled = "'bandwidth', (SELECT avg(h) FROM (SELECT 2 * 1.06 * stddev(bid) * pow(count(*), -0.2) AS h FROM bids GROUP BY n))"
	e := &Experiment{
		Name:  "wei/risk-set",
		Title: "Confidence sets for risk aversion",
		Note: "Section 2.5.2: how often `risk_set` leaves out the θ at the edge of the identified set (size) and one 0.1 beyond it (power), from L auctions, with 99 draws. " +
			"Published figures are from Tables 2.2 and 2.4, with 300 samples of 299 draws: the columns QS, or PA for `plugin`, at the bandwidth factor c = 1 unless stated. " +
			"The row with c = 2 is the paper's best for design 1, as c = 1 is for design 2.",
		function: "risk_set",
		args:     withDraws(99),
		measure: func(f *fit) readings {
			d, lower, upper := f.truth.(*riskDesign), f.stat("crra_lower"), f.stat("crra_upper")
			if math.IsNaN(lower) && math.IsNaN(upper) { // an empty set, which rejects every θ
				return readings{"edge": 1, "beyond": 1}
			}
			return readings{"edge": 1 - within(1-d.edge, lower, upper), "beyond": 1 - within(1-d.beyond, lower, upper)}
		},
		methods: kernelAndDefault,
	}
	for _, c := range []struct {
		design, auctions int
		variant          string
		size, power      string
	}{
		{1, 174, "", "0.110", "0.097"}, {1, 870, "", "0.040", "0.227"}, {1, 1740, "", "0.043", "0.340"},
		{1, 1740, ", c = 2", "0.053", "0.610"}, {1, 1740, ", plugin", "0.020", "0.237"},
		{2, 174, "", "0.067", "0.123"}, {2, 870, "", "0.083", "0.403"}, {2, 1740, "", "0.043", "0.733"},
		{2, 1740, ", plugin", "0.013", "0.577"},
	} {
		d := riskDesigns[c.design-1]
		s := scenario{
			name: fmt.Sprintf("Design %d, L = %d%s", d.number, c.auctions, c.variant), samples: 200,
			draw: d.draw(c.auctions), args: fmt.Sprintf("'direction', '%s'", d.direction),
			figures: []figure{size(5).reading("edge").from(d.table, c.size), power(5).reading("beyond").from(d.table, c.power)},
		}
		if c.auctions == 1740 && c.variant != ", plugin" {
			s.samples = 500
		}
		switch c.variant {
		case ", c = 2":
			s.args, s.without = s.args+", "+doubled, []string{ourDefault}
		case ", plugin":
			s.args += ", 'critical', 'plugin'"
		}
		e.scenarios = append(e.scenarios, s)
	}
	return e
}

func riskSize() *Experiment {
	return &Experiment{
		Name:     "wei/risk-test",
		Title:    "Size where values do not move with n",
		Note:     "`risk_test` of the true `crra`, 0.5, with 1,200 bids at each n from 2 to 6 and 99 draws. Every inequality binds, which is the hardest case. The design is ours.",
		function: "risk_test",
		args:     "'crra', 0.5, " + withDraws(99),
		measure:  rejections,
		methods:  []method{{label: "plugin", args: "'critical', 'plugin'"}, {label: ourDefault}},
		scenarios: []scenario{{name: "lognormal(0, 0.5)", samples: 1000, figures: []figure{size(5)},
			draw: equilibrium(design.Design{Values: lognormal, CRRA: 0.5}, bidsEach(1200), twoToSix...)}},
	}
}

// spread is the standard deviation of the reading "error", given its square too.
func spread(name string) figure {
	return figure{name: name, needs: []string{"error", "squares"}, of: func(m []float64) float64 { return math.Sqrt(max(m[1]-m[0]*m[0], 0)) }}
}

// crraErrors measures an estimate of risk aversion.
func crraErrors(f *fit) readings {
	truth := f.design().CRRA
	miss := f.stat("crra") - truth
	return readings{"error": miss, "squares": square(miss), "covered": f.covers("crra", truth)}
}

func riskFit() *Experiment {
	errors := []figure{mean("Bias", "error"), spread("Standard deviation")}
	return &Experiment{
		Name:     "wei/risk-fit",
		Title:    "Estimates of risk aversion",
		Note:     "`risk_fit`'s `crra`, which is truly 0.5, from 2,000 bids at each of n = 2 and 4. Intervals are from 1,000 bids at each of n = 2, 3 and 5, and 99 draws. The designs are ours.",
		function: "risk_fit",
		measure:  crraErrors,
		methods:  kernelAndDefault,
		scenarios: []scenario{
			{name: "uniform", samples: 200, figures: errors, draw: equilibrium(design.Design{Values: design.Uniform, CRRA: 0.5}, bidsEach(2000), 2, 4)},
			{name: "lognormal(0, 0.5)", samples: 200, figures: errors, draw: equilibrium(design.Design{Values: lognormal, CRRA: 0.5}, bidsEach(2000), 2, 4)},
			{name: "lognormal(0, 0.5), three counts", samples: 60, args: withDraws(99), without: []string{papers}, figures: []figure{coverage("Coverage", "covered")},
				draw: equilibrium(design.Design{Values: lognormal, CRRA: 0.5}, bidsEach(1000), 2, 3, 5)},
		},
	}
}
