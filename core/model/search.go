package model

import (
	"math"

	"github.com/auctiondb/auctiondb/core/internal/curve"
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
	search := b.search
	if _, fixed := b.tables[0].(fixedTable); !fixed {
		search = b.searchSparingly
	}
	result := search(sellerValue)
	b.last.Store(result)
	return result
}

// limit is the largest share of today's bidders that a best reserve may screen out.
func (b *book) limit() float64 {
	if math.IsInf(b.bidders.size, 1) {
		return 1 - 1e-8
	}
	return min(maxScreened, 1-minBidsLeft/max(b.bidders.size, 2*minBidsLeft))
}

func (b *book) search(sellerValue float64) *optimum {
	values, size, changes := b.bidders.values, b.bidders.size, b.changes()
	gain := func(k int) float64 { return changes[k].Payment + sellerValue*changes[k].NoSale }
	lowest := values.Lowest()
	screened := func(k int) float64 { return (values.Ranks[k] - lowest) / (1 - lowest) }
	limit, exact := b.limit(), math.IsInf(size, 1)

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

// searchSparingly is search for tables that are read one reserve at a time. While entry
// is not certain the seller gets all the welfare, which is greatest at her own value, even
// below the lowest bidder's. So that is always tried.
func (b *book) searchSparingly(sellerValue float64) *optimum {
	const coarse = 16
	values, exact := b.bidders.values, math.IsInf(b.bidders.size, 1)
	gain := func(reserve float64) float64 {
		change := b.change(reserve)
		return change.Payment + sellerValue*change.NoSale
	}
	at := func(share float64) float64 { return values.Quantile(values.Lowest() + share*(1-values.Lowest())) }
	low, high, limit := at(0), at(b.limit()), b.limit()
	if !b.bidders.binding {
		low = min(low, sellerValue)
	}
	if sellerValue >= high {
		return &optimum{sellerValue, high, StrictEdge}
	}
	reserves, best := []float64{low}, 0
	for k := 1; k <= coarse; k++ {
		reserves = append(reserves, at(limit*float64(k)/coarse))
	}
	for k, most := 1, gain(low); k <= coarse; k++ {
		if g := gain(reserves[k]); g > most {
			best, most = k, g
		}
	}
	reserve := curve.Peak(gain, reserves[max(best-1, 0)], reserves[min(best+1, coarse)], map[bool]int{false: 12, true: 36}[exact])
	for _, other := range []float64{reserves[best], max(sellerValue, low)} {
		if gain(other) >= gain(reserve)-1e-12*(high-low) {
			reserve = other
		}
	}
	result := &optimum{sellerValue: sellerValue, reserve: reserve}
	switch {
	case exact:
	case reserve >= high:
		result.edge = StrictEdge
	case reserve <= at(0) || b.bidders.binding && reserve < at(bindingMargin):
		result.reserve, result.edge = low, LaxEdge
	}
	return result
}
