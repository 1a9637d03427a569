package risk_test

import (
	"context"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/core/risk"
	"github.com/auctiondb/auctiondb/internal/design"
)

func quick(method risk.Method) risk.TestOptions {
	return risk.TestOptions{Options: risk.Options{Options: auction.Options{Boot: 99}, Method: method}}
}

func TestSetEndsWhereTheTestStartsToReject(t *testing.T) {
	s, o := rising(1), quick(risk.Spline)
	m := design.Must(risk.Set(t.Context(), s, o))
	lower := read(m, "crra_lower")
	design.Near(t, "the lower end", lower, 1-0.2262-0.08, 0.08)
	design.Near(t, "the upper end", read(m, "crra_upper"), 1, 0)
	for crra, rejects := range map[float64]bool{lower: false, lower - 0.001: true} {
		if p := read(design.Must(risk.Test(t.Context(), s, crra, o)), "p_value"); p <= 0.05 != rejects {
			t.Errorf("the set starts at %g, and %g has a p-value of %g", lower, crra, p)
		}
	}
}

func TestAnEmptySetIsAFinding(t *testing.T) {
	shrinking := market(0.5, 1200, func(n int) design.Law { return distuv.Uniform{Max: 1 / float64(n)} }, 2, 3)
	m := design.Must(risk.Set(t.Context(), shrinking(1), quick(risk.Spline)))
	if m.Status() != model.OK || !math.IsNaN(read(m, "crra_lower")) || !strings.Contains(m.Message(), "the set is empty") {
		t.Errorf("%s: %s", m.Status(), m.Message())
	}
}

func TestAnalyticVariancesAgreeWithTheDraws(t *testing.T) {
	for _, method := range []risk.Method{risk.Spline, risk.Kernel} {
		o := quick(method)
		o.Boot = 199
		drawn := read(design.Must(risk.Test(t.Context(), rising(1), 0.3, o)), "statistic")
		o.Analytic = true
		design.Near(t, "the ratio of statistics", read(design.Must(risk.Test(t.Context(), rising(1), 0.3, o)), "statistic")/drawn, 1, 0.3)
	}
}

func TestUnitsSideOrderAndCoresChangeNothing(t *testing.T) {
	s := market(0.4, 600, always(distuv.LogNormal{Sigma: 0.5}), 2, 3, 5)(1)
	reversed := auction.Sample{Bids: slices.Clone(s.Bids), Counts: slices.Clone(s.Counts), Auctions: slices.Clone(s.Auctions)}
	slices.Reverse(reversed.Bids)
	slices.Reverse(reversed.Counts)
	slices.Reverse(reversed.Auctions)
	for _, method := range []risk.Method{risk.Spline, risk.Kernel} {
		answers := func(s auction.Sample, side auction.Side) []float64 {
			o := quick(method)
			o.Side, o.Decreasing = side, side == auction.Procurement
			test := design.Must(risk.Test(t.Context(), s, 0.2, o))
			o.Boot = 0
			return []float64{read(test, "statistic"), read(test, "p_value"), read(design.Must(risk.Fit(t.Context(), s, o.Options)), "crra")}
		}
		want := answers(s, auction.Sale)
		cores := runtime.GOMAXPROCS(1)
		others := map[string][]float64{"order and cores": answers(reversed, auction.Sale)}
		runtime.GOMAXPROCS(cores)
		others["huge units"] = answers(design.WithBids(s, func(_ int, bid float64) float64 { return 1e290 * bid }), auction.Sale)
		others["tiny units"] = answers(design.WithBids(s, func(_ int, bid float64) float64 { return 1e-290 * bid }), auction.Sale)
		others["the mirror"] = answers(design.WithBids(s, func(_ int, bid float64) float64 { return 100 - bid }), auction.Procurement)
		for name, got := range others {
			for i := range got {
				design.Near(t, name, got[i], want[i], 1e-6)
			}
		}
	}
}

func TestDegenerateDataGiveAStatusOrNumbers(t *testing.T) {
	s := market(0, 300, always(design.Uniform), 2, 3)(1)
	for name, bid := range map[string]func(i int, bid float64) float64{
		"identical":      func(int, float64) float64 { return 1 },
		"two prices":     func(_ int, bid float64) float64 { return math.Round(2 * bid) },
		"one flat count": func(i int, bid float64) float64 { return bid * float64(s.Counts[i]-2) },
		"nearly all tie": func(i int, bid float64) float64 { return bid * float64(i%150/149) },
	} {
		for _, method := range []risk.Method{risk.Spline, risk.Kernel} {
			own, o := design.WithBids(s, bid), quick(method)
			for row, m := range map[string]*model.Model{
				"crra": design.Must(risk.Fit(t.Context(), own, o.Options)), "p_value": design.Must(risk.Set(t.Context(), own, o)),
			} {
				if x := read(m, row); (m.Status() == model.OK) != (x >= 0 && x <= 1) {
					t.Errorf("%s: %s is %g, with the status %s", name, row, x, m.Status())
				}
			}
		}
	}
}

// BenchmarkSet reports the time of a set as a multiple of that of one test.
func BenchmarkSet(b *testing.B) {
	for name, method := range map[string]risk.Method{"spline": risk.Spline, "kernel": risk.Kernel} {
		b.Run(name, func(b *testing.B) {
			s, o, ctx := rising(1), risk.TestOptions{Options: risk.Options{Method: method}}, context.Background()
			test, set := math.Inf(1), math.Inf(1)
			for b.Loop() {
				start := time.Now()
				design.Must(risk.Test(ctx, s, 0.7, o))
				between := time.Now()
				design.Must(risk.Set(ctx, s, o))
				test, set = min(test, between.Sub(start).Seconds()), min(set, time.Since(between).Seconds())
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(set/test, "tests")
			b.ReportMetric(set, "s")
		})
	}
}

func TestARejectionThatRestsOnSelectionEarnsAWarning(t *testing.T) {
	selection, plugIn, split := quick(risk.Spline), quick(risk.Spline), 0
	plugIn.PlugIn = true
	for seed := range 4 {
		s := rising(seed)
		edge := read(design.Must(risk.Set(t.Context(), s, selection)), "crra_lower")
		for _, crra := range []float64{edge - 0.3, edge - 0.002, edge + 0.05} {
			m := design.Must(risk.Test(t.Context(), s, crra, selection))
			alone := read(m, "p_value") <= 0.05 && read(design.Must(risk.Test(t.Context(), s, crra, plugIn)), "p_value") > 0.05
			if alone != strings.Contains(strings.Join(m.Warnings(), "\n"), "'plugin'") {
				t.Errorf("at %g, selection alone rejects: %v; the warnings are %q", crra, alone, m.Warnings())
			} else if alone {
				split++
			}
		}
	}
	if split == 0 {
		t.Error("the two rules never disagree")
	}
}
