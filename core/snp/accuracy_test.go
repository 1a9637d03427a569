package snp

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

type smoothLaw interface {
	design.Law
	Prob(x float64) float64
}

func fit(t testing.TB, s auction.Sample, o Options) *model.Model {
	t.Helper()
	m := design.Must(Fit(t.Context(), s, o))
	if m.Status() != model.OK || strings.Contains(m.String(), "did not converge") {
		t.Fatal(m.Message(), m.Warnings())
	}
	return m
}

func stat(m *model.Model, name string) float64 { return design.Must(m.Stat(name, &model.Query{})) }

// errorsOf returns the largest error of the CDF and the L1 error of the density,
// wherever the fit has them.
func errorsOf(m *model.Model, q *model.Query, truth smoothLaw) (largest, l1 float64) {
	const points = 2000
	d, low, high := design.Must(m.Distribution(q)), truth.Quantile(1e-5), truth.Quantile(1-1e-5)
	low, high = max(low-0.3*(high-low), 0), high+0.3*(high-low)
	for k := range points {
		if x := low + (high-low)*(float64(k)+0.5)/points; !math.IsNaN(d.CDF(x)) {
			largest, l1 = max(largest, math.Abs(d.CDF(x)-truth.CDF(x))), l1+math.Abs(d.PDF(x)-truth.Prob(x))*(high-low)/points
		}
	}
	return largest, l1
}

func TestSieveRecoversTheDistribution(t *testing.T) {
	for _, c := range []struct {
		name        string
		law         smoothLaw
		n, bids     int
		largest, l1 float64
		options     Options
	}{
		{"chi-square(3)", distuv.ChiSquared{K: 3}, 5, 1000, 0.025, 0.09, Options{}},
		{"chi-square(4)", distuv.ChiSquared{K: 4}, 5, 1000, 0.025, 0.09, Options{}},
		{"chi-square(5)", distuv.ChiSquared{K: 5}, 5, 1000, 0.025, 0.09, Options{}},
		{"uniform(5, 10)", distuv.Uniform{Min: 5, Max: 10}, 2, 1200, 0.035, 1, Options{}},
		{"uniform(5, 10)", distuv.Uniform{Min: 5, Max: 10}, 4, 1200, 0.035, 1, Options{}},
		{"lognormal(10, 0.2)", distuv.LogNormal{Mu: 10, Sigma: 0.2}, 3, 1200, 0.035, 1, Options{}},
		{"chi-square(4), the paper's settings", distuv.ChiSquared{K: 4}, 5, 1000, 0.045, 0.17,
			Options{Method: Simulated, Guess: Exponential, Scale: 3, Penalty: new(1.0)}},
		{"lognormal(0, 0.5) costs", distuv.LogNormal{Sigma: 0.5}, 4, 1200, 0.035, 1, Options{Options: auction.Options{Side: auction.Procurement}}},
	} {
		t.Run(fmt.Sprint(c.name, " n=", c.n), func(t *testing.T) {
			t.Parallel()
			spec, runs := design.Design{Values: c.law, N: c.n}, 8
			if c.options.Side == auction.Procurement {
				spec.Values = design.Negated{Law: c.law}
			}
			d := design.New(spec)
			var largest, l1 float64
			for seed := range runs {
				s, _ := d.Sample(uint64(seed), c.bids/c.n)
				s = design.WithBids(s, func(_ int, bid float64) float64 { return c.options.Side.Sign() * bid })
				a, b := errorsOf(fit(t, s, c.options), &model.Query{}, c.law)
				largest, l1 = largest+a/float64(runs), l1+b/float64(runs)
			}
			if t.Logf("%s n=%d: CDF %.4f, density %.3f", c.name, c.n, largest, l1); !(largest <= c.largest && l1 <= c.l1) {
				t.Errorf("want at most %g and %g", c.largest, c.l1)
			}
		})
	}
}

// reserved draws auctions of lognormal(0, 0.5) values, times exp(0.5 x) and doubled in
// category b. Reserves do not follow the covariates. Bids come from the textbook
// integral, among potential bidders or among those who pass.
func reserved(seed uint64, auctions int, side auction.Side, actual bool) (s auction.Sample, values []float64) {
	random, sign := design.Random(seed), side.Sign()
	var law design.Law = distuv.LogNormal{Sigma: 0.5}
	if side == auction.Procurement {
		law = design.Negated{Law: law}
	}
	x, category := auction.Numeric{Name: "x"}, auction.Categorical{Name: "c", Levels: []string{"a", "b"}}
	for id := range auctions {
		n, z, level := 3+id%2*2, 2*random.Float64()-1, random.IntN(2)
		worth, reserve := math.Exp(0.5*z)*float64(1+level), sign*math.Exp(0.3-sign*(0.3+0.3*random.Float64()))
		var passing []float64
		for range n {
			if v := law.Quantile(random.Float64()); v > reserve/worth {
				passing = append(passing, v)
			}
		}
		win := func(v float64) float64 { return math.Pow(law.CDF(v), float64(n-1)) }
		if actual {
			win = func(v float64) float64 { return math.Pow(law.CDF(v)-law.CDF(reserve/worth), float64(len(passing)-1)) }
		}
		for _, v := range passing {
			bid, width := v, (v-reserve/worth)/100
			for k := range 100 {
				bid -= width * win(v-width*(float64(k)+0.5)) / win(v)
			}
			s.Bids, s.Counts, s.Auctions = append(s.Bids, sign*max(worth*bid, reserve)), append(s.Counts, n), append(s.Auctions, int64(id))
			s.Reserves, values = append(s.Reserves, sign*reserve), append(values, sign*worth*v)
			x.Values, category.Codes = append(x.Values, z), append(category.Codes, level)
		}
	}
	s.Numeric, s.Categorical = []auction.Numeric{x}, []auction.Categorical{category}
	return s, values
}

func TestReservesThatDifferByAuction(t *testing.T) {
	for _, side := range []auction.Side{auction.Sale, auction.Procurement} {
		for _, actual := range []bool{false, true} {
			t.Run(fmt.Sprint(side, " actual=", actual), func(t *testing.T) {
				t.Parallel()
				s, values := reserved(1, 4000, side, actual)
				m := fit(t, s, Options{Options: auction.Options{Side: side}, ActualRivals: actual})
				design.Near(t, "the slope", stat(m, "coef.x.x"), 0.5, 0.03)
				at := func(x float64, level string) []model.Covariate {
					return []model.Covariate{{Name: "x.x", Number: x}, {Name: "i.c", Level: level}}
				}
				largest, _ := errorsOf(m, &model.Query{Covariates: at(0, "b")}, distuv.LogNormal{Mu: math.Ln2, Sigma: 0.5})
				design.Near(t, "the CDF's error", largest, 0, 0.025)

				sizes, winners := map[int64]int{}, map[int64]float64{}
				for i, id := range s.Auctions {
					if sizes[id]++; sizes[id] == 1 || side.Sign()*(s.Bids[i]-winners[id]) > 0 {
						winners[id] = s.Bids[i]
					}
				}
				var errors, shadings []float64
				for i, bid := range s.Bids {
					q := &model.Query{N: s.Counts[i], Reserve: &s.Reserves[i], Covariates: at(s.Numeric[0].Values[i], "ab"[s.Categorical[0].Codes[i]:][:1])}
					if actual {
						q.N = sizes[s.Auctions[i]]
					}
					if value := design.Must(m.Value(bid, q)); !math.IsNaN(value) {
						errors, shadings = append(errors, math.Abs(value/values[i]-1)), append(shadings, math.Abs(values[i]-bid)/max(values[i], bid))
						design.Near(t, "the bid of a value", design.Must(m.Bid(value, q)), bid, 1e-9)
					}
				}
				slices.Sort(errors)
				slices.Sort(shadings)
				design.Near(t, "bids with a value", float64(len(errors))/stat(m, "bids"), 1, 0.01)
				design.Near(t, "the median error of values", errors[len(errors)/2], 0, 0.01)
				design.Near(t, "the median shading", stat(m, "median_shading"), shadings[len(shadings)/2], 0.008)
				design.Near(t, "participation", stat(m, "participation"), float64(len(s.Bids))/4/4000, 0.015)

				// Revenue is at the centre of the index, where the worth is the median value.
				var paid float64
				for i, id := range s.Auctions {
					paid += winners[id] / float64(sizes[id]) / math.Exp(0.5*s.Numeric[0].Values[i]) / float64(1+s.Categorical[0].Codes[i]) / 4000
				}
				design.Near(t, "revenue", stat(m, "revenue")/stat(m, "median_value"), paid, 0.03)
			})
		}
	}
}

func TestSlopesAreUnbiasedAndTheirErrorsAreTheirSpread(t *testing.T) {
	t.Parallel()
	d, runs := design.New(design.Design{Values: distuv.ChiSquared{K: 4}, N: 3}), 12
	slopes, errors := map[string]float64{"coef.x.a": -0.6, "coef.x.b": 0.5}, map[string][]float64{}
	var drawn *model.Model
	for seed := range runs {
		s, _ := d.Sample(uint64(seed), 1000)
		a, b, random := auction.Numeric{Name: "a"}, auction.Numeric{Name: "b"}, design.Random(uint64(1e6+seed))
		for range 1000 {
			share := random.Float64()
			a.Values, b.Values = append(a.Values, share, share, share), append(b.Values, slices.Repeat([]float64{5 + share + random.NormFloat64()}, 3)...)
		}
		s.Numeric = []auction.Numeric{a, b}
		s = design.WithBids(s, func(i int, bid float64) float64 { return bid * math.Exp(-0.6*a.Values[i]+0.5*b.Values[i]) })
		m := fit(t, s, Options{})
		if seed == 0 {
			drawn = fit(t, s, Options{Options: auction.Options{Boot: 99}})
		}
		median := d.Values.Quantile(0.5) * math.Exp(-0.6*floats.Sum(a.Values)/3000+0.5*floats.Sum(b.Values)/3000)
		errors["median_value"] = append(errors["median_value"], stat(m, "median_value")-median)
		for name, slope := range slopes {
			errors[name] = append(errors[name], stat(m, name)-slope)
		}
		mean := design.Must(m.Distribution(&model.Query{Covariates: []model.Covariate{{Name: "x.a", Number: 0.5}, {Name: "x.b", Number: 5}}})).Mean()
		design.Near(t, "the mean at given covariates", mean/(4*math.Exp(2.2)), 1, 0.07)
	}
	rows := design.Must(drawn.Rows(&model.Query{}))
	for name, own := range errors {
		row := rows[slices.IndexFunc(rows, func(row model.Row) bool { return row.Name == name })]
		spread := floats.Norm(own, 2) / math.Sqrt(float64(runs))
		design.Near(t, "the bias of "+name, floats.Sum(own)/float64(runs), 0, 3*row.SE/math.Sqrt(float64(runs)))
		design.Near(t, "the spread of "+name+" in standard errors", spread/row.SE, 1, 0.5)
		design.Near(t, "the width of its interval", (row.Upper-row.Lower)/row.SE, 4, 1)
	}
}

func TestUnitsOriginAndWeightsChangeNothingElse(t *testing.T) {
	s, _ := design.New(design.Design{Values: distuv.Normal{Mu: 20, Sigma: 1}, N: 3}).Sample(1, 400)
	want := stat(fit(t, s, Options{}), "median_value")
	for _, unit := range []float64{1e-290, 1e290} {
		scaled := design.WithBids(s, func(_ int, bid float64) float64 { return bid * unit })
		design.Near(t, "the median in another unit", stat(fit(t, scaled, Options{}), "median_value")/unit, want, 1e-6)
	}
	far := design.WithBids(s, func(_ int, bid float64) float64 { return bid + 1e7 })
	design.Near(t, "the median far from zero", stat(fit(t, far, Options{}), "median_value")-1e7, want, 0.05)

	twice := auction.Sample{Bids: slices.Repeat(s.Bids, 2), Counts: slices.Repeat(s.Counts, 2)}
	s.Weights = slices.Repeat([]float64{2}, len(s.Bids))
	design.Near(t, "the median with weights", stat(fit(t, s, Options{}), "median_value"), stat(fit(t, twice, Options{}), "median_value"), 1e-5)
}
