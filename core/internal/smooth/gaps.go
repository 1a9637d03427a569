package smooth

import "github.com/auctiondb/auctiondb/core/internal/curve"

// Gap is the distance between two points of a sample. Its Slope is close to a
// mean of Count independent exponentials, each with the mean of the quantile
// function's slope at Rank.
type Gap struct {
	Rank, X      float64 // of its middle
	Slope, Count float64
}

// Gaps cuts the sample into at most bins gaps, which are narrow in the tails.
func (e Empirical) Gaps(bins int) []Gap {
	size := e.Size()
	gaps := make([]Gap, 0, min(bins, len(e.X)))
	from, _, _ := e.point(0)
	x, top := e.X[0], e.X[len(e.X)-1]
	low, high := x+e.blur(0, edgeZone*size), top-e.blur((1-edgeZone)*size, size)
	for _, share := range curve.Ranks(bins, size)[1:] {
		i := e.Index(share * size)
		if e.X[i] == x || e.X[i] < low || high < e.X[i] && e.X[i] < top {
			continue
		}
		to, _, _ := e.point(i)
		if to > from {
			gaps = append(gaps, Gap{(from + to) / 2, (x + e.X[i]) / 2, (e.X[i] - x) / (to - from), (to - from) * (size + 1)})
			from, x = to, e.X[i]
		}
	}
	return gaps
}

const (
	edgeZone = 0.02 // of the sample
	// An end is blurred over edgeSteps steps of rounding, if a step holds from
	// heavyTie numbers up to half of the zone.
	edgeSteps, heavyTie = 4, 50
)

// blur returns the width at one end of the sample within which rounding hides the slope. The
// outermost step is only partly filled, and a large sample would take that for a steep tail.
// The zone lies between two cumulative weights.
func (e Empirical) blur(from, to float64) float64 {
	var heaviest, step float64
	for i, last := e.Index(from), e.Index(to); i <= last; {
		start, end := e.Ties(i)
		if weight := e.Weight(start, end); weight > heaviest {
			heaviest, step = weight, max(e.X[i]-e.X[max(start-1, 0)], e.X[min(end, len(e.X)-1)]-e.X[i])
		}
		i = end
	}
	if heaviest < heavyTie || heaviest > (to-from)/2 {
		return 0
	}
	return min(edgeSteps*step, e.Span()/20)
}
