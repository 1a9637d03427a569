package model

import (
	"cmp"
	"errors"
	"math"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/curve"
)

var (
	errNoCount   = errors.New("this needs the number of bidders; give n, as 'n', <a count> where it is optional")
	errNoReserve = errors.New("the reserve differed between the fitted auctions; add 'reserve', <this auction's reserve>")
)

// shockSlack is the share by which rounding may take a bid outside its range under a shock.
const shockSlack = 1e-12

// place checks a query for one bidder, who needs a count and all covariates.
func (m *Model) place(q *Query) (frame, error) {
	switch {
	case !m.ok():
		return frame{scale: math.NaN()}, m.lack()
	case q.N == 0:
		return frame{}, errNoCount
	case m.record.OwnReserves && m.reserveOf(q) == nil:
		return frame{}, errNoReserve
	}
	if err := cmp.Or(checkCount(q.N), m.checkVolume(q, true), m.checkTypes(q)); err != nil {
		return frame{}, err
	}
	return m.frame(q.Covariates, true)
}

// Value returns the value behind a bid, or the cost in procurement, also if it was
// made under another reserve. It is NaN outside the fitted range of bids, and for
// a count that the fit never saw. Under a shock it is the mean over the values that
// could be behind the bid.
func (m *Model) Value(bid float64, q *Query) (float64, error) {
	f, err := m.place(q)
	if err != nil || !f.known() {
		return math.NaN(), err
	}
	if m.typed() {
		return m.convert(bid, q, f, false)
	}
	p, x := m.observed(q.N), f.in(bid)
	switch reserve := m.reserveOf(q); {
	case m.shock != nil && cmp.Or(reserve, m.record.Reserve) != nil:
		return 0, errShockAndReserve
	case p != nil && reserve != nil:
		p = m.widest().under(q.N, f.in(*reserve))
	case p != nil && m.record.Utility != nil:
		p = m.atVolume(q, f)
	}
	if p == nil {
		return math.NaN(), nil
	}
	bids, values, outside := p.strategy.Bids, p.strategy.Values, x < p.lowest
	if p.shock != nil {
		slack := shockSlack * math.Abs(x)
		bids, values = p.posterior()
		outside = x < p.shock.lowest-slack || x > p.shock.highest+slack
	}
	if outside || !curve.Covers(bids, x) {
		return math.NaN(), nil
	}
	value := f.out(curve.Locate(bids, x).In(values))
	if (value < bid) == (f.scale > 0) { // only by rounding
		return bid, nil
	}
	return value, nil
}

// ValueTable returns the points that Value joins by straight lines, for n bidders
// at the centre of the index, from the weakest bid to the strongest. It leaves out
// the weakest ones if they are extrapolated, or shaded by no more than rounding.
func (m *Model) ValueTable(n int) (bids, values []float64) {
	if !m.ok() || m.typed() || n < 1 || n > auction.MaxBidders || m.record.OwnReserves || m.shock != nil || m.record.Utility != nil || m.observed(n) == nil {
		return nil, nil
	}
	p, sign := m.observed(n), m.Side().Sign()
	for k, bid := range p.strategy.Bids {
		value := p.strategy.Values[k]
		if bid < p.lowest || value-bid <= 1e-12*math.Abs(bid) {
			bids, values = bids[:0], values[:0]
		} else {
			bids, values = append(bids, sign*bid), append(values, sign*value)
		}
	}
	return bids, values
}

// Bid returns the equilibrium bid of a value, also under another reserve or for
// a count that the fit never saw. It is NaN if that value does not bid, lies
// outside the fitted values, or faces a reserve whose effect the data do not show.
// Under a shock it is for one of 1.
func (m *Model) Bid(value float64, q *Query) (float64, error) {
	f, err := m.place(q)
	if err != nil || !f.known() {
		return math.NaN(), err
	}
	if m.typed() {
		return m.convert(value, q, f, true)
	}
	return m.bid(value, q, f), nil
}

func (m *Model) bid(value float64, q *Query, f frame) float64 {
	x, reserve := f.in(value), math.Inf(-1)
	given := m.reserveOf(q)
	if given != nil {
		m, reserve = m.widest(), f.in(*given)
	}
	if m.record.Utility != nil && q.N > 1 {
		return f.out(m.atVolume(q, f).strategy.Bid(x, reserve))
	}
	p := m.predicted(q.N)
	unseen := p.values.Floor > 0 && math.IsNaN(p.values.CDF(x))
	if unseen || given != nil && !p.identifies(reserve) {
		return math.NaN()
	}
	if given != nil && (p.actual || p.entrants != nil || m.record.OwnReserves) {
		if p, reserve = m.under(q.N, reserve), math.Inf(-1); p == nil {
			return math.NaN()
		}
	}
	if p.strategy == nil { // nobody enters
		return math.NaN()
	}
	bid := p.strategy.Bid(x, reserve)
	if math.IsNaN(bid) {
		return bid
	}
	if q.N == 1 && !p.uncertain { // with no rival, the reserve is enough
		if given := cmp.Or(q.Reserve, m.record.Reserve); given != nil {
			return *given
		}
		return math.NaN()
	}
	return f.out(bid)
}

// identifies reports whether the data show what a reserve would do. They do not
// if it is laxer than a binding one.
func (p *population) identifies(reserve float64) bool {
	return !p.binding || reserve >= p.values.X[0]-curve.Slack(p.values.X)
}

// widest returns the model that covers the most values: a defined model knows
// those below its own reserve.
func (m *Model) widest() *Model {
	if m.open != nil {
		return m.open
	}
	return m
}
