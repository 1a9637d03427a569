package model

import (
	"fmt"
	"math"

	"github.com/auctiondb/auctiondb/core/internal/curve"
)

type law interface {
	CDF(x float64) float64
	PDF(x float64) float64
	Quantile(rank float64) float64
	Mean() float64
}

// Distribution is that of values or of bids. Its methods give NaN where it is
// not identified, as below a binding reserve.
type Distribution struct {
	law   law // nil if there is no answer anywhere
	frame frame
}

// Distribution returns the distribution that a query picks.
func (m *Model) Distribution(q *Query) (Distribution, error) {
	if !m.ok() {
		return Distribution{}, m.lack()
	}
	bids := q.Of == "bid"
	if !bids && q.Of != "" && q.Of != "value" {
		return Distribution{}, fmt.Errorf("a %s model has no '%s'; for 'of' it offers 'value' and 'bid'", m.Kind(), q.Of)
	}
	if err := checkCount(q.N); err != nil {
		return Distribution{}, err
	}
	f, err := m.frame(q.Covariates, false)
	switch {
	case err != nil || !f.known():
		return Distribution{}, err
	case m.family != nil && !bids:
		return Distribution{m.family, frame{scale: 1}}, nil
	case m.family != nil && q.N == 0:
		return Distribution{}, errNoCount
	}
	switch p := m.observed(q.N); {
	case p == nil:
		return Distribution{}, nil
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
