package model

import (
	"fmt"
	"math"
	"sync"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/curve"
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
	// SellerValue is as in auction.Options.
	SellerValue *float64
}

// Define makes a model from known primitives. It has every number of bidders.
func Define(p Primitives) (*Model, error) {
	if !(p.CRRA >= 0 && p.CRRA < 1) {
		return nil, fmt.Errorf("'crra' is %g; give a number from 0 (risk neutral) to below 1", p.CRRA)
	}
	r := &record.Record{
		Kind: "defined", Status: OK,
		Fit: record.Fit{Side: p.Side, CRRA: p.CRRA, Reserve: p.Reserve, SellerValue: p.SellerValue, Family: p.Values},
	}
	r.Message = fmt.Sprintf("a defined %v with %ss %s", p.Side, r.Noun(), p.Values)
	if _, err := family.Parse(p.Values); err != nil {
		return nil, err
	}
	text, err := r.Encode()
	if err != nil {
		return nil, err
	}
	return Parse(text)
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
