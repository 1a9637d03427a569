package gpv_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/gpv"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

func withCovariates(s auction.Sample) auction.Sample {
	x, c := auction.Numeric{Name: "x"}, auction.Categorical{Name: "c", Levels: []string{"b", "a", "c"}}
	for _, id := range s.Auctions {
		x.Values, c.Codes = append(x.Values, math.Sin(float64(id))), append(c.Codes, int(id%3))
	}
	s.Numeric, s.Categorical = []auction.Numeric{x}, []auction.Categorical{c}
	return design.WithBids(s, func(i int, bid float64) float64 { return bid * math.Exp(x.Values[i]+float64(c.Codes[i])) })
}

// everyCase runs a check for each method and side, on samples of several kinds.
func everyCase(t *testing.T, check func(t *testing.T, s auction.Sample, o gpv.Options)) {
	plain, _ := mixed(7)
	samples := map[string]auction.Sample{
		"plain":      plain,
		"covariates": withCovariates(plain),
		"rounded":    design.WithBids(plain, func(_ int, bid float64) float64 { return math.Round(bid*8) / 8 }),
		"piled":      design.WithBids(plain, func(_ int, bid float64) float64 { return min(max(bid, 0.7), 1.1) }),
		"two clumps": design.WithBids(plain, func(i int, bid float64) float64 { return bid + float64(i%2)*1e4 }),
	}
	for name, sample := range samples {
		for methodName, method := range methods {
			for _, side := range []auction.Side{auction.Sale, auction.Procurement} {
				t.Run(fmt.Sprint(name, "/", methodName, "/", side), func(t *testing.T) {
					check(t, sample, gpv.Options{Options: auction.Options{Side: side}, Method: method})
				})
			}
		}
	}
}

func TestEveryBidHasAValueThatRisesAndInverts(t *testing.T) {
	everyCase(t, func(t *testing.T, s auction.Sample, o gpv.Options) {
		m := fit(t, s, o)
		values := valuesOf(m, s)
		for i, value := range values {
			if !(o.Side.Sign()*(value-s.Bids[i]) >= 0) {
				t.Fatalf("the bid %g has the value %g", s.Bids[i], value)
			}
			if s.Numeric != nil {
				continue
			}
			design.Near(t, "the bid of its value", design.Must(m.Bid(value, &model.Query{N: s.Counts[i]})), s.Bids[i], 1e-9*s.Bids[i])
			for j := range i {
				if s.Counts[j] == s.Counts[i] && s.Bids[j] != s.Bids[i] && (s.Bids[j] < s.Bids[i]) != (values[j] < value) {
					t.Fatalf("bids %g and %g have values %g and %g", s.Bids[j], s.Bids[i], values[j], value)
				}
			}
		}
	})
}

func TestValuesScaleWithBids(t *testing.T) {
	everyCase(t, func(t *testing.T, s auction.Sample, o gpv.Options) {
		want := valuesOf(fit(t, s, o), s)
		for _, unit := range []float64{1e-290, 0.01, 137, 1e290} {
			scaled := design.WithBids(s, func(_ int, bid float64) float64 { return bid * unit })
			for i, value := range valuesOf(fit(t, scaled, o), scaled) {
				if !(math.Abs(value/unit-want[i]) <= 1e-6*(math.Abs(want[i])+s.Bids[i])) {
					t.Fatalf("in units of %g, %g became %g", unit, want[i], value/unit)
				}
			}
		}
	})
}

func rowsOf(s auction.Sample, rows []int) (picked auction.Sample) {
	picked.Numeric, picked.Categorical = slices.Clone(s.Numeric), slices.Clone(s.Categorical)
	for j := range s.Numeric {
		picked.Numeric[j].Values, picked.Categorical[j].Codes = nil, nil
	}
	for _, i := range rows {
		picked.Bids, picked.Counts = append(picked.Bids, s.Bids[i]), append(picked.Counts, s.Counts[i])
		picked.Auctions = append(picked.Auctions, s.Auctions[i])
		for j := range s.Numeric {
			picked.Numeric[j].Values = append(picked.Numeric[j].Values, s.Numeric[j].Values[i])
			picked.Categorical[j].Codes = append(picked.Categorical[j].Codes, s.Categorical[j].Codes[i])
		}
	}
	return picked
}

func TestRowOrderAndCoresChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	everyCase(t, func(t *testing.T, s auction.Sample, o gpv.Options) {
		o.Boot = 6
		runtime.GOMAXPROCS(1)
		want := fit(t, s, o).String()
		runtime.GOMAXPROCS(5)
		if fit(t, rowsOf(s, design.Random(8).Perm(len(s.Bids))), o).String() != want {
			t.Error("the models differ")
		}
	})
}

func TestWeightsAreRepeatedRows(t *testing.T) {
	everyCase(t, func(t *testing.T, s auction.Sample, o gpv.Options) {
		var rows []int
		weighted := s
		for i := range s.Bids {
			weighted.Weights, rows = append(weighted.Weights, float64(i%4)), append(rows, slices.Repeat([]int{i}, i%4)...)
		}
		repeated := rowsOf(s, rows)
		want := valuesOf(fit(t, repeated, o), repeated)
		for i, value := range valuesOf(fit(t, weighted, o), repeated) {
			if !(math.Abs(value-want[i]) <= 1e-6*(math.Abs(want[i])+repeated.Bids[i])) {
				t.Fatalf("%g became %g", want[i], value)
			}
		}
	})
}

func TestOneWildBidIsSetAsideAlone(t *testing.T) {
	plain, _ := mixed(9)
	for name, c := range map[string]struct {
		sample auction.Sample
		index  auction.Index
		factor float64
	}{
		"plain": {plain, auction.LogIndex, 1e6}, "log": {withCovariates(plain), auction.LogIndex, 1e6},
		"log, tiny": {withCovariates(plain), auction.LogIndex, 1e-6}, "linear": {withCovariates(plain), auction.LinearIndex, 1e6},
	} {
		o := gpv.Options{Options: auction.Options{Index: c.index}}
		for _, row := range []int{0, 100, len(plain.Bids) - 1} {
			rows := append(design.Random(1).Perm(len(plain.Bids)), row)
			dirty := rowsOf(c.sample, rows)
			dirty.Bids[len(rows)-1] *= c.factor
			m := fit(t, dirty, o)
			design.Near(t, name+": outliers", design.Must(m.Stat("outliers", &model.Query{})), 1, 0)
			design.Near(t, name+": median shading", design.Must(m.Stat("median_shading", &model.Query{})),
				design.Must(fit(t, c.sample, o).Stat("median_shading", &model.Query{})), 1e-6)
		}
	}
}

func TestDegenerateDataGiveAStatusOrNumbers(t *testing.T) {
	base, _ := mixed(10)
	for name, f := range map[string]func(int, float64) float64{
		"missing":    func(int, float64) float64 { return math.NaN() },
		"identical":  func(int, float64) float64 { return 5 },
		"two prices": func(i int, _ float64) float64 { return float64(1 + i%2) },
		"one apart":  func(i int, _ float64) float64 { return float64(1 + min(i%900, 1)) },
		"negative":   func(_ int, bid float64) float64 { return bid - 5 },
		"far from 0": func(_ int, bid float64) float64 { return bid + 1e15 },
		"all sizes":  func(i int, _ float64) float64 { return math.Pow(10, float64(i%600-300)) },
	} {
		for _, method := range methods {
			for _, o := range []gpv.Options{
				{}, {Density: gpv.PseudoDensity, WinnersOnly: true}, {Rivals: gpv.Uncertain, Options: auction.Options{KeepOutliers: true}},
				{Reserve: new(1.0), Options: auction.Options{Boot: 5}}, {Options: auction.Options{Trim: 0.3, Boot: 5}},
			} {
				s := design.WithBids(base, f)
				if o.Method = method; o.WinnersOnly {
					s = winners(s)
				}
				m, err := gpv.Fit(t.Context(), s, o)
				if err != nil {
					t.Fatalf("%s, %+v: %v", name, o, err)
				}
				top := design.Must(m.Distribution(&model.Query{})).Quantile(1)
				if design.Must(m.Summary(&model.Query{})); math.IsNaN(top) != (m.Status() != model.OK) || strings.Contains(m.String(), "NaN ") {
					t.Errorf("%s, %+v: status %s, top value %g, %q", name, o, m.Status(), top, m.Warnings())
				}
			}
		}
	}
}

func TestCancellingStopsTheBootstrap(t *testing.T) {
	sample, _ := mixed(11)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last int
	_, err := gpv.Fit(ctx, sample, gpv.Options{Options: auction.Options{Boot: auction.MaxDraws, Progress: func(done, _ int) {
		last = done
		cancel()
	}}})
	if !errors.Is(err, context.Canceled) || last > 500 {
		t.Errorf("after %d draws: %v", last, err)
	}
}
