package snp

import (
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
)

const storedReserves = 8 // stand for those of each count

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
	l := f.laxest(r)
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

// laxest returns the values that pass the laxest reserve of the sample, unless many of
// them lie where only a few bids were made under a reserve that lax.
func (f *fitted) laxest(r *record.Record) *law {
	const fewBids, manyValues = 30, 0.05
	reserves, lowest := make([]order.Pair, len(f.cells)), math.Inf(1)
	for i := range f.cells {
		reserves[i] = order.Pair{f.reserveOf(&f.cells[i]), f.cells[i].Weight}
	}
	for i := range f.turnout {
		lowest = min(lowest, f.reserveOf(&f.turnout[i]))
	}
	order.Pairs(reserves, nil)
	all := f.lawAt(min(lowest, reserves[0][0]))
	var bids float64
	k := 0
	for ; f.reserved && k+1 < len(reserves) && bids+reserves[k][1] < min(fewBids, f.size/4); k++ {
		bids += reserves[k][1]
	}
	if seen := f.lawAt(reserves[k][0]); all.participation-seen.participation > manyValues {
		r.Warnf("the laxest reserves, with %s at most, are too few to show the %ss that only they admit; "+
			"those %[2]ss are NULL, and so are the ones behind these bids", words.Count(max(bids, 1), "bid"), r.Noun())
		return seen
	}
	return all
}

// mostUnseen bounds the auctions that one stands for, as a multiple of the median.
const mostUnseen = 10

// storeAuctions records the potential counts, and participation. An auction stands
// for more the likelier it was to have no bid and go unrecorded.
func (f *fitted) storeAuctions(r *record.Record) {
	var chances []float64
	var counts []int
	for i := range f.turnout {
		c := &f.turnout[i]
		counts, chances = append(counts, c.N), append(chances, equilibrium.AnyBid(c.N, f.participation(f.reserveOf(c))))
	}
	slices.Sort(counts)
	order.Floats(chances)
	var bids, bidders, capped float64
	for _, n := range slices.Compact(counts) {
		a := record.Auctions{N: n}
		a.Share, a.Reserves = f.reserves(f.turnout, n, func(c *prepare.Cell, reserve float64) float64 {
			p := f.participation(reserve)
			chance, least := equilibrium.AnyBid(n, p), chances[len(chances)/2]/mostUnseen
			if chance < least {
				chance, capped = least, capped+c.Weight
			}
			auctions := c.Weight / chance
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
	r.Estimate("participation", 0, bids/bidders)
	if capped > 0 {
		r.Warnf("the model expects hardly any bid under the reserve of %s; participation and today's revenue count "+
			"at most %d unrecorded auctions for each, and are too high if there were more", words.Count(capped, "auction"), mostUnseen-1)
	}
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
