package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/assign"
	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// Observed is one bid of an auction, with all of the model's covariates.
type Observed struct {
	Bid        float64
	Covariates []Covariate
	// Type is its bidder's, or "" if that is not known.
	Type string
}

// Auction is what is seen of one.
type Auction struct {
	Bids []Observed
	// N is the recorded count, or 0 for the number of bids.
	N int
	// Lineup is as in Query.
	Lineup string
	// Actual is the number of bids, where only the winning one is given.
	Actual int
	// Instrument, if not nil, is that of a fit of hidden counts.
	Instrument *float64
}

// Chance is one possibility for an auction: its true count N, or else the Type behind a Bid,
// and the Value that she would have.
type Chance struct {
	N                       int
	Type                    string
	Bid, Value, Probability float64
}

// Posterior returns the chance of each true count if the fit's were hidden, and of each type for
// each bid, from the strongest down, if its bidders were asymmetric. It is nil if the model has no
// answer for this auction.
func (m *Model) Posterior(a Auction) ([]Chance, error) {
	switch {
	case m.Status() != OK || len(a.Bids) == 0:
		return nil, nil
	case m.record.Hidden == nil && m.lineups == nil:
		return nil, fmt.Errorf("this %s model hides no count or identity; a posterior needs one from latent_fit or asym_fit", m.Kind())
	}
	sign := m.Side().Sign()
	bids := slices.SortedFunc(slices.Values(a.Bids), func(x, y Observed) int {
		return cmp.Or(cmp.Compare(sign*y.Bid, sign*x.Bid), cmp.Compare(x.Type, y.Type))
	})
	frames := make([]frame, len(bids))
	for i, bid := range bids {
		var err error
		if frames[i], err = m.frame(bid.Covariates, true); err == nil {
			err = m.checkTypes(&Query{N: a.N, Type: bid.Type, Lineup: a.Lineup})
		}
		if err != nil || !frames[i].known() || !m.near(frames[i].in(bid.Bid)) {
			return nil, err
		}
	}
	if m.lineups != nil {
		return m.identities(a, bids, frames)
	}
	return m.counts(a, bids, frames)
}

// near reports whether a bid lies among the fitted ones, or within a tenth of their range.
func (m *Model) near(bid float64) bool {
	bids := m.pooled().bids.X
	margin := (bids[len(bids)-1] - bids[0]) / 10
	return bid >= bids[0]-margin && bid <= bids[len(bids)-1]+margin
}

func (m *Model) counts(a Auction, bids []Observed, frames []frame) (result []Chance, err error) {
	h := m.record.Hidden
	s := record.Sighting{Actual: len(bids), Proxy: a.N, Level: h.Level(*cmp.Or(a.Instrument, new(math.NaN())))}
	switch {
	case a.Instrument != nil && h.Cuts == nil:
		return nil, errors.New("this model has no instrument; leave 'instrument' out")
	case h.Winners && len(bids) > 1:
		return nil, errors.New("this model is of winning bids; give one row for each auction")
	case (a.Actual > 0) != (h.Winners && h.Fewest > 0):
		return nil, errors.New("give 'actual' if, and only if, the fit had it")
	case h.Winners:
		s.Actual = a.Actual
	case h.Proxies == nil: // the proxy is the number of bids, given or not
		s.Actual = max(a.N, len(bids))
	}
	for i, bid := range bids {
		s.Bins = append(s.Bins, h.Bin(frames[i].in(bid.Bid)))
	}
	chances := make([]float64, len(h.Bins))
	if math.IsInf(h.Posterior(chances, &s, h.Turnouts()), -1) {
		return nil, nil
	}
	for k, chance := range chances {
		result = append(result, Chance{N: k + 2, Probability: chance})
	}
	return result, nil
}

// fits reports whether a lineup has a bidder for each bid whose type is known.
func fits(bids []Observed, lineup []string) bool {
	left := slices.Clone(lineup)
	for _, bid := range bids {
		if i := slices.Index(left, bid.Type); i >= 0 {
			left[i] = ""
		} else if bid.Type != "" {
			return false
		}
	}
	return true
}

func (m *Model) identities(a Auction, bids []Observed, frames []frame) (result []Chance, err error) {
	if a.Actual > 0 || a.Instrument != nil {
		return nil, errors.New("'actual' and 'instrument' are for a model from latent_fit; leave them out")
	}
	q := &Query{N: a.N, Lineup: a.Lineup}
	if q.Lineup == "" {
		q.N = cmp.Or(a.N, len(bids))
		var known []string
		for _, bid := range bids {
			known = append(known, bid.Type)
		}
		if len(known) == q.N && !slices.Contains(known, "") {
			q.Lineup = assign.Key(known)
		}
	}
	members, err := m.lineupOf(q)
	if err != nil || members == nil {
		return nil, err
	}
	var bidders []int
	var densities []float64
	for _, i := range members {
		bidders = append(bidders, m.bidders(i))
	}
	for k, bid := range bids {
		for _, i := range members {
			d, x := m.populations[i].bids, frames[k].in(bid.Bid)
			density := curve.Locate(d.X, x).In(d.Density)
			switch {
			case bid.Type != "" && bid.Type != m.record.Populations[i].Type:
				density = 0
			case !curve.Covers(d.X, x): // unlikely, but somebody placed it
				density *= 1e-6
			}
			densities = append(densities, density)
		}
	}
	lineup := m.record.Populations[members[0]].Lineup
	switch anonymous := slices.ContainsFunc(bids, func(bid Observed) bool { return bid.Type == "" }); {
	case len(bids) > len(lineup):
		return nil, fmt.Errorf("an auction has %d bids, but its lineup has %d bidders; group by auction", len(bids), len(lineup))
	case !fits(bids, lineup):
		return nil, fmt.Errorf("an auction's known types do not fit its lineup '%s'; check 'type'", m.keys[members[0]])
	case !anonymous:
		for i, density := range densities {
			densities[i] = math.Ceil(min(density, 1))
		}
	case assign.States(bidders) > assign.MaxStates:
		return nil, errors.New("this lineup has too many types to tell its anonymous bids apart; give each bid's 'type'")
	case math.IsInf(assign.NewSolver(bidders).Solve(densities), -1):
		return nil, nil
	}
	for k, bid := range bids {
		for j, i := range members {
			if chance := densities[k*len(members)+j]; chance > 0 {
				name := m.record.Populations[i].Type
				value, _ := m.convert(bid.Bid, &Query{Type: name, Lineup: m.keys[i]}, frames[k], false)
				result = append(result, Chance{Type: name, Bid: bid.Bid, Value: value, Probability: chance})
			}
		}
	}
	return result, nil
}
