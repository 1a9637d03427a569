package belief_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/belief"
	"github.com/auctiondb/auctiondb/core/gpv"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

func bidsEach(bids int) func(int) int { return func(n int) int { return bids / n } }

// valueError is the root mean squared error of the values behind bids, at ranks 0.1 to 0.9.
func valueError(m *model.Model, s auction.Sample, values []float64, law design.Law) float64 {
	var squares []float64
	for i, value := range values {
		if rank := law.CDF(value); rank >= 0.1 && rank <= 0.9 {
			squares = append(squares, math.Pow(design.Must(m.Value(s.Bids[i], &model.Query{N: s.Counts[i]}))-value, 2))
		}
	}
	return math.Sqrt(stat.Mean(squares, nil))
}

func TestValuesAndBeliefsAreRecovered(t *testing.T) {
	biased := design.Design{Values: design.Uniform, Belief: optimistic}
	reserved := biased
	reserved.Reserve = 0.3
	for _, c := range []struct {
		name           string
		design         design.Design
		bids           int
		counts         []int
		values, belief float64
	}{
		{"2,000 bids", biased, 2000, []int{2, 4}, 0.025, 0.09},
		{"20,000 bids", biased, 20_000, []int{2, 4}, 0.01, 0.04},
		{"four counts", biased, 2000, []int{2, 3, 5, 8}, 0.02, 0.07},
		{"a reserve", reserved, 20_000, []int{2, 4}, 0.015, 0.04},
		{"pessimists", design.Design{Values: distuv.LogNormal{Sigma: 0.5}, Belief: distuv.LogNormal{Mu: 0.2, Sigma: 0.5}}, 20_000, []int{2, 4}, 0.02, 0.05},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			draw, runs := market(c.design, bidsEach(c.bids), c.counts...), 3
			var own, plain, believed float64
			for seed := range runs {
				s, values := draw(seed)
				var o belief.Options
				if c.design.Reserve > 0 {
					o.Reserve = &c.design.Reserve
				}
				m := design.Must(belief.Fit(t.Context(), s, o))
				own += valueError(m, s, values, c.design.Values) / float64(runs)
				plain += valueError(design.Must(gpv.Fit(t.Context(), s, gpv.Options{Reserve: o.Reserve})), s, values, c.design.Values) / float64(runs)
				believed += largestError(m, "belief", c.design.Belief, c.design.Values) / float64(runs)
			}
			t.Logf("values %.4f, where GPV has %.4f; belief %.4f", own, plain, believed)
			slack := 1 + 1.5/math.Sqrt(float64(runs))
			design.Near(t, "the error of values", own, 0, c.values*slack)
			design.Near(t, "the error of the belief", believed, 0, c.belief*slack)
		})
	}
}

func TestRiskAversionIsToldFromBeliefs(t *testing.T) {
	t.Parallel()
	draw := market(design.Design{Values: design.Uniform, Belief: optimistic, CRRA: 0.5}, bidsEach(100_000), 2, 4)
	errors := make([]float64, 3)
	for seed := range errors {
		s, _ := draw(seed)
		errors[seed] = read(design.Must(belief.Fit(t.Context(), s, belief.Options{EstimateCRRA: true})), "crra") - 0.5
	}
	bias, spread := stat.MeanStdDev(errors, nil)
	t.Logf("bias %.3f, standard deviation %.3f", bias, spread)
	design.Near(t, "the error of crra", math.Hypot(bias, spread), 0, 0.07)
}

func TestAnInstrumentRemovesTheBiasOfEndogenousCounts(t *testing.T) {
	t.Parallel()
	// Better tracts draw more bidders, who have correct beliefs. Values are uniform up to 1 + appeal/4.
	var s auction.Sample
	var instrument, control []float64
	random := design.Random(1)
	for id := range 20_000 {
		z, appeal := random.IntN(3), random.IntN(3)
		n := 2 + z + appeal
		for range n {
			s.Bids = append(s.Bids, (1+float64(appeal)/4)*random.Float64()*float64(n-1)/float64(n))
			s.Counts, s.Auctions = append(s.Counts, n), append(s.Auctions, int64(id))
			instrument, control = append(instrument, float64(z)), append(control, float64(appeal))
		}
	}
	naive := read(design.Must(belief.Fit(t.Context(), s, belief.Options{})), "belief_gap")
	for name, o := range map[string]belief.Options{"instrument": {Instrument: instrument}, "control": {Control: control}} {
		m := design.Must(belief.Fit(t.Context(), s, o))
		if t.Logf("belief_gap is %.3f with the %s, and %.3f without", read(m, "belief_gap"), name, naive); read(m, "belief_gap") > 0.04 || naive < 0.15 {
			t.Errorf("the %s did not remove the bias", name)
		}
		design.Near(t, "a value among three", design.Must(m.Value(0.4, &model.Query{N: 3})), 0.6, 0.02)
		design.Near(t, "revenue among two", design.Must(m.Market(&model.Query{N: 2})).Outcome(nil).Revenue, 1.0/3, 0.015)
	}
	for i := range instrument {
		instrument[i] = float64(s.Auctions[i] % 2)
	}
	if m := design.Must(belief.Fit(t.Context(), s, belief.Options{Instrument: instrument})); m.Status() != model.NotIdentified {
		t.Errorf("an irrelevant instrument gives %s", m.Message())
	}
}

// perUnit draws bids for uniform values and correct beliefs, by small steps along the first-order
// condition b' = (n-1) Λ(x (v - b)) / (x v), where Λ = U/U' and x is the volume.
func perUnit(random *rand.Rand, auctions int, lambda func(surplus float64) float64) (s auction.Sample, volumes, values []float64) {
	const steps = 20_000
	var tables [2][20][]float64
	for id := range auctions {
		count, size := random.IntN(2), random.IntN(20)
		n, volume, bids := 2+2*count, math.Exp(3*float64(size)/19), &tables[count][size]
		for k := len(*bids); k <= steps; k++ {
			var bid float64
			if v := float64(k) / steps; k > 10 {
				bid = (*bids)[k-1] + float64(n-1)*lambda(volume*(v-1.0/steps-(*bids)[k-1]))/(volume*v*steps)
			}
			*bids = append(*bids, bid)
		}
		for range n {
			k := 100 + random.IntN(steps-100)
			s.Bids, s.Counts, s.Auctions = append(s.Bids, (*bids)[k]), append(s.Counts, n), append(s.Auctions, int64(id))
			volumes, values = append(volumes, volume), append(values, float64(k)/steps)
		}
	}
	return s, volumes, values
}

func TestVolumeTellsConstantFromIncreasingRiskAversion(t *testing.T) {
	for name, c := range map[string]struct {
		lambda, utility, aversion func(z float64) float64
	}{
		"constant": {func(z float64) float64 { return z / 0.6 }, func(z float64) float64 { return math.Pow(z, 0.6) }, func(float64) float64 { return 0.4 }},
		"increasing": {func(z float64) float64 { return math.Expm1(z) }, func(z float64) float64 { return math.Expm1(-z) / math.Expm1(-1) },
			func(z float64) float64 { return z }},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, volumes, values := perUnit(design.Random(1), 30_000, c.lambda)
			m := design.Must(belief.Fit(t.Context(), s, belief.Options{Volume: volumes}))
			high := c.aversion(read(m, "surplus_high"))
			t.Logf("crra %.2f and %.2f, for the true %.2f and %.2f", read(m, "crra"), read(m, "crra_high"), c.aversion(0), high)
			design.Near(t, "the rise", read(m, "crra_rise"), high-c.aversion(0), 0.2)
			utility := design.Must(m.Distribution(&model.Query{Of: "utility"}))
			for _, z := range []float64{0.3, 1, 1.5} {
				design.Near(t, "the utility", utility.CDF(z), c.utility(z), 0.06)
			}
			var errors []float64
			for i, bid := range s.Bids[:3000] {
				if value := design.Must(m.Value(bid, &model.Query{N: s.Counts[i], Volume: &volumes[i]})); !math.IsNaN(value) {
					errors = append(errors, math.Abs(value-values[i]))
				}
			}
			design.Near(t, "the share of bids with a value", float64(len(errors))/3000, 1, 0.02)
			design.Near(t, "the error of values", stat.Mean(errors, nil), 0, 0.015)
		})
	}
}

func TestIntervalsCoverTheBeliefAndTheShock(t *testing.T) {
	for name, c := range map[string]struct {
		design design.Design
		method belief.Method
		truth  map[string]float64
	}{
		"quantile": {design.Design{Values: design.Uniform, Belief: optimistic}, belief.Quantile, map[string]float64{"median_value": 0.5, "belief_gap": 0.125}},
		"shock":    {design.Design{Values: oneToTwo, Shock: 0.2}, belief.Sieve, map[string]float64{"median_value": 1.5, "shock_sd": 0.2}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			draw, runs, hits := market(c.design, each(600), 2, 4), 3, map[string]int{}
			for seed := range runs {
				s, _ := draw(seed)
				var o belief.Options
				o.Boot = 59
				m := design.Must(belief.Fit(t.Context(), s, o))
				if c.method == belief.Sieve {
					m = design.Must(belief.FitShock(t.Context(), s, o.ShockOptions))
				}
				for _, row := range design.Must(m.Rows(&model.Query{})) {
					if row.Lower <= c.truth[row.Name] && c.truth[row.Name] <= row.Upper {
						hits[row.Name]++
					}
				}
			}
			for row := range c.truth {
				design.Rate(t, row, hits[row], runs, 0.9, 1)
			}
		})
	}
}
