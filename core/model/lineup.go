package model

import (
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/order"
)

// lineupTable gives the outcomes of one lineup of asymmetric bidders, by reserve. In a
// first-price auction only the first, with no reserve, holds.
type lineupTable struct {
	bids                   []float64
	payment, noSale, value []float64
	second                 bool
}

// bidders returns how many of a population's type its lineup has.
func (m *Model) bidders(i int) (count int) {
	p := &m.record.Populations[i]
	for _, name := range p.Lineup {
		if name == p.Type {
			count++
		}
	}
	return count
}

// lineupTable integrates down from the top. With H the CDF of the highest bid and H2 that of the
// second, a reserve r brings r (1 - H(r)) + ∫ (1 - H2) in a second-price auction.
func (m *Model) lineupTable(members []int) *lineupTable {
	t := &lineupTable{second: m.record.SecondPrice}
	for _, i := range members {
		t.bids = append(t.bids, m.populations[i].bids.X...)
	}
	order.Floats(t.bids)
	t.bids = slices.Compact(t.bids)
	size := len(t.bids)
	t.payment, t.noSale, t.value = make([]float64, size), make([]float64, size), make([]float64, size)
	var above, lastPrice float64
	logs := make([]float64, len(members))
	for k := size - 1; k >= 0; k-- {
		x, logTop, odds := t.bids[k], 0.0, 0.0
		var hazards, values float64
		for j, i := range members {
			p, count := m.populations[i], float64(m.bidders(i))
			share := max(p.bids.CDF(x), 1e-100)
			hazard := logs[j] - count*math.Log(share)
			logs[j], logTop, odds = count*math.Log(share), logTop+count*math.Log(share), odds+count*(1-share)/share
			if k < size-1 { // each type wins here in proportion to its reverse hazard
				middle := curve.Locate(p.strategy.Bids, (x+t.bids[k+1])/2)
				hazards, values = hazards+hazard, values+hazard*middle.In(p.strategy.Values)
			}
		}
		t.noSale[k] = math.Exp(logTop)
		price := t.noSale[k]
		if t.second {
			price *= 1 + odds
		}
		if k < size-1 {
			above += (t.bids[k+1] - x) * (1 - (price+lastPrice)/2)
			if t.value[k] = t.value[k+1]; hazards > 0 {
				t.value[k] += (t.noSale[k+1] - t.noSale[k]) * values / hazards
			}
		}
		t.payment[k], lastPrice = x*(1-t.noSale[k])+above, price
	}
	return t
}

func (t *lineupTable) base() equilibrium.Outcome {
	return equilibrium.Outcome{Payment: t.payment[0], Value: t.value[0]}
}

func (t *lineupTable) change(reserve float64) equilibrium.Outcome {
	if !t.second {
		return equilibrium.Outcome{Payment: math.NaN(), NoSale: math.NaN(), Value: math.NaN()}
	}
	at := curve.Locate(t.bids, reserve)
	return equilibrium.Outcome{Payment: at.In(t.payment) - t.payment[0], NoSale: at.In(t.noSale), Value: at.In(t.value) - t.value[0]}
}

// lineupBook averages over the lineups that a query picks, or is nil if the fit saw none.
func (m *Model) lineupBook(q *Query) *book {
	all := &Query{N: q.N, Lineup: q.Lineup}
	s := m.selected(all)
	if s.members == nil {
		return nil
	}
	return m.books.get(s.key, func() *book {
		b := &book{bidders: m.among(all)}
		for _, key := range m.lineups {
			if members := slices.DeleteFunc(slices.Clone(s.members), func(i int) bool { return m.keys[i] != key }); len(members) > 0 {
				b.addTable(m.populations[members[0]].auctions, m.lineupTable(members), nil)
			}
		}
		b.finish(false)
		return b
	})
}

// lineupRows are the common rows, for the bidders that a query picks.
func (m *Model) lineupRows(q *Query, f frame) []Row {
	rows := stored(m.record.Tallies, q.N, q.Type)
	if q.Lineup != "" {
		rows = nil
	}
	p := m.among(q)
	if p == nil {
		return rows
	}
	var members []*population
	for _, i := range m.selected(q).members {
		members = append(members, m.populations[i])
	}
	values, _ := m.Distribution(q)
	rows = append(rows, newRow("mean_value", q.N, values.Mean()), newRow("median_value", q.N, values.Quantile(0.5)),
		newRow("median_shading", q.N, medianShading(members, f)))
	if q.Type == "" {
		rows = append(rows, m.marketRows(q, f)...)
	}
	for i := range rows {
		rows[i].Type = q.Type
	}
	return append(rows, stored(m.record.Estimates, q.N, q.Type)...)
}

// seats returns the population of each bidder in the lineup that a query means.
func (m *Model) seats(q *Query) (seats []*population, err error) {
	members, err := m.lineupOf(q)
	if err == nil && (members == nil || q.Reserve != nil && !m.record.SecondPrice) {
		err = errEquilibrium
	}
	for _, i := range members {
		seats = append(seats, slices.Repeat([]*population{m.populations[i]}, m.bidders(i))...)
	}
	return seats, err
}
