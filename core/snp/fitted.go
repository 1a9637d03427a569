package snp

import (
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
)

const fineSegments = 512 // for a finished fit

// fitted is a solution, solved finely, beside the sample that it came from.
type fitted struct {
	*setup
	sample
	solution     *solution
	coefficients []float64
	nodes        reserveNodes
	laws         []*law // at the nodes
}

func (s *setup) newFitted(best *solution, from sample, coefficients []float64) *fitted {
	f := &fitted{setup: s, sample: from, solution: best, coefficients: coefficients}
	f.nodes = s.reserveNodes(slices.Concat(from.cells, from.turnout), coefficients)
	for _, reserve := range f.nodes {
		f.laws = append(f.laws, f.lawAt(reserve))
	}
	return f
}

func (f *fitted) lawAt(reserve float64) *law {
	s, x := f.solution.shape, f.solution.X
	return newSupport(s.guessAt(x, 0), f.sign, reserve, fineSegments, s.order(x)).law(s.deltas(x))
}

// truncated reports whether the data say nothing of who fails the reserve.
func (f *fitted) truncated() bool { return f.actual && len(f.turnout) == 0 }

func (f *fitted) reserveOf(c *prepare.Cell) float64 {
	scale, shift := f.adjuster(c, f.coefficients)
	return scale*c.Reserve + shift
}

// at blends a number over the nodes around a reserve.
func (f *fitted) at(reserve float64, read func(node int) float64) (sum float64) {
	first, blend := f.nodes.blend(reserve)
	for j, share := range blend {
		sum += share * read(first+j)
	}
	return sum
}

func (f *fitted) participation(reserve float64) float64 {
	return min(max(f.at(reserve, func(node int) float64 { return f.laws[node].participation }), 1e-6), 1)
}

// strategies returns those of n bidders at the nodes, from a cache.
func (f *fitted) strategies(n int, cache map[int][]*equilibrium.Strategy) []*equilibrium.Strategy {
	for len(cache[n]) < len(f.laws) {
		cache[n] = append(cache[n], f.laws[len(cache[n])].strategy(n, f.actual))
	}
	return cache[n]
}

// outside counts the bids that the model cannot make.
func (f *fitted) outside() (weight float64) {
	cache := map[int][]*equilibrium.Strategy{}
	for i := range f.cells {
		c := &f.cells[i]
		strategies, reserve := f.strategies(c.N, cache), f.reserveOf(c)
		low := min(f.laws[0].values[0], f.at(reserve, func(node int) float64 { return strategies[node].Bids[0] }))
		high := f.at(reserve, func(node int) float64 { return strategies[node].Bids[fineSegments] })
		scale, shift := f.adjuster(c, f.coefficients)
		for j, bid := range c.Bids.X {
			if bid = scale*bid + shift; bid < low || bid > high {
				weight += c.Bids.Weight(j, j+1)
			}
		}
	}
	return weight
}
