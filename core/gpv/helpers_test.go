package gpv_test

import (
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/gpv"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

var (
	lognormal = distuv.LogNormal{Sigma: 0.5}
	methods   = map[string]gpv.Method{"spline": gpv.Spline, "kernel": gpv.Kernel, "isotonic": gpv.Isotonic}
)

func fit(t testing.TB, sample auction.Sample, options gpv.Options) *model.Model {
	t.Helper()
	m, err := gpv.Fit(t.Context(), sample, options)
	if err != nil {
		t.Fatal(err)
	}
	if m.Status() != model.OK {
		t.Fatalf("%s: %s", m.Status(), m.Message())
	}
	return m
}

// valuesOf reads the value behind each row.
func valuesOf(m *model.Model, s auction.Sample) []float64 {
	values := make([]float64, len(s.Bids))
	for i, bid := range s.Bids {
		q := &model.Query{N: s.Counts[i]}
		for _, x := range s.Numeric {
			q.Covariates = append(q.Covariates, model.Covariate{Name: "x." + x.Name, Number: x.Values[i]})
		}
		for _, c := range s.Categorical {
			q.Covariates = append(q.Covariates, model.Covariate{Name: "i." + c.Name, Level: c.Levels[c.Codes[i]]})
		}
		values[i] = design.Must(m.Value(bid, q))
	}
	return values
}

// mixed draws lognormal values, with many auctions at some counts and one at others.
func mixed(seed uint64) (sample auction.Sample, values []float64) {
	random := design.Random(seed)
	for _, d := range mixedDesigns {
		values = append(values, d.Draw(random, map[int]int{2: 1, 3: 200, 4: 150, 5: 8, 9: 1}[d.N], &sample)...)
	}
	return sample, values
}

var mixedDesigns = func() (designs []*design.Design) {
	for _, n := range []int{2, 3, 4, 5, 9} {
		designs = append(designs, design.New(design.Design{Values: lognormal, N: n}))
	}
	return designs
}()

func square(x float64) float64 { return x * x }
