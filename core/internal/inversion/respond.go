package inversion

import (
	"cmp"
	"context"
	"math"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// Run is Fit or, for a draw, Refit.
func (e *Estimator) Run(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	if r.Draw {
		return e.Refit(ctx, data, r)
	}
	return e.Fit(ctx, data, r)
}

// Apart fits groups that an estimator has made of the data's bids, and returns their
// populations. It leaves the warnings to the caller, who knows whose bids they are.
func (e *Estimator) Apart(ctx context.Context, data *prepare.Grouped, groups []prepare.Group, r *record.Record) ([]record.Population, Doubts, error) {
	own := &record.Record{Fit: record.Fit{Side: r.Side, CRRA: r.CRRA}, Draw: r.Draw}
	err := e.Run(ctx, data.With(groups), own)
	return own.Populations, e.doubts, err
}

// Curves are a population's, ready to be read at any rank.
type Curves struct{ Ranks, Bids, Values, BidDensity, ValueDensity []float64 }

// CurvesOf takes a population that starts at rank 0.
func CurvesOf(p *record.Population) Curves {
	return Curves{
		curve.Ranks(curve.Fine, cmp.Or(p.Reach, p.Size)), curve.Refine(p.Bids), curve.Refine(p.Values),
		curve.RefinePositive(p.BidDensity), curve.RefinePositive(p.ValueDensity),
	}
}

// Hazard returns the logarithm of the CDF of bids, and its slope. Nobody bids more than it takes
// to beat all others, so beyond the highest bid the density is taken to go on.
func (c Curves) Hazard(bid float64) (logCDF, slope float64) {
	at := curve.Locate(c.Bids, bid)
	share := max(at.In(c.Ranks), c.Ranks[1])
	return math.Log(share), at.In(c.BidDensity) / share
}

// Respond replaces a population's values by its bids plus their markups. It reports whether
// so many had to be levelled that its count belongs in Doubts.Falling.
func Respond(p *record.Population, markup func(bid float64) float64) (falling bool) {
	ranks, markups := curve.Ranks(curve.Segments, p.Size), make([]float64, len(p.Bids))
	for k, bid := range p.Bids {
		markups[k] = markup(bid)
	}
	p.Values = level(p.Bids, markups, ranks)
	for k, slope := range steadySlopes(ranks, p.Values, p.Size) {
		p.ValueDensity[k] = min(1/slope, 1000*p.BidDensity[k])
	}
	return falls(p.Size, levelled(p, markups, ranks))
}
