package bootstrap

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// maxMissing is the share of draws that may have no answer for a number before
// it gets no interval.
const maxMissing = 0.2

// series is one number over all draws, as its distance from the estimate in a
// unit that keeps a float32 in range.
type series struct {
	estimate, unit float64
	draws          []float32
}

func newSeries(estimate float64, draws int) series {
	s := series{estimate: estimate, unit: math.Abs(estimate), draws: make([]float32, 0, draws)}
	if math.IsNaN(estimate) {
		s.estimate, s.unit = 0, 0
	}
	return s
}

func (s *series) add(x float64) {
	distance := x - s.estimate
	if s.unit == 0 && !math.IsNaN(distance) {
		s.unit = math.Abs(distance)
	}
	if distance != 0 {
		distance /= s.unit
	}
	s.draws = append(s.draws, float32(distance))
}

// spread describes a series, in distances from the estimate.
type spread struct{ lower, median, upper, mean, se float64 }

// spread gives the percentile interval at a level.
func (s *series) spread(level float64) spread {
	sorted := make([]float64, 0, len(s.draws))
	for _, x := range s.draws {
		if x-x == 0 { // finite
			sorted = append(sorted, float64(x))
		}
	}
	if len(sorted) < 2 || float64(len(sorted)) < (1-maxMissing)*float64(len(s.draws)) {
		nan := math.NaN()
		return spread{nan, nan, nan, nan, nan}
	}
	order.Floats(sorted)
	mean, se := stat.MeanStdDev(sorted, nil)
	return spread{
		s.unit * quantile(sorted, (1-level)/2), s.unit * quantile(sorted, 0.5), s.unit * quantile(sorted, (1+level)/2),
		s.unit * mean, s.unit * se,
	}
}

// quantile gives the i-th of B draws the rank i/(B+1).
func quantile(sorted []float64, rank float64) float64 {
	position := min(max(rank*float64(len(sorted)+1)-1, 0), float64(len(sorted)-1))
	i := min(int(position), len(sorted)-2)
	return sorted[i] + (position-float64(i))*(sorted[i+1]-sorted[i])
}

// correlation is 0 where it has no meaning.
func correlation(a, b *series) float64 {
	x, y := make([]float64, 0, len(a.draws)), make([]float64, 0, len(a.draws))
	for i := range a.draws {
		if sum := a.draws[i] + b.draws[i]; sum-sum == 0 {
			x, y = append(x, float64(a.draws[i])), append(y, float64(b.draws[i]))
		}
	}
	if r := stat.Correlation(x, y, nil); !math.IsNaN(r) {
		return r
	}
	return 0
}

// band turns one series for each of record.BandShares into bounds. Pointwise
// bounds stop at a share of 0.99, and uniform ones at 0.95; both start as far
// from 0, unless fromZero.
//
// The uniform band stretches the pointwise intervals about their medians, by the
// least factor that holds the whole curve for a share level of the draws.
func band(curve []series, level float64, fromZero bool) (record.Band, []spread) {
	within := func(k int, margin float64) bool {
		share := record.BandShares[k]
		return (fromZero || share >= margin) && share <= 1-margin
	}
	spreads, worst := make([]spread, len(curve)), make([]float64, len(curve[0].draws))
	for k := range curve {
		s := curve[k].spread(level)
		if spreads[k] = s; !within(k, 0.05) || !(s.upper > s.lower) {
			continue
		}
		// A side is never taken as under a quarter of the whole: draws that pile
		// up on a bound would make the factor infinite.
		below, above := max(s.median-s.lower, (s.upper-s.lower)/4), max(s.upper-s.median, (s.upper-s.lower)/4)
		for i, x := range curve[k].draws {
			distance := curve[k].unit*float64(x) - s.median
			if ratio := max(distance/above, -distance/below); ratio > worst[i] {
				worst[i] = ratio
			}
		}
	}
	slices.Sort(worst)
	factor := max(quantile(worst, level), 1)

	var b record.Band
	for j := range b {
		b[j] = slices.Repeat([]float64{math.NaN()}, len(curve))
	}
	for k, s := range spreads {
		if within(k, 0.01) {
			b[0][k], b[1][k] = s.lower, s.upper
		}
		if within(k, 0.05) {
			b[2][k] = s.median - factor*max(s.median-s.lower, (s.upper-s.lower)/4)
			b[3][k] = s.median + factor*max(s.upper-s.median, (s.upper-s.lower)/4)
		}
	}
	return b, spreads
}
