package inversion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

// population turns a method's curves into rising values and their density. It
// also returns the share of ranks whose values had to be moved to make them rise.
func (e *Estimator) population(g *group, c curves) (p record.Population, moved float64) {
	c.markups = e.markups(g, c.markups, c.slopes)
	p = record.Population{
		Counts: g.rivalry.Counts, Uncertain: e.Uncertain, Participation: g.rivalry.Participation,
		Binding: g.reserve != nil, Actual: e.Actual && g.reserve != nil, Excluded: g.excluded,
		Size: g.Size(), Auctions: g.auctions, Start: g.start,
		Bids: c.bids, Values: level(c.bids, c.markups, g.sampleRanks),
	}
	moved = levelled(&p, c.markups, g.sampleRanks)
	for k := range g.sampleRanks {
		p.BidDensity = append(p.BidDensity, 1/(c.slopes[k]*g.stretch(g.ranks[k])))
	}

	if e.PseudoDensity && p.Values[0] < p.Values[curve.Segments] {
		p.ValueDensity = g.pseudoDensity(p.Values)
		return p, moved
	}
	values := p.Values
	if c.smoothSlopes != nil {
		c.markups = e.markups(g, nil, c.smoothSlopes)
	}
	if c.smoothBids != nil {
		values = level(c.smoothBids, c.markups, g.sampleRanks)
	}
	for k, slope := range steadySlopes(g.ranks, values, g.Size()) {
		// Where values were levelled, their density is large but finite.
		p.ValueDensity = append(p.ValueDensity, min(1/slope, 1000*p.BidDensity[k]))
	}
	return p, moved
}

// markups applies any Shading to a method's own markups or, if it has none, to those of some slopes.
func (e *Estimator) markups(g *group, own, slopes []float64) []float64 {
	if own == nil {
		for k, rank := range g.ranks {
			own = append(own, g.markup(rank, slopes[k]))
		}
	}
	for k := 0; e.Shading != nil && k < len(own); k++ {
		own[k] = e.Shading(g.ranks[k], own[k])
	}
	return own
}

// levelled returns the share of ranks at which values are not their bids plus about their markups.
func levelled(p *record.Population, markups, ranks []float64) (share float64) {
	for k, width := range widths(ranks) {
		if math.Abs(p.Values[k]-p.Bids[k]-markups[k]) > 0.1*markups[k] {
			share += width
		}
	}
	return share
}

// steadySlopes differentiates values. Their slope is a difference of noisy terms, and one that
// happens to be near 0 would make a spike of density. It is held to half of its mean nearby.
func steadySlopes(ranks, values []float64, size float64) []float64 {
	slopes := curve.Slopes(ranks, values)
	for k, rank := range ranks {
		if reach := min(0.25*math.Pow(size, -0.2), (rank-ranks[0])/2, (ranks[len(ranks)-1]-rank)/2); reach > 0 {
			slopes[k] = max(slopes[k], (curve.Locate(ranks, rank+reach).In(values)-curve.Locate(ranks, rank-reach).In(values))/(4*reach))
		}
	}
	return slopes
}

// level returns bids plus markups at some ranks, made to rise with the bids.
func level(bids, markups, ranks []float64) []float64 {
	values := make([]float64, len(bids))
	for k := range values {
		values[k] = bids[k] + markups[k]
	}
	if !slices.IsSorted(values) {
		// One wild value at a weak bid would be averaged into all the others, so none
		// may exceed the median of those at stronger bids.
		// Knots crowd into the tail, so the median by rank keeps a dip at the very top from spreading.
		weights := widths(ranks)
		for k, value := range values[:len(values)-1] {
			above, shares := slices.Clone(values[k+1:]), slices.Clone(weights[k+1:])
			stat.SortWeighted(above, shares)
			values[k] = max(min(value, max(above[len(above)/2], stat.Quantile(0.5, stat.Empirical, above, shares))), bids[k])
		}
	}
	rising := smooth.Isotonic(bids, values, widths(ranks))
	for k, bid := range bids {
		values[k] = max(rising.At(bid), bid)
		if k > 0 {
			values[k] = max(values[k], values[k-1])
		}
	}
	return values
}

// pseudoDensity is the kernel density of the estimated values. It reads them at
// even ranks, which costs the same for any sample and also serves winning bids.
func (g *group) pseudoDensity(values []float64) []float64 {
	const points = 2048
	ranks, fine := curve.Ranks(curve.Fine, g.Size()), curve.Refine(values)
	sample := smooth.Empirical{X: make([]float64, points)}
	for i := range sample.X {
		sample.X[i] = curve.Locate(ranks, (float64(i)+0.5)/points).In(fine)
	}
	// The top values are the noisiest, so the spread is a robust one if that is less.
	spread := sample.RobustDeviation()
	bandwidth := max(smooth.TriweightScale*smooth.RuleOfThumb(spread, g.Size()), 1e-9*(values[curve.Segments]-values[0]))
	density := make([]float64, len(values))
	for k, value := range values {
		density[k] = (1 - g.start) * smooth.KernelDensity(sample, value, bandwidth, values[0], values[curve.Segments])
	}
	return density
}
