package model

import (
	"math"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// table gives the outcome of one count today, and how a reserve moves that.
type table interface {
	base() equilibrium.Outcome
	change(reserve float64) equilibrium.Outcome
}

// fixedTable is for potential bidders who stay the same under any reserve, at one
// level of their shock.
type fixedTable struct {
	*equilibrium.Outcomes
	shock float64
}

func (t fixedTable) shocked(o equilibrium.Outcome) equilibrium.Outcome {
	return equilibrium.Outcome{Payment: t.shock * o.Payment, NoSale: o.NoSale, Value: t.shock * o.Value}
}

func (t fixedTable) base() equilibrium.Outcome { return t.shocked(t.Base) }

func (t fixedTable) change(reserve float64) equilibrium.Outcome {
	return t.shocked(t.Change(curve.Locate(t.Reserves, reserve/t.shock)))
}

// book holds the outcomes of every reserve for one mix of counts, in stored
// amounts.
type book struct {
	bidders *population
	shares  []float64
	tables  []table
	base    equilibrium.Outcome
	// Where auctions have reserves of their own, today is how those move the base.
	reserves [][]float64
	today    equilibrium.Outcome

	changes func() []equilibrium.Outcome // at each of the bidders' values
	last    atomic.Pointer[optimum]
}

// book returns that of n potential bidders, or for n = 0 that of the sample's
// auctions.
func (m *Model) book(n int) *book {
	return m.books.get(n, func() *book {
		b := &book{}
		b.changes = sync.OnceValue(b.tabulate)
		switch {
		case n > 0:
			b.bidders = m.potential(n)
			b.add(1, b.bidders, n, m.reservesAt(n))
		case m.record.Auctions != nil:
			for _, a := range m.record.Auctions {
				b.add(a.Share, m.potential(a.N), a.N, a.Reserves)
			}
		default:
			for _, p := range m.populations {
				b.add(p.auctions, p, 0, nil)
			}
		}
		if n == 0 {
			b.bidders = m.pooled()
		}
		if b.bidders.shock != nil {
			b.bidders = b.bidders.shock.spread(b.bidders)
		}
		b.finish(m.record.OwnReserves)
		return b
	})
}

// potential is predicted for a count that includes those who stay out. If bidders
// knew how many bid, it is the equilibrium of those who do not, which brings the
// same revenue from risk-neutral ones.
func (m *Model) potential(n int) *population {
	if m.record.Auctions == nil || !m.populations[0].actual {
		return m.predicted(n)
	}
	return m.solve(n, 1-m.pooled().values.Ranks[0], m.pooled())
}

// table returns that of n of these bidders, or for n = 0 of their own counts.
func (p *population) table(n int) table {
	switch {
	case p.entrants != nil:
		return p.entryTable()
	case p.uncertain && n > 0:
		return fixedTable{p.strategy.Outcomes(p.strategy.Rivalry.Known(n)), 1}
	}
	return fixedTable{p.outcomes(), 1}
}

// reservesAt returns the reserves of the sample's auctions of n or, if it has
// none, of its commonest count.
func (m *Model) reservesAt(n int) (reserves []float64) {
	var most float64
	for _, a := range m.record.Auctions {
		if a.N == n {
			return a.Reserves
		}
		if a.Share > most {
			most, reserves = a.Share, a.Reserves
		}
	}
	return reserves
}

// add counts a share of auctions with n of a population's bidders, over their shocks.
func (b *book) add(share float64, p *population, n int, reserves []float64) {
	t := p.table(n)
	if p.shock == nil {
		b.addTable(share, t, reserves)
		return
	}
	for k, x := range p.shock.logs.X {
		b.addTable(share*record.ShockWeights[k], fixedTable{t.(fixedTable).Outcomes, math.Exp(x)}, nil)
	}
}

func (b *book) addTable(share float64, t table, reserves []float64) {
	b.shares, b.tables, b.reserves = append(b.shares, share), append(b.tables, t), append(b.reserves, reserves)
}

func (b *book) finish(ownReserves bool) {
	floats.Scale(1/floats.Sum(b.shares), b.shares)
	for j, table := range b.tables {
		b.base.Add(b.shares[j], table.base())
		for _, reserve := range b.reserves[j] {
			b.today.Add(b.shares[j]/float64(len(b.reserves[j])), table.change(reserve))
		}
		if ownReserves && b.reserves[j] == nil { // the potential counts are unknown
			b.today.Payment = math.NaN()
		}
	}
}

// change returns how a reserve moves the base.
func (b *book) change(reserve float64) equilibrium.Outcome {
	var sum equilibrium.Outcome
	for j, table := range b.tables {
		sum.Add(b.shares[j], table.change(reserve))
	}
	return sum
}

func (b *book) tabulate() []equilibrium.Outcome {
	changes := make([]equilibrium.Outcome, len(b.bidders.values.X))
	for j := range b.tables {
		table, place := b.tables[j].(fixedTable), curve.Place{}
		for k, reserve := range b.bidders.values.X {
			place = place.Advance(table.Reserves, reserve/table.shock)
			changes[k].Add(b.shares[j], table.shocked(table.Change(place)))
		}
	}
	return changes
}
