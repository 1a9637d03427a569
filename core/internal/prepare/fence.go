package prepare

import (
	"context"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

// A bid is an outlier if it lies more than fenceWidths times the distance from
// the 5th to the 95th percentile beyond the nearer of the two. That is 67
// standard deviations of a normal, and passed by two lognormal(0, 1) bids in a
// million. A log index also has a fence of logFenceWidths on logarithms, which
// catches the bids near zero that would sway its regression.
const (
	fenceWidths    = 20
	logFenceWidths = 6
	fenceRounds    = 5
)

type fence struct{ low, high float64 }

// core returns the 5th and 95th percentiles, without the outermost bids even in
// a small group.
func core(e smooth.Empirical) (low, high float64) {
	margin := min(max(0.05*e.Size(), 2), e.Size()/4)
	return e.X[e.Index(margin+0.5)], e.X[e.Index(e.Size()-margin-0.5)]
}

func (d *Data) fenceAround(low, high float64) fence {
	if low == high {
		return fence{math.Inf(-1), math.Inf(1)}
	}
	f := fence{low - fenceWidths*(high-low), high + fenceWidths*(high-low)}
	switch logarithmic := d.design != nil && !d.index.Linear; {
	case logarithmic && low > 0:
		f.low = max(f.low, low*math.Pow(low/high, logFenceWidths))
	case logarithmic:
		f.high = min(f.high, high*math.Pow(high/low, logFenceWidths))
	}
	return f
}

// fences returns each group's fence: the wider of its own and that of a typical
// group, whose percentiles are the groups' weighted medians. A group too small
// for percentiles takes the widest of all.
func (d *Data) fences(g *Grouped) []fence {
	var lows, highs []weighted
	for _, group := range g.Groups {
		low, high := core(group.Empirical)
		lows, highs = append(lows, weighted{low, group.Size()}), append(highs, weighted{high, group.Size()})
	}
	typical := d.fenceAround(median(lows), median(highs))
	fences, widest := make([]fence, d.groupCount()), typical
	for j, group := range g.Groups {
		if group.Size() >= MinBids {
			own := d.fenceAround(lows[j].x, highs[j].x).join(typical)
			fences[d.slots[group.N]], widest = own, widest.join(own)
		}
	}
	for j := range fences {
		if fences[j] == (fence{}) {
			fences[j] = widest
		}
	}
	return fences
}

func (f fence) join(other fence) fence { return fence{min(f.low, other.low), max(f.high, other.high)} }

type weighted struct{ x, weight float64 }

func median(points []weighted) float64 {
	points = slices.Clone(points)
	slices.SortStableFunc(points, func(a, b weighted) int { return int(one(a.x > b.x) - one(a.x < b.x)) })
	var half float64
	for _, p := range points {
		half += p.weight / 2
	}
	for _, p := range points {
		if half -= p.weight; half < 0 {
			return p.x
		}
	}
	return points[len(points)-1].x
}

// setOutliersAside gives outliers a weight of 0. A wild bid also bends the
// regression, so with covariates every row is judged again after each refit.
func (d *Data) setOutliersAside(ctx context.Context, g *Grouped) *Grouped {
	base := d.weights
	for round := 0; round < fenceRounds && ctx.Err() == nil; round++ {
		fences := d.fences(g)
		if round == 0 {
			below, above := d.overshoot(g, fences)
			if below <= 0 && above <= 0 {
				break
			}
			// A wild bid pushes the others of its level the opposite way, so the
			// first round judges only the side of the wildest.
			for j := 0; d.design != nil && j < len(fences); j++ {
				if below > above {
					fences[j].high = math.Inf(1)
				} else {
					fences[j].low = math.Inf(-1)
				}
			}
		}
		weights := make([]float64, len(d.bids))
		for i := range weights {
			if x, f := d.normalBid(g.Index, i), fences[d.groupOf(i)]; x >= f.low && x <= f.high {
				weights[i] = weightAt(base, i)
			}
		}
		if slices.Equal(weights, d.weights) || slices.Max(weights) == 0 {
			break
		}
		d.weights = weights
		if g = d.group(ctx, weights, d.plain, fitTolerance, &Scratch{}); d.design == nil {
			break
		}
	}
	if d.weights != nil {
		d.outliers = d.sum(func(i int) bool { return d.weights[i] == 0 })
	}
	return g
}

// overshoot returns how far the lowest and the highest bids pass their fences,
// on the scale of the regression. Each is at most 0 if they do not.
func (d *Data) overshoot(g *Grouped, fences []fence) (below, above float64) {
	beyond := func(x, limit float64) float64 {
		if d.design != nil && !d.index.Linear {
			return math.Abs(math.Log(x / limit))
		}
		return math.Abs(x - limit)
	}
	for _, group := range g.Groups {
		f := fences[d.slots[group.N]]
		if lowest := group.X[0]; lowest < f.low {
			below = max(below, beyond(lowest, f.low))
		}
		if highest := group.X[len(group.X)-1]; highest > f.high {
			above = max(above, beyond(highest, f.high))
		}
	}
	return below, above
}
