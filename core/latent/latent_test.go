package latent_test

import (
	"context"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/gpv"
	"github.com/auctiondb/auctiondb/core/latent"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

const reserve = 0.3

// bid is the paper's (25), for uniform values.
func bid(value float64, n int, reserve float64) float64 {
	return (float64(n-1)*value + reserve*math.Pow(reserve/value, float64(n-1))) / float64(n)
}

// paper draws the paper's design: true counts from 2 to 4, of which only the number of bids is recorded.
func paper(seed, auctions int) (s auction.Sample, values []float64, counts []int) {
	random := design.Random(uint64(seed))
	for id := range auctions {
		n := 2 + random.IntN(3)
		for range n {
			if value := random.Float64(); value > reserve {
				s.Bids, s.Auctions = append(s.Bids, bid(value, n, reserve)), append(s.Auctions, int64(id))
				values, counts = append(values, value), append(counts, n)
			}
		}
	}
	return s, values, counts
}

func stat(m *model.Model, name string, n int) float64 {
	return design.Must(m.Stat(name, &model.Query{N: n}))
}

// bidError is the largest error of the CDF of bids. It is 1 if the fit has none.
func bidError(m *model.Model, n int) (largest float64) {
	d := design.Must(m.Distribution(&model.Query{N: n, Of: "bid"}))
	for k := 1.0; k <= 200; k++ {
		largest = max(largest, math.Abs(d.CDF(bid(reserve+(1-reserve)*k/200, n, reserve))-k/200))
	}
	if math.IsNaN(largest) {
		return 1
	}
	return largest
}

func TestLikelihoodBeatsTheSpectralMethod(t *testing.T) {
	for auctions, limit := range map[int]float64{400: 0.15, 1000: 0.09, 10_000: 0.04} {
		t.Run(fmt.Sprint(auctions), func(t *testing.T) {
			t.Parallel()
			runs := map[bool]int{true: 1, false: 8}[auctions > 1000]
			var errors [2][2]float64
			for seed := range runs {
				s, _, _ := paper(seed, auctions)
				for method := range errors {
					m := design.Must(latent.Fit(t.Context(), s, latent.Options{Method: latent.Method(method), Reserve: new(reserve)}))
					for k := range errors[method] {
						errors[method][k] += bidError(m, k+2) / float64(runs)
					}
					for _, row := range design.Must(m.Summary(&model.Query{})) {
						if (row.Name == "share" || row.Name == "pr_proxy_2") && !(row.Value >= 0 && row.Value <= 1) {
							t.Errorf("%s is %g", row.Name, row.Value)
						}
					}
				}
			}
			t.Logf("counts 2 and 3: likelihood %.3f, spectral %.3f", errors[0], errors[1])
			design.Near(t, "the error for two bidders", errors[0][0], 0, limit*(1+1/math.Sqrt(float64(runs))))
			if auctions <= 1000 && !(errors[0][0] < errors[1][0] && errors[0][1] < errors[1][1]) {
				t.Error("the spectral method is the better")
			}
		})
	}
}

func TestParticipationAndValuesAreRecovered(t *testing.T) {
	t.Parallel()
	runs, within, rejected := 2, 0, 0
	var own, plain float64
	for seed := range runs {
		s, values, counts := paper(seed, 10_000)
		m := design.Must(latent.Fit(t.Context(), s, latent.Options{Reserve: new(reserve)}))
		naive, sizes := design.Must(gpv.Fit(t.Context(), s, gpv.Options{})), map[int64]int{}
		for _, id := range s.Auctions {
			sizes[id]++
		}
		var compared, a, b float64
		for i, value := range values {
			fitted, other := design.Must(m.Value(s.Bids[i], &model.Query{N: counts[i]})), design.Must(naive.Value(s.Bids[i], &model.Query{N: sizes[s.Auctions[i]]}))
			if value > 0.335 && value < 0.965 && !math.IsNaN(fitted+other) {
				compared, a, b = compared+1, a+(fitted-value)*(fitted-value), b+(other-value)*(other-value)
			}
		}
		own, plain = own+math.Sqrt(a/compared)/float64(runs), plain+math.Sqrt(b/compared)/float64(runs)
		if max(math.Abs(stat(m, "participation", 2)-0.7), math.Abs(stat(m, "participation", 3)-0.7), math.Abs(stat(m, "participation", 4)-0.7)) <= 0.03 {
			within++
		}
		if stat(m, "binomial_p_value", 0) < 0.05 {
			rejected++
		}
		design.Near(t, "the share of two", stat(m, "share", 2), 0.91/(0.91+0.973+0.9919), 0.06)
		design.Near(t, "the chance that three show as two", stat(m, "pr_proxy_2", 3), 0.441/0.973, 0.06)
	}
	if t.Logf("the error of values is %.3f, where GPV has %.3f", own, plain); own > plain/2 {
		t.Error("values are not clearly nearer than GPV's")
	}
	design.Rate(t, "participation within 0.03 at every count", within, runs, 0.85, 1)
	design.Rate(t, "rejections of the binomial", rejected, runs, 0, 0.08)
}

func TestOtherRecordsRecoverTheValues(t *testing.T) {
	for _, c := range []struct {
		name             string
		cutoff           float64 // the lowest value that bids
		samuelson        bool
		winners, proxied bool
	}{
		{name: "Samuelson entry", cutoff: 0.4, samuelson: true},
		{name: "a noisy proxy", cutoff: reserve, proxied: true},
		{name: "winners", winners: true, proxied: true},
		{name: "winners under a reserve", cutoff: reserve, winners: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			var s auction.Sample
			o, random := latent.Options{WinnersOnly: c.winners}, design.Random(1)
			for id := range 40_000 {
				z := random.IntN(4)
				n := 2 + min(max(z-random.IntN(2), 0), 2)
				var bids []float64
				for range n {
					value := random.Float64()
					if own := bid(value, n, c.cutoff); value > c.cutoff && c.samuelson { // the weakest entrant keeps a margin of 0.2
						bids = append(bids, own-0.2*math.Pow(c.cutoff/value, float64(n-1)))
					} else if value > c.cutoff {
						bids = append(bids, own)
					}
				}
				proxy := len(bids)
				if c.proxied {
					proxy = max(n-random.IntN(4)/3, 1)
				}
				for i, own := range bids {
					if c.winners && i > 0 {
						s.Bids[len(s.Bids)-1] = max(s.Bids[len(s.Bids)-1], own)
						continue
					}
					s.Bids, s.Counts, s.Auctions = append(s.Bids, own), append(s.Counts, proxy), append(s.Auctions, int64(id))
					if o.Instrument = append(o.Instrument, float64(z)); c.winners && c.cutoff > 0 {
						o.Actual = append(o.Actual, float64(len(bids)))
					}
				}
			}
			if c.samuelson {
				o.Instrument = nil
			}
			m := design.Must(latent.Fit(t.Context(), s, o))
			for n := 2; n <= 4; n++ {
				design.Near(t, fmt.Sprint("participation of ", n), stat(m, "participation", n), 1-c.cutoff, 0.03)
				design.Near(t, fmt.Sprint("a quantile of ", n), design.Must(m.Distribution(&model.Query{N: n})).Quantile(0.7), 0.7, 0.04)
			}
		})
	}
}

// BenchmarkFit reports ten times the auctions as a multiple of the time.
func BenchmarkFit(b *testing.B) {
	small, _, _ := paper(1, 10_000)
	large, _, _ := paper(1, 100_000)
	best := []float64{math.Inf(1), math.Inf(1)}
	for b.Loop() {
		for i, s := range []auction.Sample{small, large} {
			start := time.Now()
			design.Must(latent.Fit(context.Background(), s, latent.Options{Reserve: new(reserve)}))
			best[i] = min(best[i], time.Since(start).Seconds())
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(best[0], "s")
	b.ReportMetric(best[1]/best[0], "tenfold")
}
