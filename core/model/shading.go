package model

import (
	"math"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/order"
)

// shaders returns the populations behind the bids of n bidders, or for n = 0 of all.
func (m *Model) shaders(n int, f frame) []*population {
	switch {
	case !f.known():
		return nil
	case m.record.OwnReserves:
		return m.mix(n, f).parts
	case n == 0:
		return m.populations
	case m.observed(n) == nil:
		return nil
	}
	return []*population{m.observed(n)}
}

// medianShading is the median over bids of the distance from bid to value, as a
// share of the larger. It is NaN if that is not positive for a tenth of them.
func medianShading(populations []*population, f frame) float64 {
	const points = 201
	var total, lost float64
	shadings := make([]order.Pair, 0, points*len(populations))
	for _, p := range populations {
		weight := 1.0
		if len(populations) > 1 {
			weight = p.size
		}
		var place curve.Place
		for i := range points {
			place = place.Advance(p.strategy.Ranks, (float64(i)+0.5)/points)
			bid, value := f.out(place.In(p.strategy.Bids)), f.out(place.In(p.strategy.Values))
			if shading := math.Abs(value-bid) / max(value, bid); shading >= 0 && !math.IsInf(shading, 0) && max(value, bid) > 0 {
				shadings = append(shadings, order.Pair{shading, weight})
				total += weight
			} else {
				lost += weight
			}
		}
	}
	if total == 0 || lost > total/9 {
		return math.NaN()
	}
	order.Pairs(shadings, nil)
	middles, sorted := make([]float64, len(shadings)), make([]float64, len(shadings))
	var before float64
	for i, pair := range shadings {
		middles[i], sorted[i] = before+pair[1]/2, pair[0]
		before += pair[1]
	}
	return curve.Locate(middles, total/2).In(sorted)
}
