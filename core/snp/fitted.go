package snp

import (
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

const (
	fineSegments   = 512 // for a finished fit
	storedReserves = 8   // stand for those of each count
)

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

// reserves sums up the cells of one count: their weight, and reserves that are
// equally likely.
func (f *fitted) reserves(cells []prepare.Cell, n int, weigh func(c *prepare.Cell, reserve float64) float64) (total float64, typical []float64) {
	var pairs []order.Pair
	for i := range cells {
		if c := &cells[i]; c.N == n {
			reserve := f.reserveOf(c)
			pairs = append(pairs, order.Pair{reserve, weigh(c, reserve)})
			total += pairs[len(pairs)-1][1]
		}
	}
	order.Pairs(pairs, nil)
	var sum float64
	for _, pair := range pairs {
		for sum += pair[1]; len(typical) < storedReserves && sum >= total*(float64(len(typical))+0.5)/storedReserves; {
			typical = append(typical, pair[0])
		}
	}
	return total, typical
}

// store writes the fit as curves, under the laxest reserve of the sample.
func (e *estimator) store(f *fitted, data *prepare.Grouped, r *record.Record) {
	r.Index = e.refined(data.Index, f.coefficients)
	if !e.ownReserves {
		r.Reserve = e.reserve
	}
	r.OwnReserves = e.reserved && (e.ownReserves || r.Index != nil)
	laxest := math.Inf(1)
	for _, cells := range [][]prepare.Cell{f.cells, f.turnout} {
		for i := range cells {
			laxest = min(laxest, f.reserveOf(&cells[i]))
		}
	}
	l := f.lawAt(laxest)
	for _, g := range data.Groups {
		p := f.population(l, g.N)
		p.Size, p.Auctions = g.Size(), g.Size()/float64(g.N)/p.Participation
		if r.OwnReserves {
			_, p.Reserves = f.reserves(f.cells, g.N, func(c *prepare.Cell, _ float64) float64 { return c.Weight })
		}
		r.Populations = append(r.Populations, p)
	}
	f.storeAuctions(r)
}

// storeAuctions records the potential counts, and participation. An auction stands
// for more the likelier it was to have no bid and go unrecorded.
func (f *fitted) storeAuctions(r *record.Record) {
	var counts []int
	for i := range f.turnout {
		counts = append(counts, f.turnout[i].N)
	}
	slices.Sort(counts)
	var bids, bidders float64
	for _, n := range slices.Compact(counts) {
		a := record.Auctions{N: n}
		a.Share, a.Reserves = f.reserves(f.turnout, n, func(c *prepare.Cell, reserve float64) float64 {
			p := f.participation(reserve)
			auctions := c.Weight / equilibrium.AnyBid(n, p)
			bids, bidders = bids+auctions*float64(n)*p, bidders+auctions*float64(n)
			return auctions
		})
		if !r.OwnReserves {
			a.Reserves = nil
		}
		r.Auctions = append(r.Auctions, a)
	}
	if !f.reserved {
		bids, bidders = 1, 1
	}
	r.Estimates = append(r.Estimates, record.Stat{Name: "participation", Value: record.Number(bids / bidders)})
}

func (f *fitted) population(l *law, n int) record.Population {
	s := l.strategy(n, f.actual)
	p := record.Population{
		Counts: s.Rivalry.Counts, Participation: s.Rivalry.Participation, Actual: f.actual, Reach: reach,
		Binding: f.truncated() || l.participation < 1-1e-6,
	}
	if !f.truncated() && p.Binding {
		p.Excluded = 1 - l.participation
	}
	g, bidDensity := f.solution.shape.guessAt(f.solution.X, 0), s.BidDensity()
	positive := func(density float64) float64 {
		return min(max(density, 1e-12/f.spread), 1e12/f.spread, math.MaxFloat64/4)
	}
	var at curve.Place
	for _, rank := range curve.Ranks(curve.Segments, reach) {
		at = at.Advance(l.ranks, rank)
		value := at.In(l.values)
		p.Values, p.Bids = append(p.Values, value), append(p.Bids, at.In(s.Bids))
		p.ValueDensity = append(p.ValueDensity, positive(at.In(l.density)*g.pdf(f.sign*value)/l.participation))
		p.BidDensity = append(p.BidDensity, positive(at.In(bidDensity)))
	}
	return p
}
