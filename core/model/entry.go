package model

import (
	"math"

	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
)

// entrants are a population whose potential bidders pay to learn their values.
type entrants struct {
	equilibrium.Entry
	reserve, chance float64 // today's
}

// calibrate gives a fitted population the entry cost at which its own values lead to
// its own chance of entry, so that counterfactuals start from today. That is the fit's
// cost but for smoothing, unless the chance was held at a bound.
func (p *population) calibrate(cost float64) {
	e := &entrants{
		Entry:   equilibrium.Entry{N: p.strategy.Rivalry.Counts[0].N, Ranks: p.values.Ranks, Values: p.values.X},
		reserve: p.strategy.Bids[0], chance: min(p.participation/(1-p.values.Ranks[0]), 1),
	}
	if e.Cost = e.Profit(e.reserve, e.chance); e.chance > 1-1e-9 {
		e.Cost = min(e.Cost, cost)
	}
	p.entrants = e
}

// enter solves for entry and bids among n potential bidders with the values of from.
// Nobody may enter, and then it has no strategy.
func enter(n int, cost, reserve float64, from *population) *population {
	e := &entrants{Entry: equilibrium.Entry{N: n, Cost: cost, Ranks: from.values.Ranks, Values: from.values.X}, reserve: reserve}
	p := &population{}
	var s *equilibrium.Strategy
	if e.chance, s = e.Strategy(reserve); s != nil {
		p = withStrategy(s, 0)
		p.bids.Density = s.BidDensity()
	}
	p.entrants, p.values, p.binding, p.size = e, from.values, from.binding, from.size
	return p
}

// entering is predicted under an entry cost, for a count that has no fitted population.
func (m *Model) entering(n int) *population {
	if m.family == nil {
		var cost, reserve float64
		for _, p := range m.populations {
			share := p.size / m.pooled().size
			cost, reserve = cost+share*p.entrants.Cost, reserve+share*p.entrants.reserve
		}
		return enter(n, cost, max(reserve, m.pooled().values.X[0]), m.pooled())
	}
	reserve := m.grid().X[0]
	if m.record.Reserve != nil {
		reserve = m.Side().Sign() * *m.record.Reserve
	}
	return enter(n, m.record.EntryCost, reserve, &population{values: m.grid(), size: math.Inf(1)})
}

// entryRows are the summary rows of a defined model.
func (m *Model) entryRows(n int) []Row {
	p := m.predicted(n)
	atReserve := p.values.Ranks[0]
	return []Row{
		newRow("participation", n, p.entrants.chance*(1-atReserve)),
		newRow("entry_probability", n, p.entrants.chance),
		newRow("cdf_at_reserve", n, Distribution{frame: frame{scale: m.Side().Sign()}}.turn(atReserve)),
	}
}

// entryTable is a table for which every reserve must be solved anew.
type entryTable struct {
	*entrants
	// solved is today's outcome as the values imply it. The fitted bids pay excess more
	// for each sale, which is kept under any reserve.
	solved equilibrium.Outcome
	excess float64
}

func (p *population) entryTable() *entryTable {
	t := &entryTable{entrants: p.entrants, solved: p.entrants.Outcome(p.entrants.reserve)}
	if p.strategy != nil && !math.IsInf(p.size, 1) {
		t.excess = (p.outcomes().Base.Payment - t.solved.Payment) / (1 - t.solved.NoSale)
	}
	return t
}

func (t *entryTable) adjusted(o equilibrium.Outcome) equilibrium.Outcome {
	extra := t.excess * (1 - o.NoSale)
	return equilibrium.Outcome{Payment: o.Payment + extra, NoSale: o.NoSale, Value: o.Value + extra}
}

func (t *entryTable) base() equilibrium.Outcome { return t.adjusted(t.solved) }

func (t *entryTable) change(reserve float64) equilibrium.Outcome {
	o := t.adjusted(t.Outcome(reserve))
	o.Add(-1, t.base())
	return o
}
