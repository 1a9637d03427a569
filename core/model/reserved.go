package model

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
)

// reserveOf returns the reserve that a query's bidder faces, or nil if it is the
// one that the model's curves are for.
func (m *Model) reserveOf(q *Query) *float64 {
	if q.Reserve == nil && m.record.OwnReserves {
		return m.record.Reserve
	}
	return q.Reserve
}

type reserved struct {
	n          int
	reserve    float64
	population *population
}

// under returns n bidders under another reserve, or nil if nobody bids or the
// data do not show what they would do. It keeps its last answer, since the bids
// of one auction tend to be read together.
func (m *Model) under(n int, reserve float64) *population {
	last := m.lastReserved.Load()
	if last == nil || last.n != n || last.reserve != reserve {
		last = &reserved{n, reserve, m.screen(m.predicted(n), reserve)}
		m.lastReserved.Store(last)
	}
	return last.population
}

func (m *Model) screen(p *population, reserve float64) *population {
	if e := p.entrants; e != nil {
		if !p.identifies(reserve) {
			return nil
		}
		if math.Abs(reserve-e.reserve) > curve.Slack(e.Values) {
			p = enter(e.N, e.Cost, reserve, p)
		}
		if p.strategy == nil {
			return nil
		}
		return p
	}
	s := p.strategy
	cut := curve.Locate(s.Values, reserve)
	rank := cut.In(s.Ranks)
	switch {
	case !p.identifies(reserve) || rank > 1-1e-9:
		return nil
	case reserve <= s.Bids[0]:
		return p
	}
	// Bids are flat in values at a reserve, so the first step gets more knots.
	const extra = 8
	var ranks, values []float64
	for i := range extra {
		at := curve.Place{Index: cut.Index, Share: cut.Share + (1-cut.Share)*float64(i)/extra}
		ranks, values = append(ranks, at.In(s.Ranks)), append(values, max(at.In(s.Values), reserve))
	}
	ranks, values = append(ranks, s.Ranks[cut.Index+1:]...), append(values, s.Values[cut.Index+1:]...)
	for k := range ranks {
		ranks[k] = (ranks[k] - rank) / (1 - rank)
	}

	rivalry := s.Rivalry
	var screened *equilibrium.Strategy
	if p.actual {
		screened = equilibrium.Solve(rivalry, ranks, values)
	} else {
		rivalry.Participation *= 1 - rank
		screened = &equilibrium.Strategy{Rivalry: rivalry, Ranks: ranks, Values: values}
		bid := reserve
		for _, value := range values {
			bid = max(s.Bid(value, reserve), bid)
			screened.Bids = append(screened.Bids, bid)
		}
	}
	result := withStrategy(screened, max(p.bids.Floor-rank, 0)/(1-rank))
	result.bids.Density = screened.BidDensity()
	return result
}

// mix is the bids of the sample, where auctions had reserves of their own.
type mix struct {
	parts []*population       // each with its size
	bids  *curve.Distribution // nil if the data do not show them
}

// mix returns that of a count that the fit saw, or for n = 0 that of all. A reserve
// that is the same in money lies where the frame puts it. Others move with the index.
func (m *Model) mix(n int, f frame) *mix {
	build := func() *mix {
		x := &mix{}
		var bids []*curve.Distribution
		var shares []float64
		for _, p := range m.populations {
			if n > 0 && p != m.byCount[n] {
				continue
			}
			reserves := p.reserves
			if m.record.Reserve != nil {
				reserves = []float64{f.in(*m.record.Reserve)}
			}
			for _, reserve := range reserves {
				screened := m.screen(p, reserve)
				if screened == nil && m.record.Reserve != nil {
					continue
				}
				part := *cmp.Or(screened, p)
				part.size = p.size / float64(len(reserves))
				x.parts, bids, shares = append(x.parts, &part), append(bids, part.bids), append(shares, part.size)
			}
		}
		if x.parts != nil {
			floats.Scale(1/floats.Sum(shares), shares)
			x.bids = curve.Mix(bids, shares)
		}
		return x
	}
	if m.record.Reserve != nil && f != (frame{scale: m.Side().Sign()}) {
		return build()
	}
	return m.mixes.get(n, build)
}
