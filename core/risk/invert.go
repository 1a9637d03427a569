package risk

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/contrast"
	"github.com/auctiondb/auctiondb/core/internal/parallel"
)

type set struct {
	lower, upper      float64 // of crra
	broken            bool
	statistic, pValue float64
}

// invert tests a grid of crra, and then bisects for the ends of those with a p-value
// above size. A set narrower than the grid is sought where the statistic is least.
func (q *inequality) invert(ctx context.Context, size float64) set {
	const steps, zooms = 25, 3
	type result struct{ crra, statistic, pValue float64 }
	var results []result
	from, to := 0.0, 1.0
	accepted := func(r result) bool { return r.pValue > size }
	for zoom := 0; zoom < zooms && !slices.ContainsFunc(results, accepted); zoom++ {
		grid := make([]result, steps+1)
		parallel.For(len(grid), func(_, k int) {
			if r := &grid[k]; ctx.Err() == nil {
				r.crra = from + (to-from)*float64(k)/steps
				r.statistic, r.pValue = q.test(max(1-r.crra, contrast.MinTheta))
			}
		})
		best, step := slices.MinFunc(grid, func(a, b result) int { return cmp.Compare(a.statistic, b.statistic) }), (to-from)/steps
		results, from, to = append(results, grid...), max(best.crra-step, 0), min(best.crra+step, 1)
	}
	slices.SortStableFunc(results, func(a, b result) int { return cmp.Compare(a.crra, b.crra) })
	best := slices.MaxFunc(results, func(a, b result) int {
		return cmp.Or(cmp.Compare(a.pValue, b.pValue), cmp.Compare(b.statistic, a.statistic))
	})
	s := set{lower: math.NaN(), upper: math.NaN(), statistic: best.statistic, pValue: best.pValue}
	first, last := slices.IndexFunc(results, accepted), len(results)-1
	if first < 0 {
		return s
	}
	for !accepted(results[last]) {
		last--
	}
	// A p-value that wavers about the size is no gap.
	s.broken = slices.ContainsFunc(results[first:last], func(r result) bool { return r.pValue <= size/2 })
	end := func(inside, outside float64) float64 {
		for math.Abs(inside-outside) > 1e-4 && ctx.Err() == nil {
			middle := (inside + outside) / 2
			if _, pValue := q.test(max(1-middle, contrast.MinTheta)); pValue > size {
				inside = middle
			} else {
				outside = middle
			}
		}
		return inside
	}
	s.lower = end(results[first].crra, results[max(first-1, 0)].crra)
	s.upper = end(results[last].crra, results[min(last+1, len(results)-1)].crra)
	return s
}
