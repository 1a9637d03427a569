package gpv_test

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/gpv"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

// valueError is the root mean squared error of the values behind the bids at
// ranks 0.05 to 0.95, from samples of 1,200 bids.
func valueError(t *testing.T, d *design.Design, options gpv.Options, samples int) float64 {
	var squares, count float64
	sign := options.Side.Sign()
	if d.Reserve > 0 {
		options.Reserve = new(sign * d.Reserve)
	}
	for seed := range samples {
		sample, truth := d.Sample(uint64(seed), int(1200/float64(d.N)/(1-d.Excluded())))
		sample = design.WithBids(sample, func(_ int, bid float64) float64 { return sign * bid })
		for i, value := range valuesOf(fit(t, sample, options), sample) {
			if rank := (d.Values.CDF(truth[i]) - d.Excluded()) / (1 - d.Excluded()); rank >= 0.05 && rank <= 0.95 {
				squares, count = squares+square(sign*value-truth[i]), count+1
			}
		}
	}
	return math.Sqrt(squares / count)
}

func TestDefaultBeatsTheBetterKernel(t *testing.T) {
	t.Parallel()
	twoClumps := design.Mixture{distuv.Normal{Mu: 0.8, Sigma: 0.15}, distuv.Normal{Mu: 1.6, Sigma: 0.2}}
	// The errors of a plain triweight kernel at the better of two bandwidths,
	// 1.06 σ N^(-1/5) and 2.978 times that, measured apart from this code.
	cases := []struct {
		design.Design
		kernel float64
	}{
		{design.Design{Name: "uniform", Values: design.Uniform, N: 2}, 0.0269},
		{design.Design{Name: "uniform", Values: design.Uniform, N: 4}, 0.0136},
		{design.Design{Name: "lognormal(0, 0.5)", Values: lognormal, N: 3}, 0.0215},
		{design.Design{Name: "lognormal(0, 1)", Values: distuv.LogNormal{Sigma: 1}, N: 5}, 0.0582},
		{design.Design{Name: "chi-square(4)", Values: distuv.ChiSquared{K: 4}, N: 5}, 0.0786},
		{design.Design{Name: "exponential(1)", Values: distuv.Exponential{Rate: 1}, N: 2}, 0.0536},
		{design.Design{Name: "two normals", Values: twoClumps, N: 4}, 0.0239},
		{design.Design{Name: "power(2)", Values: design.Power(2), N: 3}, 0.0129},
		{design.Design{Name: "uniform, reserve 0.3", Values: design.Uniform, N: 4, Reserve: 0.3}, 0.0159},
	}
	var logs float64
	for _, c := range cases {
		d := design.New(c.Design)
		spline := valueError(t, d, gpv.Options{}, 20)
		kernel, isotonic := valueError(t, d, gpv.Options{Method: gpv.Kernel}, 5), valueError(t, d, gpv.Options{Method: gpv.Isotonic}, 5)
		t.Logf("%-21s n=%d  spline %.4f  ratio %.2f  kernel %.4f  isotonic %.4f", c.Name, c.N, spline, spline/c.kernel, kernel, isotonic)
		if !(spline <= 1.15*c.kernel && kernel < 2*c.kernel && isotonic < 2.2*c.kernel) {
			t.Errorf("%s is too far from %g", c.Name, c.kernel)
		}
		design.Near(t, "the error in procurement", valueError(t, d, gpv.Options{Options: auction.Options{Side: auction.Procurement}}, 1),
			valueError(t, d, gpv.Options{}, 1), 1e-9)
		logs += math.Log(spline / c.kernel)
	}
	mean := math.Exp(logs / float64(len(cases)))
	if t.Logf("geometric mean %.3f", mean); !(mean <= 0.75) {
		t.Error("the geometric mean is above 0.75")
	}
}

// checkQuantiles holds a fit's quantiles and densities against the truth.
func checkQuantiles(t *testing.T, m *model.Model, truth distuv.LogNormal, ranks ...float64) {
	t.Helper()
	d := design.Must(m.Distribution(&model.Query{}))
	for _, rank := range ranks {
		x := truth.Quantile(rank)
		design.Near(t, "a quantile's ratio to the truth", d.Quantile(rank)/x, 1, 0.025)
		design.Near(t, "the CDF", d.CDF(x), rank, 0.015)
	}
}

func winners(s auction.Sample) (w auction.Sample) {
	for i, bid := range s.Bids {
		if last := len(w.Bids) - 1; i > 0 && s.Auctions[i] == s.Auctions[i-1] {
			w.Bids[last] = max(w.Bids[last], bid)
		} else {
			w.Bids, w.Counts = append(w.Bids, bid), append(w.Counts, s.Counts[i])
		}
	}
	return w
}

func TestEachSettingRecoversTheValues(t *testing.T) {
	t.Parallel()
	draw := func(d design.Design) auction.Sample {
		d.Values, d.N = lognormal, 3
		sample, _ := design.New(d).Sample(1, 60_000)
		return sample
	}
	plain, reserved, averse := draw(design.Design{}), draw(design.Design{Reserve: 0.8}), draw(design.Design{Reserve: 0.8, CRRA: 0.4})
	reserve, participation := new(0.8), 1-lognormal.CDF(0.8)
	for name, method := range methods {
		t.Run(name, func(t *testing.T) {
			checkQuantiles(t, fit(t, plain, gpv.Options{Method: method}), lognormal, 0.1, 0.5, 0.8)
			checkQuantiles(t, fit(t, winners(plain), gpv.Options{Method: method, WinnersOnly: true}), lognormal, 0.3, 0.5, 0.8)
			checkQuantiles(t, fit(t, averse, gpv.Options{Method: method, Reserve: reserve, CRRA: 0.4}), lognormal, 0.4, 0.6, 0.8)
			options := gpv.Options{Method: method, Reserve: reserve, WinnersOnly: true, Participation: participation}
			checkQuantiles(t, fit(t, winners(reserved), options), lognormal, 0.45, 0.6, 0.8)
		})
	}
	for _, density := range []gpv.Density{gpv.QuantileDensity, gpv.PseudoDensity} {
		for _, m := range []*model.Model{
			fit(t, reserved, gpv.Options{Density: density, Reserve: reserve}),
			fit(t, winners(plain), gpv.Options{Density: density, WinnersOnly: true}),
		} {
			for _, x := range []float64{0.9, 1.2, 1.6} {
				design.Near(t, "the density", design.Must(m.Distribution(&model.Query{})).PDF(x)/lognormal.Prob(x), 1, 0.08)
			}
		}
	}
	design.Near(t, "the mean from winners", design.Must(fit(t, winners(plain), gpv.Options{WinnersOnly: true}).Stat("mean_value", &model.Query{})),
		lognormal.Mean(), 0.01)
}

// With uniform values and half of the auctions at each of n = 2 and 4, a bidder's
// chance of winning is (v + 2v³)/3, and her bid is (v + 3v³)/(2 + 4v²).
func TestUncertainRivalsShareOneStrategy(t *testing.T) {
	var s auction.Sample
	random := design.Random(2)
	for id := range 10_000 {
		n := 2 + 2*(id%2)
		for range n {
			v := random.Float64()
			s.Bids, s.Counts, s.Auctions = append(s.Bids, (v+3*v*v*v)/(2+4*v*v)), append(s.Counts, n), append(s.Auctions, int64(id))
		}
	}
	for _, m := range []*model.Model{
		fit(t, s, gpv.Options{Rivals: gpv.Uncertain}),
		fit(t, winners(s), gpv.Options{Rivals: gpv.Uncertain, WinnersOnly: true}),
	} {
		for _, n := range []int{2, 4} {
			design.Near(t, "the value", design.Must(m.Value(0.875/3, &model.Query{N: n})), 0.5, 0.012)
		}
		// By revenue equivalence, the mean of 1/3 and 0.6, and then of 5/12 and 0.6125.
		market := design.Must(m.Market(&model.Query{}))
		design.Near(t, "revenue", market.Outcome(nil).Revenue, 0.46667, 0.004)
		design.Near(t, "revenue with a reserve", market.Outcome(new(0.5)).Revenue, 0.51458, 0.004)
	}
}

// Bidders who know that m of them passed the reserve 0.4 bid v - (v - 0.4)/m.
func TestActualRivalsGiveTheTruncatedDistribution(t *testing.T) {
	var s auction.Sample
	random := design.Random(3)
	for i := range 10_000 {
		v, m := 0.4+0.6*random.Float64(), 2+i%2
		s.Bids, s.Counts = append(s.Bids, v-(v-0.4)/float64(m)), append(s.Counts, m)
	}
	options := gpv.Options{Rivals: gpv.Actual, Reserve: new(0.4)}
	design.Near(t, "the truncated CDF", design.Must(fit(t, s, options).Distribution(&model.Query{})).CDF(0.7), 0.5, 0.015)
	options.Participation = 0.6
	whole := design.Must(fit(t, s, options).Distribution(&model.Query{}))
	design.Near(t, "the CDF", whole.CDF(0.7), 0.7, 0.01)
	if !math.IsNaN(whole.CDF(0.3)) {
		t.Error("the CDF has an answer below the reserve")
	}
}

func TestThinCountsBorrowFromTheirNeighbours(t *testing.T) {
	var squares, shading float64
	for seed := range 20 {
		sample, truth := mixed(uint64(seed))
		for i, value := range valuesOf(fit(t, sample, gpv.Options{}), sample) {
			if sample.Counts[i] == 5 && truth[i] < 2 {
				squares += square(value - truth[i])
				shading += square(sample.Bids[i] - truth[i])
			}
		}
	}
	if share := math.Sqrt(squares / shading); share > 0.5 {
		t.Errorf("with 40 bids, the error is %.2f of the shading", share)
	}
}

func TestThousandsOfLevelsAreTakenOut(t *testing.T) {
	t.Parallel()
	sample, truth := design.New(design.Design{Values: lognormal, N: 4}).Sample(4, 60_000)
	site, season := auction.Categorical{Name: "site"}, auction.Categorical{Name: "season"}
	for level := range 3000 {
		site.Levels, season.Levels = append(site.Levels, strconv.Itoa(level)), append(season.Levels, strconv.Itoa(level))
	}
	size, random := auction.Numeric{Name: "size"}, design.Random(5)
	var scales []float64
	for range 60_000 {
		a, b := random.IntN(3000), random.IntN(1000)
		x := random.NormFloat64() + math.Sin(float64(a))
		site.Codes, season.Codes = append(site.Codes, a, a, a, a), append(season.Codes, b, b, b, b)
		size.Values = append(size.Values, x, x, x, x)
		scales = append(scales, slices.Repeat([]float64{math.Exp(0.6*x + 2*math.Sin(float64(a)) + math.Cos(float64(b)))}, 4)...)
	}
	sample = design.WithBids(sample, func(i int, bid float64) float64 { return bid * scales[i] })
	sample.Numeric, sample.Categorical = []auction.Numeric{size}, []auction.Categorical{site, season}
	m := fit(t, sample, gpv.Options{})
	design.Near(t, "the slope", design.Must(m.Stat("coef.x.size", &model.Query{})), 0.6, 0.003)
	var errors []float64
	for i, value := range valuesOf(m, sample) {
		errors = append(errors, math.Abs(value/scales[i]/truth[i]-1))
	}
	slices.Sort(errors)
	design.Near(t, "the median error", errors[len(errors)/2], 0, 0.03)
}

// Values have the CDF v^(1+3x), which no index can turn into one shape.
func TestLocalFitFollowsAChangingShape(t *testing.T) {
	s, random := auction.Sample{Numeric: []auction.Numeric{{Name: "x"}}}, design.Random(6)
	for range 60_000 {
		x := random.Float64()
		power := 1 + 3*x
		s.Bids, s.Counts = append(s.Bids, math.Pow(random.Float64(), 1/power)*power/(power+1)), append(s.Counts, 2)
		s.Numeric[0].Values = append(s.Numeric[0].Values, x)
	}
	for _, at := range []float64{0.3, 0.7} {
		m := fit(t, s, gpv.Options{Options: auction.Options{At: map[string]float64{"x": at}}})
		design.Near(t, "the median", design.Must(m.Stat("median_value", &model.Query{})), math.Pow(0.5, 1/(1+3*at)), 0.015)
	}
}
