package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/curve"
)

type law interface {
	CDF(x float64) float64
	PDF(x float64) float64
	Quantile(rank float64) float64
	Mean() float64
}

// Distribution is that of values, bids or another of Model.Distributions. Its methods give NaN where it is
// not identified, as below a binding reserve.
type Distribution struct {
	law   law // nil if there is no answer anywhere
	frame frame
}

// Distributions returns what Query.Of may be. "belief" is what bidders take the values
// to be, and "shock" the factor on all values of an auction. The CDF of "utility" is the
// utility of a surplus. Those of "lower" and "upper" bound that of values.
func (m *Model) Distributions() []string {
	switch {
	case m.record.Bounded:
		return []string{"lower", "upper"}
	case m.record.Bare:
		return nil
	}
	offered := []string{"value", "bid"}
	if m.belief != nil {
		offered = append(offered, "belief")
	}
	if m.shock != nil {
		offered = append(offered, "shock")
	}
	if m.record.Utility != nil {
		offered = append(offered, "utility")
	}
	return offered
}

// Distribution returns the distribution that a query picks.
func (m *Model) Distribution(q *Query) (Distribution, error) {
	of := cmp.Or(q.Of, "value")
	switch {
	case m.record.Bare:
		return Distribution{}, m.lack()
	case m.Status() != OK:
		return Distribution{}, nil
	case (m.record.Bounded || of != "value" && of != "bid") && !slices.Contains(m.Distributions(), of):
		return Distribution{}, fmt.Errorf("this %s model has no '%s'; for 'of' it offers %s", m.Kind(), of, quoted(m.Distributions()))
	}
	if err := cmp.Or(checkCount(q.N), m.checkTypes(q)); err != nil {
		return Distribution{}, err
	}
	f, err := m.frame(q.Covariates, false)
	bids, plain := of == "bid", frame{scale: 1}
	switch {
	case err != nil || !f.known():
		return Distribution{}, err
	case m.record.Bounded:
		return m.bound(q, of, f), nil
	case of == "utility":
		return Distribution{utilityLaw{m.record.Utility.Table()}, plain}, nil
	case m.family != nil && !bids:
		switch of {
		case "belief":
			return Distribution{m.beliefFamily, plain}, nil
		case "shock":
			return Distribution{m.shockFamily, plain}, nil
		}
		return Distribution{m.family, plain}, nil
	case m.family != nil && q.N == 0:
		return Distribution{}, errNoCount
	}
	p := m.observed(q.N)
	if m.typed() {
		p = m.among(q)
	}
	switch {
	case p == nil:
		return Distribution{}, nil
	case of == "belief":
		return Distribution{m.believed(), f}, nil
	case of == "shock":
		return Distribution{p.shock.factors(), plain}, nil
	case bids && m.record.OwnReserves:
		if mixed := m.mix(q.N, f).bids; mixed != nil {
			return Distribution{mixed, f}, nil
		}
		return Distribution{}, nil
	case bids:
		return Distribution{p.bids, f}, nil
	default:
		return Distribution{p.values, f}, nil
	}
}

// turn converts a rank between the user's order and the stored one.
func (d Distribution) turn(rank float64) float64 {
	if d.frame.scale < 0 {
		return 1 - rank
	}
	return rank
}

// CDF returns the share at or below x.
func (d Distribution) CDF(x float64) float64 {
	if d.law == nil {
		return math.NaN()
	}
	return d.turn(d.law.CDF(d.frame.in(x)))
}

// PDF returns the density at x.
func (d Distribution) PDF(x float64) float64 {
	if d.law == nil {
		return math.NaN()
	}
	return d.law.PDF(d.frame.in(x)) / math.Abs(d.frame.scale)
}

// Quantile returns the point with a share p at or below it.
func (d Distribution) Quantile(p float64) float64 {
	if d.law == nil || !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return d.frame.out(d.law.Quantile(d.turn(p)))
}

// Mean returns the expected value.
func (d Distribution) Mean() float64 {
	if d.law == nil {
		return math.NaN()
	}
	return d.frame.out(d.law.Mean())
}

// Identified returns the range of ranks over which Quantile has an answer.
func (d Distribution) Identified() (from, to float64) {
	if d.law == nil {
		return math.NaN(), math.NaN()
	}
	if table, is := d.law.(*curve.Distribution); is {
		from = table.Lowest()
	}
	return min(d.turn(from), d.turn(1)), max(d.turn(from), d.turn(1))
}
