package model

import (
	"math"

	"github.com/auctiondb/auctiondb/core/auction"
)

// A bounded model knows only that, at each rank, the value lies between a population's
// two curves. As in a sale, its bids are the least and its values the most.

// bound returns the distribution whose CDF is the "lower" or the "upper" bound.
func (m *Model) bound(q *Query, of string, f frame) Distribution {
	switch p := m.among(q); {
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
	if m.among(q) == nil {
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
