package inversion

import (
	"math"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// group is one distribution of bids, and the competition behind it.
//
// It has two kinds of rank. A bidder's rank is among all who bid. A sample rank
// is among the recorded bids, and differs only if those are the winning ones.
type group struct {
	prepare.Group
	rivalry          equilibrium.Rivalry
	winners, gradual bool
	reserve          *float64 // as in a sale; nil unless it binds
	excluded         float64  // the share of values below it, where known
	auctions         float64

	// The knots: the first one's stored rank, then each one's two ranks, which
	// lie between those of the lowest and the highest bid.
	start              float64
	ranks, sampleRanks []float64
}

// layOut works out each group's rivalry and knots, and records participation.
func (e *Estimator) layOut(data *prepare.Grouped, r *record.Record) ([]*group, error) {
	if data.Tallies[len(data.Tallies)-1].N < 2 {
		return nil, record.Unfitf(record.NotIdentified, "every auction has one bidder, and a bid with no rival reveals no value")
	}
	rates, err := e.participation(data, r)
	if err != nil {
		return nil, err
	}
	groups := make([]*group, len(data.Groups))
	var bidders, potential float64
	var byCount []record.Stat
	for i, t := range data.Tallies {
		rate, inRivalry := rates[i], rates[i]
		if e.Actual {
			inRivalry = 1
		}
		j := min(i, len(groups)-1) // uncertain rivals have one group for all counts
		if groups[j] == nil {
			groups[j] = &group{Group: data.Groups[j], winners: e.WinnersOnly, gradual: e.Gradual}
			groups[j].rivalry = equilibrium.Rivalry{Participation: inRivalry, Theta: 1 - r.CRRA}
			if r.Reserve != nil && (rate < 1 || e.Actual || t.N == 1) {
				groups[j].reserve = new(r.Side.Sign() * *r.Reserve)
			}
			if e.Entry && r.Reserve == nil && rate < 1 {
				groups[j].reserve = new(groups[j].X[0])
			}
			if rate < 1 {
				groups[j].excluded = 1 - rate
			}
		}
		auctions := t.Bids / (float64(t.N) * inRivalry)
		if e.WinnersOnly {
			auctions = t.Bids / equilibrium.AnyBid(t.N, inRivalry)
		}
		groups[j].auctions += auctions
		groups[j].rivalry.Counts = append(groups[j].rivalry.Counts, equilibrium.Count{N: t.N, Share: auctions})
		bidders, potential = bidders+auctions*float64(t.N)*rate, potential+auctions*float64(t.N)
		if r.Reserve != nil || e.Entry {
			byCount = append(byCount, record.Stat{Name: "participation", N: t.N, Value: record.Number(rate)})
		}
	}
	r.Estimates = append(append(r.Estimates, record.Stat{Name: "participation", Value: record.Number(bidders / potential)}), byCount...)
	for _, g := range groups {
		for i := range g.rivalry.Counts {
			g.rivalry.Counts[i].Share /= g.auctions
		}
		g.placeKnots()
	}
	return groups, nil
}

// sampleRank converts a bidder's rank. Winning bids have the distribution of the
// top bid, given that there is one.
func (g *group) sampleRank(rank float64) float64 {
	if !g.winners {
		return rank
	}
	none := g.rivalry.Top(0)
	return (g.rivalry.Top(rank) - none) / (1 - none)
}

// rank is the inverse of sampleRank.
func (g *group) rank(sampleRank float64) float64 {
	if !g.winners {
		return sampleRank
	}
	return curve.Invert(g.sampleRank, sampleRank, curve.Exact)
}

// stretch is the derivative of sampleRank.
func (g *group) stretch(rank float64) float64 {
	if !g.winners {
		return 1
	}
	return g.rivalry.TopSlope(rank) / (1 - g.rivalry.Top(0))
}

func (g *group) placeKnots() {
	margin := 1 / (min(max(g.Size(), 2), curve.MaxSize) + 1)
	if g.winners || g.reserve != nil {
		g.start = g.rank(margin)
	}
	first := g.sampleRank(g.start)
	for _, share := range curve.Ranks(curve.Segments, g.Size()) {
		at := g.sampleRank(g.start + (1-g.start)*share)
		sampleRank := margin + (1-2*margin)*(at-first)/(1-first)
		g.sampleRanks, g.ranks = append(g.sampleRanks, sampleRank), append(g.ranks, g.rank(sampleRank))
	}
}

// offset is the logarithm of the slope of bids over sample ranks if values are
// uniform: the shape that a spline shrinks towards. Bids flatten at a binding
// reserve, and winning bids are sparse at the bottom.
func (g *group) offset(sampleRank float64) float64 {
	if !g.winners && g.reserve == nil {
		return 0
	}
	rank := g.rank(sampleRank)
	slope := 1 / g.stretch(rank)
	if g.singular() {
		slope *= g.rivalry.UniformSlope(rank)
	}
	return math.Log(slope)
}

// gapAtReserve is the distance from a binding reserve to the weakest bid, if that
// is more than the weakest tenth of the bids spans, and otherwise 0.
func (g *group) gapAtReserve() float64 {
	if g.reserve == nil || g.winners || g.Size() < 100 {
		return 0
	}
	if gap := g.X[0] - *g.reserve; gap > g.Quantile(0.1)-g.X[0] {
		return gap
	}
	return 0
}
