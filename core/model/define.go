package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/family"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// A defined model solves for bids on this many segments, and follows an
// unbounded tail until this share of it is left.
const (
	definedSegments = 4096
	definedTail     = 1e-12
)

// Primitives are the known parts of an auction.
type Primitives struct {
	// Values is the family of values or costs, such as "lognormal(0, 0.5)".
	Values string
	Side   auction.Side
	// Reserve is the lowest bid allowed; in procurement, the highest.
	Reserve *float64
	// CRRA is the coefficient of relative risk aversion, from 0 to below 1.
	CRRA float64
	// EntryCost is what a potential bidder pays to learn her value. If it is positive,
	// each enters with the chance that leaves no profit in it.
	EntryCost float64
	// Belief, if not empty, is the family that bidders take Values to be.
	Belief string
	// Shock, if not empty, is the family of a positive factor on all values of an auction,
	// which its bidders see.
	Shock string
	// SellerValue is as in auction.Options.
	SellerValue *float64
}

// Define makes a model from known primitives. It has every number of bidders.
func Define(p Primitives) (*Model, error) {
	if err := equilibrium.CheckCRRA(p.CRRA); err != nil {
		return nil, err
	}
	if !(p.EntryCost >= 0 && p.EntryCost <= auction.MaxAmount) {
		return nil, fmt.Errorf("'entry_cost' is %g; give an amount from 0 up", p.EntryCost)
	}
	if p.EntryCost > 0 && (p.CRRA > 0 || p.Belief != "" || p.Shock != "") {
		return nil, errors.New("'entry_cost' needs risk-neutral bidders with correct beliefs and no shock; leave out 'crra', 'belief' and 'shock'")
	}
	r := &record.Record{
		Kind: "defined", Status: OK,
		Fit: record.Fit{Side: p.Side, CRRA: p.CRRA, EntryCost: p.EntryCost, Reserve: p.Reserve, SellerValue: p.SellerValue, Family: p.Values,
			BeliefFamily: p.Belief, ShockFamily: p.Shock},
	}
	r.Message = fmt.Sprintf("a defined %v with %ss %s", p.Side, r.Noun(), p.Values)
	if _, err := family.Parse(p.Values); err != nil {
		return nil, err
	}
	m, err := FromRecord(r)
	if err == nil && p.EntryCost > 0 {
		err = m.checkEntry()
	}
	if err != nil {
		return nil, err
	}
	text, err := r.Encode()
	if err != nil {
		return nil, err
	}
	return Parse(text)
}

// checkEntry refuses primitives under which entrants have no equilibrium bids.
func (m *Model) checkEntry() error {
	r := m.record
	if weakest := (Distribution{m.family, frame{scale: r.Side.Sign()}}).Quantile(0); r.Reserve == nil && math.IsInf(weakest, 0) {
		return fmt.Errorf("an entrant may find no rival, and with %ss %s would then bid without limit; add 'reserve'", r.Noun(), r.Family)
	}
	if e := m.predicted(2).entrants; e.chance == 0 {
		return fmt.Errorf("'entry_cost' %g keeps everybody out, as even a lone entrant expects only %.4g; give a lower one",
			r.EntryCost, e.Profit(e.reserve, 0))
	}
	return nil
}

func (m *Model) initDefined() error {
	values, err := family.Parse(m.record.Family)
	if err != nil {
		return err
	}
	m.family = &values
	mirrored := Distribution{&values, frame{scale: m.record.Side.Sign()}}
	lowest, excluded := mirrored.Quantile(0), 0.0
	if m.record.Reserve != nil {
		if reserve := *m.record.Reserve; !(math.Abs(reserve) <= auction.MaxAmount) {
			return fmt.Errorf("'reserve' is %g, and the limit is %g in size; leave it out for no reserve", reserve, auction.MaxAmount)
		}
		open := *m.record
		open.Reserve = nil
		if m.open, err = FromRecord(&open); err != nil {
			return err
		}
		lowest = max(lowest, m.record.Side.Sign()**m.record.Reserve)
		if excluded = mirrored.CDF(lowest); excluded > 1-1e-6 {
			return fmt.Errorf("'reserve' %g keeps out every %s of %s; choose one within their range",
				*m.record.Reserve, m.record.Noun(), m.record.Family)
		}
	}
	m.grid = sync.OnceValue(func() *curve.Distribution { return tabulate(mirrored, lowest, excluded) })
	return cmp.Or(m.initBelief(mirrored), m.initShock())
}

func (m *Model) initBelief(values Distribution) error {
	r := m.record
	if r.BeliefFamily == "" {
		return nil
	}
	parsed, err := family.Parse(r.BeliefFamily)
	if err != nil {
		return fmt.Errorf("'belief': %w", err)
	}
	belief := Distribution{&parsed, values.frame}
	if belief.Quantile(0) == values.Quantile(0) && belief.Quantile(1) >= values.Quantile(1) {
		believed := make([]float64, len(m.grid().X))
		for k, x := range m.grid().X {
			believed[k] = belief.CDF(x)
		}
		m.belief, m.beliefFamily = equilibrium.BeliefFromShares(m.grid().Ranks, believed), &parsed
	}
	if m.belief == nil {
		return fmt.Errorf("'belief' %s must allow every %s of %s, and have the same weakest one; choose a family on the same range",
			r.BeliefFamily, r.Noun(), r.Family)
	}
	return nil
}

func (m *Model) initShock() error {
	if m.record.ShockFamily == "" {
		return nil
	}
	factors, err := family.Parse(m.record.ShockFamily)
	if err != nil {
		return fmt.Errorf("'shock': %w", err)
	}
	m.shock, m.shockFamily = shockOf(func(rank float64) float64 { return math.Log(factors.Quantile(rank)) }), &factors
	if !(factors.Quantile(0) >= 0 && m.family.Quantile(0) >= 0 && floats.Norm(m.shock.logs.X, math.Inf(1)) < 100) {
		return errors.New("'shock' multiplies values, so neither may be negative, nor the shock extreme; write, for example, 'lognormal(0, 0.2)'")
	}
	return nil
}

// tabulate lists the values that bid, which start at lowest.
func tabulate(values Distribution, lowest, excluded float64) *curve.Distribution {
	d := &curve.Distribution{Ranks: amongAll(curve.Ranks(definedSegments, curve.MaxSize), excluded)}
	for k, rank := range d.Ranks {
		x := lowest
		if k > 0 {
			x = max(values.Quantile(rank), d.X[k-1])
		}
		if math.IsInf(x, 0) {
			x = values.Quantile(min(max(rank, definedTail), max(1-definedTail, d.Ranks[definedSegments-1])))
		}
		d.X = append(d.X, x)
	}
	return d
}
