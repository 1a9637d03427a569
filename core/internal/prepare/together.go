package prepare

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

// Auction is the fitted bids of one auction and count, as in a sale at the centre of
// the index.
type Auction struct {
	N      int
	Size   int     // its number of bids, those skipped or set aside included
	Weight float64 // the mean of its rows'
	Bids   []float64
	Marks  []float64 // of the bids, or nil
}

// Auctions needs Rules.Together and auction ids.
func (g *Grouped) Auctions() []Auction {
	d := g.data
	auctions, bids := make([]Auction, 0, len(d.auctionBids)), make([]float64, 0, len(d.bids))
	var marks []float64
	if d.mark != nil {
		marks = make([]float64, 0, len(d.bids))
	}
	first, start := -1, 0
	for i, bid := range g.kept {
		if first < 0 || d.auction[i] != d.auction[first] || d.n[i] != d.n[first] {
			auctions, first, start = append(auctions, Auction{N: d.n[i], Size: int(d.auctionBids[d.auction[i]])}), i, len(bids)
		}
		a := &auctions[len(auctions)-1]
		if bids = append(bids, bid); marks != nil {
			marks = append(marks, d.mark[i])
			a.Marks = marks[start:]
		}
		a.Bids = bids[start:]
		a.Weight += (weightAt(g.weights, i) - a.Weight) / float64(len(a.Bids))
	}
	return auctions
}

// Shuffled deals the bids of each count anew among its rows, and takes the covariates out again.
// They then have no effect, but their regression has as much noise as the sample's.
func (g *Grouped) Shuffled(ctx context.Context, random *rand.Rand) *Grouped {
	d := *g.data
	d.bids = slices.Clone(d.bids)
	rows := make([][]int, len(d.counts))
	for i, bid := range g.kept {
		own := &rows[d.slots[d.n[i]]]
		*own = append(*own, i)
		other := (*own)[random.IntN(len(*own))]
		d.bids[i] = d.bids[other]
		d.bids[other] = d.options.Side.Sign() * bid
	}
	d.design = d.regression()
	return d.group(ctx, d.weights, d.plain, drawTolerance, &Scratch{})
}

// Correlation estimates that between two bids of one auction, from how often they are
// on the same side of their group's median. z is its distance from 0 in standard errors.
// Both are NaN without auction ids, or if a row may stand for many.
func (g *Grouped) Correlation() (correlation, z float64) {
	d := g.data
	if d.auction == nil || d.frequency != nil {
		return math.NaN(), math.NaN()
	}
	// A bid counts as 1 above the median and -1 otherwise, less the mean of that.
	kindOf, samples := d.groupOf, make([]smooth.Empirical, d.groupCount())
	for _, group := range g.Groups {
		samples[d.slots[group.N]] = group.Empirical
	}
	if d.rules.MarkEffects {
		kinds := d.kinds()
		pairs := make([][]order.Pair, kinds.Levels)
		for i, bid := range g.kept {
			pairs[kinds.Codes[i]] = append(pairs[kinds.Codes[i]], order.Pair{bid, 1})
		}
		kindOf, samples = func(row int) int { return int(kinds.Codes[row]) }, nil
		for _, own := range pairs {
			samples = append(samples, smooth.Weighted(own))
		}
	}
	medians, means := make([]float64, len(samples)), make([]float64, len(samples))
	for j, bids := range samples {
		if len(bids.X) > 0 {
			middle := bids.Index(bids.Size() / 2)
			_, end := bids.Ties(middle)
			medians[j], means[j] = bids.X[middle], 1-2*bids.Weight(0, end)/bids.Size()
		}
	}
	sums := make([]struct{ signs, squares float32 }, len(d.auctionBids))
	for i, a := range d.auction {
		if j := kindOf(i); weightAt(g.weights, i) > 0 {
			sign := float32(2*one(d.normalBid(g.Index, i) > medians[j]) - 1 - means[j])
			sums[a].signs, sums[a].squares = sums[a].signs+sign, sums[a].squares+sign*sign
		}
	}
	var products, pairs float64
	for a, sum := range sums {
		products += float64(sum.signs*sum.signs - sum.squares)
		pairs += float64(sum.squares) * float64(max(d.auctionBids[a]-1, 0))
	}
	return math.Sin(math.Pi / 2 * products / pairs), products / math.Sqrt(2*pairs)
}
