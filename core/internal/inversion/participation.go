package inversion

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

const (
	// MinParticipation is the least chance of bidding that can be fitted.
	MinParticipation = 1e-4
	// borrowedAuctions at the pooled rate are added to each count, so that one
	// with few auctions cannot land on 0 or 1.
	borrowedAuctions = 10
)

// turnout is the auctions of one potential count, and their bids.
type turnout struct{ auctions, bids float64 }

// Participation estimates the chance that a potential bidder bids, for all counts at once.
func Participation(data *prepare.Grouped, r *record.Record) (float64, error) {
	rates, err := (&Estimator{Uncertain: true}).participation(data, r)
	if err != nil {
		return 0, err
	}
	return rates[0], nil
}

// participation returns the chance of bidding for each of the data's tallies, or
// NaN where it is unknown. Where bids are grouped by actual count, it also records
// the potential ones.
func (e *Estimator) participation(data *prepare.Grouped, r *record.Record) ([]float64, error) {
	if e.Rates != nil {
		var rates []float64
		for _, tally := range data.Tallies {
			rates = append(rates, e.Rates(tally.N))
		}
		return rates, nil
	}
	turnouts := map[int]turnout{}
	for _, cell := range data.Turnout() {
		t := turnouts[cell.N]
		turnouts[cell.N] = turnout{t.auctions + cell.Weight, t.bids + cell.Weight*float64(cell.Turnout)}
	}
	counts := slices.Sorted(maps.Keys(turnouts))
	pooled := cmp.Or(e.Participation, 1)
	switch {
	case e.Participation > 0 || r.Reserve == nil && !e.Entry:
	case counts == nil:
		pooled = math.NaN()
	default:
		// The likelihood is highest where as many bids are expected as were made.
		pooled = curve.Invert(func(p float64) (excess float64) {
			for _, n := range counts {
				excess += turnouts[n].auctions*equilibrium.BidsPerAuction(n, p) - turnouts[n].bids
			}
			return excess
		}, 0, curve.Exact)
	}
	if pooled < MinParticipation {
		return nil, record.Unfitf(record.NotIdentified, "no auction has two bids, so the share of potential bidders who bid is unknown; %s",
			map[bool]string{false: "add 'participation'", true: "check 'auction'"}[e.Entry])
	}
	if pooled > 1-1e-9 {
		pooled = 1
	}
	rates := slices.Repeat([]float64{pooled}, len(data.Tallies))
	switch {
	case e.Actual:
		for _, n := range counts {
			r.Auctions = append(r.Auctions, record.Auctions{N: n, Share: turnouts[n].auctions / equilibrium.AnyBid(n, pooled)})
		}
	case !e.Uncertain && e.Shading == nil && pooled < 1 && len(counts) > 1:
		for i, tally := range data.Tallies {
			n, t := tally.N, turnouts[tally.N]
			mean := (t.bids + borrowedAuctions*equilibrium.BidsPerAuction(n, pooled)) / (t.auctions + borrowedAuctions)
			rates[i] = max(curve.Invert(func(p float64) float64 { return equilibrium.BidsPerAuction(n, p) }, mean, curve.Exact), MinParticipation)
		}
	}
	return rates, nil
}
