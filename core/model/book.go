package model

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
)

// A fit is searched for its best reserve only where it has data: up to the
// reserve that screens out maxScreened of today's bidders, or that leaves
// minBidsLeft bids. One that screens out under minBidsScreened is at the edge, and
// so is one within bindingMargin of a binding reserve, where values are least sure.
const (
	maxScreened     = 0.95
	minBidsLeft     = 10
	minBidsScreened = 2
	bindingMargin   = 0.02
)

// book holds the outcomes of every reserve for one mix of counts, in stored
// amounts.
type book struct {
	bidders *population
	shares  []float64
	tables  []*equilibrium.Outcomes
	base    equilibrium.Outcome

	changes func() []equilibrium.Outcome // at each of the bidders' values
	last    atomic.Pointer[optimum]
}

// book returns that of n bidders, or for n = 0 that of the sample's auctions.
func (m *Model) book(n int) *book {
	return m.books.get(n, func() *book {
		b := &book{}
		if n > 0 {
			b.bidders = m.predicted(n)
		} else {
			b.bidders = m.pooled()
		}
		switch s := b.bidders.strategy; {
		case n > 0 && b.bidders.uncertain:
			b.add(1, s.Outcomes(s.Rivalry.Known(n)))
		case n > 0:
			b.add(1, b.bidders.outcomes())
		default:
			var total float64
			for _, p := range m.populations {
				total += p.auctions
			}
			for _, p := range m.populations {
				b.add(p.auctions/total, p.outcomes())
			}
		}
		b.changes = sync.OnceValue(b.tabulate)
		return b
	})
}

func (b *book) add(share float64, table *equilibrium.Outcomes) {
	b.shares, b.tables = append(b.shares, share), append(b.tables, table)
	b.base.Add(share, table.Base)
}

// change returns how a reserve moves the base.
func (b *book) change(reserve float64) equilibrium.Outcome {
	var sum equilibrium.Outcome
	for j, table := range b.tables {
		sum.Add(b.shares[j], table.Change(curve.Locate(table.Reserves, reserve)))
	}
	return sum
}

func (b *book) tabulate() []equilibrium.Outcome {
	changes := make([]equilibrium.Outcome, len(b.bidders.values.X))
	for j, table := range b.tables {
		var place curve.Place
		for k, reserve := range b.bidders.values.X {
			place = place.Advance(table.Reserves, reserve)
			changes[k].Add(b.shares[j], table.Change(place))
		}
	}
	return changes
}

type optimum struct {
	sellerValue, reserve float64
	edge                 Edge
}

// best returns the reserve with the most revenue. It keeps its last answer,
// since a query asks the same for row after row.
func (b *book) best(sellerValue float64) *optimum {
	if last := b.last.Load(); last != nil && last.sellerValue == sellerValue {
		return last
	}
	result := b.search(sellerValue)
	b.last.Store(result)
	return result
}

func (b *book) search(sellerValue float64) *optimum {
	values, size, changes := b.bidders.values, b.bidders.size, b.changes()
	gain := func(k int) float64 { return changes[k].Payment + sellerValue*changes[k].NoSale }
	lowest := values.Lowest()
	screened := func(k int) float64 { return (values.Ranks[k] - lowest) / (1 - lowest) }
	limit := min(maxScreened, 1-minBidsLeft/max(size, 2*minBidsLeft))
	exact := math.IsInf(size, 1)
	if exact {
		limit = 1 - 1e-8
	}

	first := 0
	for screened(first) < 0 {
		first++
	}
	best, last := first, first
	for ; last+2 < len(values.X) && screened(last+1) <= limit; last++ {
		if gain(last+1) > gain(best) {
			best = last + 1
		}
	}
	result := &optimum{sellerValue: sellerValue, reserve: values.X[best]}
	switch {
	case values.X[best] == values.X[last] && best > first || sellerValue >= values.X[last]:
		result.reserve, result.edge = values.X[last], StrictEdge
	case best == first || screened(best) < minBidsScreened/size || b.bidders.binding && screened(best) < bindingMargin:
		if result.reserve = values.X[first]; !exact {
			result.edge = LaxEdge
		}
	default:
		// The top of the parabola through the best point and its neighbours.
		left, right := values.X[best]-values.X[best-1], values.X[best+1]-values.X[best]
		rise, fall := (gain(best)-gain(best-1))/left, (gain(best)-gain(best+1))/right
		if left > 0 && right > 0 {
			result.reserve += (left+right)/2*rise/(rise+fall) - left/2
		}
	}
	return result
}
