package risk_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/core/risk"
	"github.com/auctiondb/auctiondb/internal/design"
)

func read(m *model.Model, name string) float64 { return design.Must(m.Stat(name, &model.Query{})) }

// market draws the same number of bids at each count.
func market(crra float64, bids int, law func(n int) design.Law, counts ...int) func(seed int) auction.Sample {
	var designs []*design.Design
	for _, n := range counts {
		designs = append(designs, design.New(design.Design{Values: law(n), N: n, CRRA: crra}))
	}
	return func(seed int) (s auction.Sample) {
		random := design.Random(uint64(seed))
		for _, d := range designs {
			d.Draw(random, bids/d.N, &s)
		}
		return s
	}
}

func always(law design.Law) func(int) design.Law { return func(int) design.Law { return law } }

// The designs of chapter 2, whose identified sets for θ are (0, 0.2262] and [0.5, 1].
var (
	rising  = market(0.8, 1200, func(n int) design.Law { return distuv.Uniform{Max: float64(100 + n)} }, 2, 3, 4, 5, 6)
	falling = market(0.5, 1200, func(n int) design.Law { return design.Power(102 - n) }, 2, 3, 4, 5, 6)
)

func TestFitRecoversRiskAversion(t *testing.T) {
	for _, c := range []struct {
		name         string
		law          design.Law
		crra         float64
		method       risk.Method
		bias, spread float64
	}{
		{"uniform", design.Uniform, 0.5, risk.Spline, 0.02, 0.035},
		{"uniform, mild", design.Uniform, 0.2, risk.Spline, 0.02, 0.05},
		{"lognormal", distuv.LogNormal{Sigma: 0.5}, 0.5, risk.Spline, 0.02, 0.06},
		{"power", design.Power(3), 0.7, risk.Spline, 0.02, 0.035},
		{"uniform, kernel", design.Uniform, 0.5, risk.Kernel, 0.05, 0.07},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			draw, errors := market(c.crra, 2000, always(c.law), 2, 4), make([]float64, 12)
			for seed := range errors {
				errors[seed] = read(design.Must(risk.Fit(t.Context(), draw(seed), risk.Options{Method: c.method})), "crra") - c.crra
			}
			bias, spread := stat.MeanStdDev(errors, nil)
			t.Logf("bias %.4f, standard deviation %.4f", bias, spread)
			chance := 2 / math.Sqrt(float64(len(errors)))
			design.Near(t, "the bias", bias, 0, c.bias+chance*spread)
			design.Near(t, "the standard deviation", spread, 0, c.spread*(1+chance))
		})
	}
}

func TestIntervalsCoverRiskAversionAndValues(t *testing.T) {
	t.Parallel()
	draw, runs, hits := market(0.4, 1000, always(distuv.LogNormal{Sigma: 0.5}), 2, 3, 5), 4, map[string]int{}
	truth := map[string]float64{"crra": 0.4, "median_value": 1}
	for seed := range runs {
		m := design.Must(risk.Fit(t.Context(), draw(seed), risk.Options{Options: auction.Options{Boot: 39}}))
		for _, row := range design.Must(m.Rows(&model.Query{})) {
			if row.Lower <= truth[row.Name] && truth[row.Name] <= row.Upper {
				hits[row.Name]++
			}
		}
	}
	for name := range truth {
		design.Rate(t, name, hits[name], runs, 0.92, 0.98)
	}
}

// The test must mostly pass a θ at the edge of the identified set, and reject one far outside.
func TestTestHasSizeAndPower(t *testing.T) {
	flat := market(0.5, 1200, always(distuv.LogNormal{Sigma: 0.5}), 2, 3, 4, 5, 6)
	for name, method := range map[string]risk.Method{"spline": risk.Spline, "kernel": risk.Kernel} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var runs, atEdge, outside int
			for _, c := range []struct {
				draw               func(int) auction.Sample
				decreasing, plugIn bool
				edge, outside      float64
			}{{rising, false, false, 0.2262, 0.6}, {falling, true, false, 0.5, 0.25}, {flat, false, false, 0.5, 0.9}, {flat, false, true, 0.5, 0.9}} {
				for range 3 {
					s, o := c.draw(runs), risk.TestOptions{Options: risk.Options{Method: method}, Decreasing: c.decreasing, PlugIn: c.plugIn}
					o.Boot, o.Seed = 19, new(int64(runs))
					for theta, rejected := range map[float64]*int{c.edge: &atEdge, c.outside: &outside} {
						if read(design.Must(risk.Test(t.Context(), s, 1-theta, o)), "p_value") <= 0.05 {
							*rejected++
						}
					}
					runs++
				}
			}
			design.Rate(t, "rejections at the edge", atEdge, runs, 0, 0.05)
			design.Rate(t, "rejections far outside", outside, runs, 0.95, 1)
		})
	}
}
