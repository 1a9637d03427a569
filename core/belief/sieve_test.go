package belief_test

import (
	"context"
	"fmt"
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/belief"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

func read(m *model.Model, name string) float64 { return design.Must(m.Stat(name, &model.Query{})) }

var (
	oneToTwo   = distuv.Uniform{Min: 1, Max: 2}
	optimistic = design.Linear{Tilt: 0.5}
)

// market draws a number of auctions at each count, and gives their values too.
func market(d design.Design, auctions func(n int) int, counts ...int) func(seed int) (auction.Sample, []float64) {
	var designs []*design.Design
	for _, d.N = range counts {
		designs = append(designs, design.New(d))
	}
	return func(seed int) (s auction.Sample, values []float64) {
		random := design.Random(uint64(seed))
		for _, d := range designs {
			values = append(values, d.Draw(random, auctions(d.N), &s)...)
		}
		return s, values
	}
}

func each(auctions int) func(int) int { return func(int) int { return auctions } }

func TestShockAndShadingAreRecovered(t *testing.T) {
	for _, c := range []struct {
		name   string
		law    design.Law
		shock  float64
		side   auction.Side
		counts []int
	}{
		{"uniform(1, 2), n=2", oneToTwo, 0.2, auction.Sale, []int{2}},
		{"uniform(1, 2), n=3", oneToTwo, 0.2, auction.Sale, []int{3}},
		{"uniform(1, 2), n=2 and 4", oneToTwo, 0.2, auction.Sale, []int{2, 4}},
		{"uniform(1, 2), no shock", oneToTwo, 0, auction.Sale, []int{3}},
		{"uniform(0, 1)", design.Uniform, 0.3, auction.Sale, []int{3}},
		{"lognormal", distuv.LogNormal{Sigma: 0.4}, 0.3, auction.Sale, []int{3, 6}},
		{"lognormal costs", design.Negated{Law: distuv.LogNormal{Sigma: 0.2}}, 0.4, auction.Procurement, []int{4}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			draw := market(design.Design{Values: c.law, Shock: c.shock}, each(4000/len(c.counts)), c.counts...)
			const runs = 2
			var shock, shading, posterior []float64
			for seed := range runs {
				s, values := draw(seed)
				truth := make([]float64, len(values))
				for i, value := range values {
					truth[i] = (value - s.Bids[i]) / max(math.Abs(value), math.Abs(s.Bids[i]))
				}
				s = design.WithBids(s, func(_ int, bid float64) float64 { return c.side.Sign() * bid })
				m := design.Must(belief.FitShock(t.Context(), s, belief.ShockOptions{Options: auction.Options{Side: c.side}}))
				var gap float64
				for i, bid := range s.Bids {
					gap += (design.Must(m.Value(bid, &model.Query{N: s.Counts[i]})) - c.side.Sign()*values[i]) / bid / float64(len(values))
				}
				shock, posterior = append(shock, read(m, "shock_sd")-c.shock), append(posterior, gap)
				shading = append(shading, read(m, "median_shading")-design.Median(truth))
			}
			for name, errors := range map[string][]float64{"shock_sd": shock, "median_shading": shading, "mean value over bid": posterior} {
				mean, spread := stat.MeanStdDev(errors, nil)
				t.Logf("%s: bias %.4f, standard deviation %.4f", name, mean, spread)
				design.Near(t, "the error of "+name, math.Hypot(mean, spread), 0, map[bool]float64{true: 0.025, false: 0.02}[name == "shock_sd"])
			}
		})
	}
}

func TestSieveRecoversAShockAndABeliefTogether(t *testing.T) {
	for _, shift := range []float64{1, 0} {
		t.Run(fmt.Sprint("values from ", shift), func(t *testing.T) {
			t.Parallel()
			values, believed := design.Linear{Shift: shift}, design.Linear{Tilt: 0.5, Shift: shift}
			s, _ := market(design.Design{Values: values, Belief: believed, Shock: 0.2}, each(10_000), 2, 4)(0)
			m := design.Must(belief.Fit(t.Context(), s, belief.Options{TestOptions: belief.TestOptions{Method: belief.Sieve}}))
			errors := []float64{read(m, "shock_sd") - 0.2, read(m, "belief_gap") - 0.125, largestError(m, "value", values, values), largestError(m, "belief", believed, values)}
			t.Logf("errors of shock_sd, belief_gap, F and the belief: %.3f", errors)
			for i, limit := range []float64{0.025, 0.06, 0.06, 0.06} {
				design.Near(t, fmt.Sprint("error ", i), errors[i], 0, limit)
			}
		})
	}
}

// largestError is that of a CDF, at the true values' ranks 0.1 to 0.9.
func largestError(m *model.Model, of string, truth, values design.Law) (largest float64) {
	d := design.Must(m.Distribution(&model.Query{Of: of}))
	for k := 10.0; k <= 90; k++ {
		if x := values.Quantile(k / 100); !math.IsNaN(d.CDF(x)) {
			largest = max(largest, math.Abs(d.CDF(x)-truth.CDF(x)))
		}
	}
	return largest
}

func TestTestHasSizeAndPower(t *testing.T) {
	for name, method := range map[string]belief.Method{"quantile": belief.Quantile, "sieve": belief.Sieve} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			pValue := func(d design.Design, auctions, seed int) float64 {
				s, _ := market(d, each(auctions), 2, 4)(seed)
				o := belief.TestOptions{Method: method, CRRA: d.CRRA}
				o.Boot, o.Seed = 39, new(int64(seed))
				return read(design.Must(belief.Test(t.Context(), s, o)), "p_value")
			}
			var runs, rejected int
			for _, d := range []design.Design{
				{Values: design.Uniform}, {Values: distuv.LogNormal{Sigma: 0.5}, CRRA: 0.3}, {Values: oneToTwo, Shock: 0.2}, {Values: design.Uniform, Shock: 0.2},
			} {
				if method == belief.Quantile && d.Shock > 0 {
					continue
				}
				for range map[belief.Method]int{belief.Quantile: 4, belief.Sieve: 2}[method] {
					if runs++; !(pValue(d, 2000, runs) > 0.05) {
						rejected++
					}
				}
			}
			design.Rate(t, "rejections of correct beliefs", rejected, runs, 0, 0.05)
			design.Near(t, "the p-value for optimists", pValue(design.Design{Values: design.Uniform, Belief: optimistic}, 6000, 0), 0, 0.05)
		})
	}
}

// BenchmarkSieve reports ten times the auctions, and a test of 499 draws, as multiples of a fit.
func BenchmarkSieve(b *testing.B) {
	d, ctx := design.Design{Values: oneToTwo, Shock: 0.2}, context.Background()
	small, _ := market(d, each(2000), 2, 4)(1)
	large, _ := market(d, each(20_000), 2, 4)(1)
	o := belief.Options{TestOptions: belief.TestOptions{Method: belief.Sieve}}
	best := []float64{math.Inf(1), math.Inf(1), math.Inf(1), math.Inf(1), math.Inf(1)}
	for b.Loop() {
		for i, run := range []func() (*model.Model, error){
			func() (*model.Model, error) { return belief.Fit(ctx, small, o) },
			func() (*model.Model, error) { return belief.Fit(ctx, large, o) },
			func() (*model.Model, error) { return belief.Test(ctx, small, o.TestOptions) },
			func() (*model.Model, error) { return belief.FitShock(ctx, small, o.ShockOptions) },
			func() (*model.Model, error) { return belief.FitShock(ctx, large, o.ShockOptions) },
		} {
			start := time.Now()
			design.Must(run())
			best[i] = min(best[i], time.Since(start).Seconds())
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(best[0], "s")
	b.ReportMetric(best[1]/best[0], "tenfold")
	b.ReportMetric(best[4]/best[3], "tenfold-hetero")
	b.ReportMetric(best[2]/best[0], "test")
}
