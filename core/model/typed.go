package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/assign"
	"github.com/auctiondb/auctiondb/core/internal/curve"
)

// A typed model has a population for each type of bidder at each count or, if it is
// asymmetric, in each lineup.

// Types returns the types of bidder that the model tells apart, in order.
func (m *Model) Types() []string { return slices.Clone(m.types) }

func (m *Model) typed() bool { return m.record.Bounded || m.lineups != nil }

// checkTypes refuses a type or a lineup that the model cannot use.
func (m *Model) checkTypes(q *Query) error {
	switch {
	case q.Type != "" && m.types == nil:
		return fmt.Errorf("this %s model has no types of bidder; leave 'type' out", m.Kind())
	case q.Lineup == "":
		return nil
	case m.lineups == nil:
		return fmt.Errorf("this %s model has no lineups; leave 'lineup' out", m.Kind())
	}
	lineup, err := assign.Parse(q.Lineup)
	if err == nil && q.N > 0 && q.N != len(lineup) {
		err = fmt.Errorf("'lineup' has %d bidders, but n is %d; give each bidder's type", len(lineup), q.N)
	}
	return err
}

// selection is the populations that a query picks.
type selection struct {
	key     int // the same for queries that pick alike
	members []int
}

// selected takes a query that checkTypes accepts.
func (m *Model) selected(q *Query) (s selection) {
	key := ""
	if q.Lineup != "" {
		lineup, _ := assign.Parse(q.Lineup)
		key = assign.Key(lineup)
	}
	for i := range m.populations {
		if p := &m.record.Populations[i]; (q.N == 0 || p.Counts[0].N == q.N) && (q.Type == "" || p.Type == q.Type) && (key == "" || m.keys[i] == key) {
			s.members = append(s.members, i)
		}
	}
	if s.members == nil {
		return selection{key: -1}
	}
	s.key = ((slices.Index(m.lineups, key)+1)*(len(m.types)+1)+slices.Index(m.types, q.Type)+1)*(auction.MaxBidders+1) + q.N
	return s
}

// among returns the pool of those that a query picks, or nil if the fit saw none.
func (m *Model) among(q *Query) *population {
	s := m.selected(q)
	return m.solved.get(s.key, func() *population {
		if s.members == nil {
			return nil
		}
		pool := &population{}
		var bids, values []*curve.Distribution
		var shares []float64
		for _, i := range s.members {
			p := m.populations[i]
			bids, values, shares, pool.size = append(bids, p.bids), append(values, p.values), append(shares, p.size), pool.size+p.size
		}
		floats.Scale(1/pool.size, shares)
		pool.bids, pool.values = curve.Mix(bids, shares), curve.Mix(values, shares)
		return pool
	})
}

var errEquilibrium = errors.New("another reserve or lineup needs a new equilibrium among asymmetric bidders, which is not offered yet; " +
	"this model gives the bids, values and revenue of the auctions that it saw")

// lineupOf returns the populations of the one lineup that a query means, or nil if the fit
// never saw it.
func (m *Model) lineupOf(q *Query) ([]int, error) {
	members := m.selected(&Query{N: q.N, Lineup: q.Lineup}).members
	for _, i := range members {
		if m.keys[i] != m.keys[members[0]] {
			return nil, fmt.Errorf("auctions of %d had several lineups, such as '%s' and '%s'; add 'lineup', <this auction's>",
				q.N, m.keys[members[0]], m.keys[i])
		}
	}
	return members, nil
}

// convert turns one bidder's bid into her value in an asymmetric model or, with back, her
// value into her bid.
func (m *Model) convert(amount float64, q *Query, f frame, back bool) (float64, error) {
	x := f.in(amount)
	if m.record.SecondPrice {
		if q.Reserve != nil && x < f.in(*q.Reserve) || m.among(q) == nil {
			return math.NaN(), nil
		}
		return amount, nil
	}
	if q.Type == "" {
		return 0, errors.New("a bid's value depends on who placed it; add 'type', or use model_posterior if that is not known")
	}
	members := m.selected(q).members
	switch {
	case !slices.Contains(m.types, q.Type):
		return math.NaN(), nil
	case q.Reserve != nil, members == nil && back:
		return 0, errEquilibrium
	case members == nil:
		return math.NaN(), nil
	case len(members) > 1:
		_, err := m.lineupOf(q)
		return 0, err
	}
	from, to := m.populations[members[0]].strategy.Bids, m.populations[members[0]].strategy.Values
	if back {
		from, to = to, from
	}
	if !curve.Covers(from, x) {
		return math.NaN(), nil
	}
	return f.out(curve.Locate(from, x).In(to)), nil
}
