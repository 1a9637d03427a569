package gpv_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/gpv"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

// covered says which of a fit's 95% bounds hold the truth.
func covered(m, truth *model.Model, n int) map[string]bool {
	q, own := &model.Query{}, &model.Query{N: n}
	values, market := design.Must(truth.Distribution(own)), design.Must(truth.Market(own))
	in := func(x float64, b model.Bounds) bool { return b.Lower <= x && x <= b.Upper }
	inBand := func(x float64, b model.Bounds) bool { return b.BandLower <= x && x <= b.BandUpper }
	hits := map[string]bool{"band of values": true, "band of revenue": true}

	points := design.Must(m.Curve(q, 99, "x"))
	for _, p := range points[4:95] {
		hits["band of values"] = hits["band of values"] && inBand(values.Quantile(p.Rank), p.Bounds)
	}
	for _, p := range []model.Point{points[24], points[49], points[74]} {
		hits[fmt.Sprint("quantile ", p.Rank)] = in(values.Quantile(p.Rank), p.Bounds)
	}
	cdf, pdf := design.Must(m.Curve(q, 1, "cdf"))[0], design.Must(m.Curve(q, 1, "pdf"))[0]
	hits["cdf"], hits["pdf"] = in(values.CDF(cdf.X), cdf.Bounds), in(values.PDF(pdf.X), pdf.Bounds)

	for _, o := range design.Must(design.Must(m.Market(q)).Outcomes(100))[:96] {
		hits["band of revenue"] = hits["band of revenue"] && inBand(market.Outcome(&o.Reserve).Revenue, o.Bounds)
	}
	q.SellerValue, own.SellerValue = new(values.Quantile(0.6)), new(values.Quantile(0.6))
	o := design.Must(design.Must(m.Market(q)).Outcomes(4))[3]
	hits["other seller value"] = in(design.Must(truth.Market(own)).Outcome(&o.Reserve).Revenue, o.Bounds)

	for _, row := range design.Must(m.Rows(&model.Query{})) {
		if slices.Contains([]string{"revenue", "optimal_reserve", "median_shading", "mean_value"}, row.Name) {
			hits[row.Name] = in(design.Must(truth.Stat(row.Name, &model.Query{N: n})), model.Bounds{Lower: row.Lower, Upper: row.Upper})
		}
	}
	return hits
}

// The truth is read from defined models, which package model holds to closed forms.
func TestIntervalsCoverWith300Auctions(t *testing.T) {
	t.Parallel()
	shares, runs := map[string]int{}, 0
	for _, d := range []design.Design{
		{Name: "uniform(0,1)", Values: design.Uniform, N: 2},
		{Name: "uniform(0,1)", Values: design.Uniform, N: 4},
		{Name: "lognormal(0,0.5)", Values: lognormal, N: 3},
		{Name: "lognormal(0,1)", Values: distuv.LogNormal{Sigma: 1}, N: 5},
	} {
		truth, d := design.Must(model.Define(model.Primitives{Values: d.Name})), design.New(d)
		for range 10 {
			sample, _ := d.Sample(uint64(runs), 300)
			m := fit(t, sample, gpv.Options{Options: auction.Options{Boot: 99, Seed: new(int64(runs))}})
			for name, hit := range covered(m, truth, d.N) {
				if shares[name] += 0; hit {
					shares[name]++
				}
			}
			runs++
		}
	}
	for _, name := range slices.Sorted(maps.Keys(shares)) {
		design.Rate(t, name, shares[name], runs, 0.92, 1)
	}
}

// Bids of one auction that are copies of each other hold one bid's information.
func TestWholeAuctionsAreResampled(t *testing.T) {
	s, _ := design.New(design.Design{Values: design.Uniform, N: 4}).Sample(12, 2000)
	copies := design.WithBids(s, func(i int, _ float64) float64 { return s.Bids[i/4*4] })
	width := func(s auction.Sample) float64 {
		p := design.Must(fit(t, s, gpv.Options{Options: auction.Options{Boot: 199}}).Curve(&model.Query{Of: "bid"}, 1, ""))[0]
		return p.Upper - p.Lower
	}
	// The median of N bids on [0, 0.75] has the standard error 0.375/√N.
	design.Near(t, "the width for independent bids", width(s)/(3.92*0.375/math.Sqrt(8000)), 1, 0.2)
	design.Near(t, "the width for copies", width(copies)/(3.92*0.375/math.Sqrt(2000)), 1, 0.2)
}
