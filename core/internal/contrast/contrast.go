// Package contrast compares the bids of adjacent numbers of bidders. With
//
//	X(τ) = τ q(τ) / (n-1),
//
// the markup of a risk-neutral bidder, the value at rank τ is b + θX. So at any θ,
// values differ between two counts by Δb + θ ΔX.
package contrast

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
	"github.com/auctiondb/auctiondb/core/internal/words"
)

// Gaps holds Δb and ΔX at each point of a Gauge: the larger count's less the
// smaller's, as in a sale, in a unit of about the spread of bids.
type Gaps struct{ Bid, Markup []float64 }

// Value returns the gap between values at a point.
func (g *Gaps) Value(point int, theta float64) float64 { return g.Bid[point] + theta*g.Markup[point] }

// Point is a place at which two counts are compared.
type Point struct {
	Rank float64
	// Aside marks a point that serves to estimate θ, but is not tested.
	Aside bool
}

// Pair is two adjacent counts, and their points from Start up to End.
type Pair struct{ Low, High, Start, End int }

// Options say how to compare.
type Options struct {
	// Kernel compares at single ranks, through a density of bids with this Bandwidth
	// or, if that is 0, the rule of thumb. The default averages over windows of ranks.
	Kernel    bool
	Bandwidth float64
	// Conditional compares only auctions that are alike in their one numeric
	// covariate, if they have one, instead of trusting the index.
	Conditional bool
	// Rank, if not 0, is the only one at which the kernel's points are tested.
	Rank float64
}

// Gauge measures gaps in one way, in a sample and in its bootstrap draws.
type Gauge struct {
	Pairs  []Pair
	Points []Point
	Sample *Gaps
	// Bids is the number compared.
	Bids float64

	counts       []int
	centre, unit float64
	below        float64 // rivals weaker than all those kept, as a share of the kept
	kernel       bool
	measure      func(data *prepare.Grouped, groups []smooth.Empirical) *Gaps
	// covariance holds the terms in 1, θ and θ² of that of the gaps between values,
	// if bids are independent.
	covariance [3]*mat.SymBandDense
}

const (
	minBids, minAuctions = 50, 10 // of a count that is compared
	maxCounts            = 50
	// maxScaled bounds a bid in the unit of gaps, so that their variances cannot overflow.
	maxScaled = 1e50
)

func enough(bids smooth.Empirical, n int) bool {
	return len(bids.X) > 0 && bids.Size() >= max(minBids, minAuctions*float64(n)) && bids.Span() > 0
}

// New chooses the counts to compare, warns of the others, and measures the sample.
// It returns a *record.Unfit if there are not two.
func New(ctx context.Context, data *prepare.Grouped, o Options, r *record.Record) (*Gauge, error) {
	g, bids, err := newGauge(data, r)
	if err != nil {
		return nil, err
	}
	g.kernel = o.Kernel
	conditional := o.Conditional && data.Index != nil && len(data.Index.Slopes) == 1
	if conditional {
		if x := covariate(rowsOf(data, g.counts, firstNumeric)...); x.Quantile(0.99)-x.Quantile(0.01) > 5*(x.Quantile(0.75)-x.Quantile(0.25)) &&
			x.Quantile(0.75) > x.Quantile(0.25) {
			r.Warnf("'x.%s' has a long tail, in which unlike auctions are compared and p-values are too small; give its logarithm",
				data.Index.Slopes[0].Name)
		}
	}
	switch {
	case o.Kernel && conditional:
		g.useLocalKernel(ctx, data, bids, o)
	case o.Kernel:
		g.useKernel(bids, o)
	default:
		g.useWindows(data, bids, conditional)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	g.Sample = g.measure(data, bids)
	return g, nil
}

// Comparable returns the *record.Unfit of New, if it would.
func Comparable(data *prepare.Grouped, r *record.Record) error {
	_, err := choose(data.Groups, &record.Record{Fit: record.Fit{Side: r.Side}})
	return err
}

// newGauge returns one that cannot measure yet, and the bids of its counts.
func newGauge(data *prepare.Grouped, r *record.Record) (g *Gauge, bids []smooth.Empirical, err error) {
	groups, err := choose(data.Groups, r)
	if err != nil {
		return nil, nil, err
	}
	g = &Gauge{below: data.Trimmed(), centre: groups[0].Quantile(0.5)}
	for _, group := range groups {
		g.counts, bids, g.Bids = append(g.counts, group.N), append(bids, group.Empirical), g.Bids+group.Size()
		g.unit = max(g.unit, cmp.Or(group.Quantile(0.9)-group.Quantile(0.1), group.Span()))
	}
	for _, own := range bids {
		if !(max(-g.scaled(own.X[0]), g.scaled(own.X[len(own.X)-1])) < maxScaled) {
			return nil, nil, record.Unfitf(record.NotIdentified,
				"the bids span too many orders of magnitude for their counts to be compared; check them for errors")
		}
	}
	return g, bids, nil
}

func choose(all []prepare.Group, r *record.Record) ([]prepare.Group, error) {
	if len(all) == 1 {
		return nil, record.Unfitf(record.NotIdentified, "every usable bid has n = %d, and only a change in competition tells "+
			"risk aversion, beliefs and entry from %ss; pool auctions with at least two different numbers of bidders", all[0].N, r.Noun())
	}
	groups := slices.DeleteFunc(slices.Clone(all), func(g prepare.Group) bool { return !enough(g.Empirical, g.N) })
	if len(groups) < 2 {
		return nil, record.Unfitf(record.TooFewBids, "comparing needs two numbers of bidders, each with at least %d bids that vary "+
			"and %d auctions; pool more auctions in each group", minBids, minAuctions)
	}
	slices.SortStableFunc(groups, func(a, b prepare.Group) int { return cmp.Compare(b.Size(), a.Size()) })
	groups = groups[:min(len(groups), maxCounts)]
	slices.SortFunc(groups, func(a, b prepare.Group) int { return a.N - b.N })
	var unused []int
	var bids float64
	for _, group := range all {
		if !slices.ContainsFunc(groups, func(g prepare.Group) bool { return g.N == group.N }) {
			unused, bids = append(unused, group.N), bids+group.Size()
		}
	}
	WarnOfRounding(groups, r)
	if unused != nil {
		r.Warnf("n = %s (%s) is left out of the comparison: a count needs %d bids and %d auctions, and at most %d are compared",
			words.Ints(unused), words.Count(bids, "bid"), minBids, minAuctions, maxCounts)
	}
	return groups, nil
}

// WarnOfRounding speaks up if one price holds much of a count.
func WarnOfRounding(groups []prepare.Group, r *record.Record) {
	const most = 0.08
	for _, g := range groups {
		for i := range 20 {
			if tied := g.Weight(g.Ties(g.Index((float64(i) + 0.5) / 20 * g.Size()))); tied > max(most*g.Size(), 10) {
				r.Warnf("one price holds %s of the bids with n = %d; bids this coarse bias the estimates, "+
					"and make p-values too small", words.Percent(tied/g.Size()), g.N)
				return
			}
		}
	}
}

// Read measures a draw. It returns nil if the draw lacks bids that are compared.
func (g *Gauge) Read(data *prepare.Grouped) *Gaps {
	if bids := g.compared(data); bids != nil {
		return g.measure(data, bids)
	}
	return nil
}

// compared returns the bids of the gauge's counts, or nil if one is missing.
func (g *Gauge) compared(data *prepare.Grouped) (bids []smooth.Empirical) {
	for _, group := range data.Groups {
		if slices.Contains(g.counts, group.N) {
			bids = append(bids, group.Empirical)
		}
	}
	if len(bids) < len(g.counts) {
		return nil
	}
	return bids
}

// addPair appends the next pair.
func (g *Gauge) addPair(points []Point) {
	next := len(g.Pairs)
	g.Pairs = append(g.Pairs, Pair{g.counts[next], g.counts[next+1], len(g.Points), len(g.Points) + len(points)})
	g.Points = append(g.Points, points...)
}

func (g *Gauge) newGaps() *Gaps {
	return &Gaps{make([]float64, len(g.Points)), make([]float64, len(g.Points))}
}

// scaled puts a bid in the unit of gaps, whose squares cannot overflow.
func (g *Gauge) scaled(bid float64) float64 { return (bid - g.centre) / g.unit }
