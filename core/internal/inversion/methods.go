package inversion

import (
	"math"

	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

// curves is a method's estimate at a group's knots. Slopes are over sample ranks.
type curves struct {
	bids, slopes []float64
	// markups is value less bid. For the density of values, smoothBids is the curve whose
	// slope is smoothSlopes. Any may be nil, to be derived from the others.
	markups, smoothBids, smoothSlopes []float64
}

func (e *Estimator) curves(g *group, t tuning) curves {
	switch t.method {
	case Kernel:
		return g.twoKernels(t.bandwidth)
	case Isotonic:
		return g.isotonic(t.bandwidth)
	}
	if t.fitted == nil {
		t.fitted = new(smooth.FitSpline(g.Empirical, t.spline))
	}
	return g.spline(*t.fitted)
}

// quantiles returns the sample's bids at the knots, from its lowest to its highest.
func (g *group) quantiles() []float64 {
	bids := make([]float64, len(g.sampleRanks))
	for k, rank := range g.sampleRanks {
		bids[k] = g.Quantile(rank)
	}
	bids[0], bids[len(bids)-1] = g.X[0], g.X[len(g.X)-1]
	return bids
}

// markup turns a slope over sample ranks into value less bid.
func (g *group) markup(rank, slope float64) float64 {
	return g.rivalry.Shade(rank) * g.stretch(rank) * slope
}

// leash is how many standard errors of rank a smooth bid may stray from the
// sample's own quantile.
const leash = 1.5

// spline takes bids from the integral of the fitted slope, which is steadier than
// the sample's quantiles, but holds them near those. So the curve still follows a
// pile of ties, and ends at the lowest and the highest bid.
func (g *group) spline(s smooth.Spline) curves {
	c := curves{bids: g.quantiles(), slopes: make([]float64, len(g.sampleRanks))}
	for k, rank := range g.sampleRanks {
		c.slopes[k] = s.Slope(rank)
	}
	c.smoothBids = s.Integral(g.sampleRanks, c.slopes)
	var shift, total float64
	middle := c.slopes[len(c.slopes)/2]
	for k, width := range widths(g.sampleRanks) {
		rank, relative := g.sampleRanks[k], c.slopes[k]/middle
		weight := width / (relative * relative * rank * (1 - rank)) // over a quantile's variance
		total += weight
		shift += weight / total * (c.bids[k] - c.smoothBids[k] - shift)
	}
	for k, rank := range g.sampleRanks {
		c.smoothBids[k] += shift
		if k > 0 && k < len(c.bids)-1 {
			slack := leash * math.Sqrt(rank*(1-rank)/g.Size())
			held := min(max(c.smoothBids[k], g.Quantile(rank-slack)), g.Quantile(rank+slack))
			c.bids[k] = max(held, c.bids[k-1])
		}
	}
	return c
}

// widths gives each rank half of the distance to each neighbour.
func widths(ranks []float64) []float64 {
	result := make([]float64, len(ranks))
	for k := range ranks {
		result[k] = (ranks[min(k+1, len(ranks)-1)] - ranks[max(k-1, 0)]) / 2
	}
	return result
}

// singular reports whether the density of bids is infinite at the reserve, as it is
// if a bid there can win.
func (g *group) singular() bool {
	return !g.gradual && (g.rivalry.Participation < 1 || g.rivalry.Counts[0].N == 1)
}

// kernelSample returns the bids or, where their density is singular, the square
// roots of their distances from the reserve, whose density is not.
func (g *group) kernelSample() smooth.Empirical {
	if !g.singular() {
		return g.Empirical
	}
	roots := smooth.Empirical{X: make([]float64, len(g.X)), Cumulative: g.Cumulative}
	for i, bid := range g.X {
		roots.X[i] = math.Sqrt(bid - *g.reserve)
	}
	return roots
}

func (g *group) kernel(bandwidth float64) curves {
	c := curves{bids: g.quantiles(), slopes: make([]float64, len(g.sampleRanks))}
	sample := g.kernelSample()
	low, high := sample.X[0], sample.X[len(sample.X)-1]
	for k, bid := range c.bids {
		if g.singular() {
			root := math.Sqrt(bid - *g.reserve)
			// A bid at the reserve itself would have an infinite density.
			c.slopes[k] = 2 * max(root, 1e-6*high) / smooth.KernelDensity(sample, root, bandwidth, 0, high)
		} else {
			c.slopes[k] = 1 / smooth.KernelDensity(sample, bid, bandwidth, low, high)
		}
	}
	return c
}

// twoKernels adds a smoother curve for the density of values. That rests on the slope of the
// density of bids, whose bandwidth shrinks as N^(-1/7).
func (g *group) twoKernels(bandwidth float64) curves {
	c := g.kernel(bandwidth)
	c.smoothSlopes = g.kernel(bandwidth * math.Pow(g.Size(), 1.0/5-1.0/7)).slopes
	c.smoothBids = []float64{c.bids[0]}
	for k, slope := range c.smoothSlopes[1:] {
		c.smoothBids = append(c.smoothBids, c.smoothBids[k]+(g.sampleRanks[k+1]-g.sampleRanks[k])*(c.smoothSlopes[k]+slope)/2)
	}
	return c
}

// isotonicBins pools spacings beforehand only in samples far larger than it.
const isotonicBins = 8192

// isotonic levels the values that the raw spacings imply. Those give no density
// of bids, so a wide kernel supplies that.
func (g *group) isotonic(bandwidth float64) curves {
	gaps := g.Gaps(isotonicBins)
	bids, values, weights := make([]float64, len(gaps)), make([]float64, len(gaps)), make([]float64, len(gaps))
	for i, gap := range gaps {
		bids[i], values[i], weights[i] = gap.X, gap.X+g.markup(g.rank(gap.Rank), gap.Slope), gap.Count
	}
	rising := smooth.Isotonic(bids, values, weights)
	c := g.kernel(smooth.TriweightScale * bandwidth)
	for _, bid := range c.bids {
		c.markups = append(c.markups, max(rising.At(bid)-bid, 0))
	}
	return c
}
