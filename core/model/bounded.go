package model

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/curve"
)

// A bounded model knows only that, at each rank, the value lies between a population's
// two curves. As in a sale, its bids are the least and its values the most.

// Types returns the types of bidder that the model tells apart, in order.
func (m *Model) Types() []string { return slices.Clone(m.types) }

func (m *Model) checkType(q *Query) error {
	if q.Type != "" && m.types == nil {
		return fmt.Errorf("this %s model has no types of bidder; leave 'type' out", m.Kind())
	}
	return nil
}

// limits returns the pool of the query's count and type, or nil if the fit saw none.
func (m *Model) limits(q *Query) *population {
	place, known := slices.BinarySearch(m.types, q.Type)
	if q.Type != "" && !known {
		return nil
	}
	if known {
		place++
	}
	return m.solved.get(place*(auction.MaxBidders+1)+q.N, func() *population {
		var least, most []*curve.Distribution
		var shares []float64
		for i, p := range m.populations {
			if own := &m.record.Populations[i]; (q.N == 0 || own.Counts[0].N == q.N) && (q.Type == "" || own.Type == q.Type) {
				least, most, shares = append(least, p.bids), append(most, p.values), append(shares, p.size)
			}
		}
		if shares == nil {
			return nil
		}
		floats.Scale(1/floats.Sum(shares), shares)
		return &population{bids: curve.Mix(least, shares), values: curve.Mix(most, shares)}
	})
}

// bound returns the distribution whose CDF is the "lower" or the "upper" bound.
func (m *Model) bound(q *Query, of string, f frame) Distribution {
	switch p := m.limits(q); {
	case p == nil || !f.known():
		return Distribution{}
	case (of == "lower") == (m.Side() == auction.Sale):
		return Distribution{p.values, f}
	default:
		return Distribution{p.bids, f}
	}
}

// boundRows bound the summary's numbers. The higher a CDF, the lower its values.
func (m *Model) boundRows(q *Query, f frame) []Row {
	rows := stored(m.record.Tallies, q.N, q.Type)
	if m.limits(q) == nil {
		return rows
	}
	low, high := m.bound(q, "upper", f), m.bound(q, "lower", f)
	for _, row := range []Row{
		newRow("mean_value_lower", q.N, low.Mean()), newRow("mean_value_upper", q.N, high.Mean()),
		newRow("median_value_lower", q.N, low.Quantile(0.5)), newRow("median_value_upper", q.N, high.Quantile(0.5)),
	} {
		if row.Type = q.Type; !math.IsInf(row.Value, 0) {
			rows = append(rows, row)
		}
	}
	return append(rows, stored(m.record.Estimates, q.N, q.Type)...)
}
