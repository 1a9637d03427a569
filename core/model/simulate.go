package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/auctiondb/auctiondb/core/internal/curve"
)

// MaxSimulatedRows bounds auctions times bidders in a simulation.
const MaxSimulatedRows = 1_000_000_000

// Simulation is auctions drawn from a model. It holds no rows: each depends only
// on the seed, the count and its own place, so a longer simulation starts with a
// shorter one, and another reserve meets the same bidders.
type Simulation struct {
	// Auctions is 0 if the model has no answer for the query.
	Auctions int

	model  *Model
	query  Query
	values Distribution
	seats  []*population              // of an asymmetric auction
	shock  func(rank float64) float64 // nil without one
	frame  frame
	key    uint64
	entry  float64 // the chance of it
}

// Simulate draws auctions of q.N bidders. Without covariates they are at the
// centre of the index.
func (m *Model) Simulate(q *Query, auctions int, seed int64) (*Simulation, error) {
	if q.N == 0 {
		return nil, errNoCount
	}
	if err := checkCount(q.N); err != nil {
		return nil, err
	}
	if auctions < 0 || auctions > MaxSimulatedRows/q.N {
		return nil, fmt.Errorf("cannot simulate %d auctions of %d; give from 0 to %d rows in all", auctions, q.N, MaxSimulatedRows)
	}
	if !m.ok() {
		return &Simulation{}, m.lack()
	}
	f, err := m.frame(q.Covariates, false)
	if err = cmp.Or(err, m.checkVolume(q, false), m.checkTypes(q)); err != nil || !f.known() {
		return &Simulation{}, err
	}
	if m.record.OwnReserves && m.reserveOf(q) == nil {
		return nil, errNoReserve
	}
	s := &Simulation{Auctions: auctions, model: m, frame: f, query: Query{N: q.N}, entry: 1, key: scramble(scramble(uint64(seed)) + uint64(q.N))}
	if m.typed() {
		if s.seats, err = m.seats(q); q.Reserve != nil {
			s.query.Reserve = new(*q.Reserve)
		}
		return s, err
	}
	p := m.predicted(q.N)
	if s.values = (Distribution{p.values, f}); m.family != nil {
		s.values = Distribution{m.family, frame{scale: 1}}
	}
	reserve := m.reserveOf(q)
	if q.Volume != nil {
		s.query.Volume = new(*q.Volume)
	}
	if p.shock != nil {
		if reserve, s.shock = cmp.Or(reserve, m.record.Reserve), p.shock.factors().Quantile; m.family != nil {
			s.shock = m.shockFamily.Quantile
		}
	}
	if reserve != nil {
		if s.query.Reserve = new(*reserve); !m.widest().predicted(q.N).identifies(f.in(*reserve)) {
			return nil, fmt.Errorf("the data show no bidders beyond a reserve of %g; choose a stricter 'reserve'", f.out(p.values.X[0]))
		}
	}
	if p.entrants != nil {
		if s.entry = p.entrants.chance; s.query.Reserve != nil {
			if under := m.widest().under(q.N, f.in(*s.query.Reserve)); under != nil { // or else nobody bids
				s.entry = under.entrants.chance
			}
		}
	}
	if p.actual { // n counts those who bid, so nobody stays out
		lowest := p.values.X[0]
		if s.query.Reserve != nil {
			lowest = f.in(*s.query.Reserve)
		}
		passing := m.under(q.N, lowest)
		if passing == nil {
			return &Simulation{}, nil
		}
		s.values.law = &curve.Distribution{Ranks: passing.strategy.Ranks, X: passing.strategy.Values}
	}
	if q.N == 1 && s.query.Reserve == nil && m.record.Reserve == nil && !p.uncertain {
		return nil, errors.New("a lone bidder has no bid without a reserve; give n of 2 or more, or add 'reserve'")
	}
	return s, nil
}

// Bidder returns the value and the bid of one bidder, both counted from 0. The
// bid is NaN if she stays out. The value is NaN if a fit does not identify it.
func (s *Simulation) Bidder(auction, bidder int) (value, bid float64) {
	const golden = 0x9e3779b97f4a7c15
	bits := scramble(s.key + golden*uint64(auction*s.query.N+bidder+1))
	if s.seats != nil {
		p := s.seats[bidder]
		at := curve.Locate(p.strategy.Ranks, uniform(bits))
		if value, bid = at.In(p.strategy.Values), at.In(p.strategy.Bids); s.query.Reserve != nil && value < s.frame.in(*s.query.Reserve) {
			bid = math.NaN()
		}
		return s.frame.out(value), s.frame.out(bid)
	}
	value = s.values.Quantile(uniform(bits))
	if math.IsNaN(value) || s.entry < 1 && uniform(scramble(bits+golden)) > s.entry {
		return value, math.NaN()
	}
	f := s.frame
	if s.shock != nil {
		factor := s.shock(uniform(scramble(^s.key + golden*uint64(auction+1))))
		value, f.scale = factor*value, factor*f.scale
	}
	return value, s.model.bid(value, &s.query, f)
}

func uniform(bits uint64) float64 { return (float64(bits>>12) + 0.5) / (1 << 52) }

// scramble is the output function of the SplitMix64 generator.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
