package model_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/gpv"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

func TestOutcomesAgreeWithPlayedAuctions(t *testing.T) {
	const auctions, sellerValue = 200_000, 0.7
	law := distuv.LogNormal{Sigma: 0.5}
	for _, side := range []auction.Side{auction.Sale, auction.Procurement} {
		for _, crra := range []float64{0, 0.5} {
			for _, reserve := range []float64{0, 1.1} {
				t.Run(fmt.Sprint(side, crra, reserve), func(t *testing.T) {
					sign, d := side.Sign(), design.Design{Values: law, N: 3, CRRA: crra, Reserve: side.Sign() * reserve}
					if side == auction.Procurement {
						d.Values = design.Negated{Law: law}
					}
					played, random := design.New(d), design.Random(1)
					var revenue, surplus, sales float64
					for range auctions {
						value := d.Values.Quantile(max(random.Float64(), random.Float64(), random.Float64()))
						if bid := played.Bid(value); math.IsNaN(bid) {
							revenue += sellerValue / auctions
						} else {
							revenue, surplus, sales = revenue+sign*bid/auctions, surplus+(value-bid)/auctions, sales+1.0/auctions
						}
					}

					m := design.Must(model.Define(model.Primitives{Values: "lognormal(0,0.5)", Side: side, CRRA: crra, SellerValue: new(sellerValue)}))
					q := &model.Query{N: 3}
					if reserve > 0 {
						q.Reserve = &reserve
					}
					o := design.Must(m.Market(q)).Outcome(q.Reserve)
					t.Logf("revenue %.4f, played %.4f", o.Revenue, revenue)
					if !(max(math.Abs(o.Revenue-revenue), math.Abs(o.BidderSurplus-surplus), math.Abs(o.SaleProbability-sales)) < 0.003) {
						t.Errorf("got %+v; played revenue %g, surplus %g, sales %g", o, revenue, surplus, sales)
					}
					for _, value := range []float64{0.4, 1, 1.2, 3} {
						got, want := design.Must(m.Bid(value, q)), sign*played.Bid(sign*value)
						if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-5 {
							t.Errorf("%g bids %g, want %g", value, got, want)
						}
					}
				})
			}
		}
	}
}

// For risk-neutral bidders the best reserve solves r - (1 - F(r))/f(r) = seller value.
func TestBestReserveSolvesMyersonsCondition(t *testing.T) {
	for _, family := range []string{"power(0.5)", "linear(-1)", "lognormal(10,0.2)", "chisquare(3)", "weibull(2,1000)", "beta(2,5)"} {
		m := design.Must(model.Define(model.Primitives{Values: family}))
		d := design.Must(m.Distribution(&model.Query{}))
		for _, n := range []int{0, 3, 12} {
			sellerValue := d.Quantile(0.3)
			r := design.Must(m.Best(&model.Query{N: n, SellerValue: &sellerValue})).Reserve
			if gap := (r - (1-d.CDF(r))/d.PDF(r) - sellerValue) / r; !(math.Abs(gap) < 1e-4) {
				t.Errorf("%s, n = %d: %g is off by a share of %g", family, n, r, gap)
			}
		}
	}
}

func TestBestReserveAtAnEdgeIsNoOrdinaryAnswer(t *testing.T) {
	high, _ := design.New(design.Design{Values: distuv.Uniform{Min: 5, Max: 6}, N: 3}).Sample(1, 1000)
	strict, _ := design.New(design.Design{Values: design.Uniform, N: 3, Reserve: 0.7}).Sample(1, 3000)
	for name, c := range map[string]struct {
		sample  auction.Sample
		options gpv.Options
		edge    model.Edge
		gain    float64
	}{
		"no reserve pays":      {high, gpv.Options{}, model.LaxEdge, 0},
		"no sale pays":         {high, gpv.Options{Options: auction.Options{SellerValue: new(7.0)}}, model.StrictEdge, math.NaN()},
		"today's is too tight": {strict, gpv.Options{Reserve: new(0.7)}, model.LaxEdge, math.NaN()},
	} {
		m := design.Must(gpv.Fit(t.Context(), c.sample, c.options))
		best := design.Must(m.Best(&model.Query{}))
		warned := slices.ContainsFunc(m.Warnings(), func(w string) bool { return strings.Contains(w, "at the edge of the data") })
		if best.Edge != c.edge || !math.IsNaN(best.Reserve) || fmt.Sprintf("%.6f", best.Gain) != fmt.Sprintf("%.6f", c.gain) || !warned {
			t.Errorf("%s: %+v, %q", name, best, m.Warnings())
		}
	}
}

func TestAFitPredictsOtherCountsAndReserves(t *testing.T) {
	law := distuv.LogNormal{Sigma: 0.5}
	var sample auction.Sample
	for _, n := range []int{3, 5} {
		design.New(design.Design{Values: law, N: n, Reserve: 0.7, CRRA: 0.3}).Draw(design.Random(uint64(n)), 20_000, &sample)
	}
	m := design.Must(gpv.Fit(t.Context(), sample, gpv.Options{Reserve: new(0.7), CRRA: 0.3}))
	for _, n := range []int{2, 3, 8} {
		truth := design.New(design.Design{Values: law, N: n, Reserve: 0.9, CRRA: 0.3})
		for _, value := range []float64{0.95, 1.3, 1.8} {
			if got := design.Must(m.Bid(value, &model.Query{N: n, Reserve: new(0.9)})); !(math.Abs(got-truth.Bid(value)) < 0.006) {
				t.Errorf("n = %d: %g bids %g, want %g", n, value, got, truth.Bid(value))
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	sample, _ := design.New(design.Design{Values: design.Uniform, N: 2}).Sample(1, 50)
	f.Add(design.Must(gpv.Fit(f.Context(), sample, gpv.Options{})).String())
	f.Add(design.Must(model.Define(model.Primitives{Values: "beta(2,3)"})).String())
	f.Fuzz(func(t *testing.T, text string) {
		if m, err := model.Parse(text); err == nil {
			if _, err := m.Summary(&model.Query{N: 2}); err != nil {
				t.Error(err)
			}
		}
	})
}
