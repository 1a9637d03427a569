package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/auctiondb/auctiondb/core/internal/record"
)

// Row is one number of the summary, for N bidders or, if that is 0, for all. SE
// and the interval are NaN without a bootstrap, for counts of things, and for
// covariates or a seller value other than the fit's.
type Row struct {
	Name                    string
	N                       int
	Type                    string // "" for all
	Value, SE, Lower, Upper float64
}

// Summary returns the pooled rows and then those of each count, or only those of
// q.N. A model that is not OK has only counts of bids.
func (m *Model) Summary(q *Query) ([]Row, error) {
	rows, err := m.Rows(q)
	if err != nil || q.N > 0 {
		return rows, err
	}
	if !m.ok() || m.typed() {
		for _, tally := range m.record.Tallies {
			own := *q
			if own.N, own.Type = tally.N, tally.Type; m.Status() == OK && tally.Name == "bids" &&
				(own.N > 0 || own.Type != q.Type) && (q.Type == "" || own.Type == q.Type) {
				more, _ := m.rows(&own)
				rows = append(rows, more...)
			}
		}
		return rows, nil
	}
	for n, p := range m.byCount {
		switch own := *q; {
		case p != nil && p.uncertain:
			rows = append(rows, stored(m.record.Tallies, n, "")...)
		case p != nil || m.record.Hidden != nil && n > 1: // a hidden count may have a share but no values
			own.N = n
			more, _ := m.rows(&own) // the query was just accepted
			rows = append(rows, more...)
		}
	}
	return rows, nil
}

// Rows returns the summary's rows for q.N alone: the pooled ones if it is 0.
func (m *Model) Rows(q *Query) ([]Row, error) {
	rows, err := m.rows(q)
	return slices.Clone(rows), err
}

// Stat returns the value of one row of the summary.
func (m *Model) Stat(name string, q *Query) (float64, error) {
	rows, err := m.rows(q)
	if err != nil || m.Status() != OK {
		return math.NaN(), err
	}
	var names []string
	for _, row := range rows {
		if row.Name == name {
			return row.Value, nil
		}
	}
	for _, prefix := range m.record.Series {
		number, is := strings.CutPrefix(name, prefix)
		if i, err := strconv.Atoi(number); is && err == nil && i > 0 {
			return math.NaN(), nil
		}
	}
	offered := rows
	if m.family == nil {
		offered, _ = m.Summary(&Query{SellerValue: q.SellerValue})
	}
	var byCount bool
	for _, row := range offered {
		if byCount = byCount || row.Name == name && row.N > 0; !slices.Contains(names, row.Name) {
			names = append(names, row.Name)
		}
	}
	if slices.Contains(names, name) {
		if byCount || m.typed() || m.ok() && m.observed(q.N) == nil { // but not for this count
			return math.NaN(), nil
		}
		return 0, fmt.Errorf("'%s' is for all counts together; leave 'n' out", name)
	}
	if _, err := m.Best(q); err != nil && m.ok() && slices.Contains(optimumRows, name) {
		return 0, err
	}
	if m.family != nil && q.N == 0 {
		if rows, _ = m.rows(&Query{N: 2, SellerValue: q.SellerValue}); slices.ContainsFunc(rows, func(row Row) bool { return row.Name == name }) {
			return 0, errNoCount
		}
	}
	return 0, fmt.Errorf("this %s model has no '%s'; it offers %s", m.Kind(), name, quoted(names))
}

var optimumRows = []string{"optimal_reserve", "exclusion", "revenue_gain", "reserve_edge"}

// rows is Rows without the copy.
func (m *Model) rows(q *Query) ([]Row, error) {
	if m.Status() != OK || m.record.Bare {
		return append(stored(m.record.Tallies, q.N, ""), stored(m.record.Estimates, q.N, "")...), nil
	}
	if err := cmp.Or(checkCount(q.N), m.checkTypes(q)); err != nil {
		return nil, err
	}
	f, err := m.frame(q.Covariates, false)
	if err != nil {
		return nil, err
	}
	own := &Query{N: q.N, Type: q.Type, Lineup: q.Lineup, Covariates: q.Covariates, SellerValue: q.SellerValue}
	if len(q.Covariates) > 0 || q.SellerValue != nil || !m.plain(q) {
		return m.compute(own, f), nil
	}
	if q.Type != "" || q.Lineup != "" {
		return m.withIntervals(m.compute(own, f)), nil
	}
	return m.summaries.get(q.N, func() []Row { return m.withIntervals(m.compute(own, f)) }), nil
}

func newRow(name string, n int, value float64) Row {
	return Row{name, n, "", value, math.NaN(), math.NaN(), math.NaN()}
}

func stored(stats []record.Stat, n int, bidders string) []Row {
	var rows []Row
	for _, stat := range stats {
		if stat.N == n && stat.Type == bidders {
			rows = append(rows, newRow(stat.Name, n, float64(stat.Value)))
			rows[len(rows)-1].Type = bidders
		}
	}
	return rows
}

func (m *Model) compute(q *Query, f frame) []Row {
	if m.record.Bounded {
		return m.boundRows(q, f)
	}
	if m.typed() {
		return m.lineupRows(q, f)
	}
	rows := stored(m.record.Tallies, q.N, "")
	if m.family == nil && m.observed(q.N) == nil {
		return append(rows, stored(m.record.Estimates, q.N, "")...)
	}
	add := func(name string, value float64) { rows = append(rows, newRow(name, q.N, value)) }
	values, _ := m.Distribution(q)
	add("mean_value", values.Mean())
	add("median_value", values.Quantile(0.5))
	counted := m.family == nil || q.N > 0
	if counted {
		add("median_shading", medianShading(m.shaders(q.N, f), f))
	}
	// A market's count is the potential one, which a row by actual count must not mix in.
	if q.N == 0 || m.record.Auctions == nil || !m.observed(q.N).actual {
		rows = append(rows, m.marketRows(q, f)...)
	}
	if m.family != nil && m.record.EntryCost > 0 && counted {
		rows = append(rows, m.entryRows(q.N)...)
	}
	if m.belief != nil && (q.N == 0 || m.family != nil) {
		add("belief_gap", m.beliefGap())
	}
	if m.shock != nil {
		rows = append(rows, m.shockRows(q.N)...)
	}
	for _, row := range stored(m.record.Estimates, q.N, "") {
		if row.Name == "participation" && m.record.OwnReserves && m.record.Reserve != nil && len(q.Covariates) > 0 && !math.IsNaN(row.Value) {
			market, _ := m.Market(q)
			row.Value = 1 - market.Outcome(nil).Exclusion
		}
		rows = append(rows, row)
	}
	if i := slices.IndexFunc(rows, func(row Row) bool { return row.Name == "entry_cost" }); i >= 0 {
		rows[i].Value *= math.Abs(f.scale)
	}
	return rows
}

// marketRows are today's revenue and the best reserve, where the model has them.
func (m *Model) marketRows(q *Query, f frame) (rows []Row) {
	add := func(name string, value float64) { rows = append(rows, newRow(name, q.N, value)) }
	market, refused := m.Market(q)
	if refused == nil {
		add("revenue", market.Outcome(nil).Revenue)
	}
	if best, err := m.Best(q); err == nil {
		add("optimal_reserve", best.Reserve)
		add("exclusion", best.Exclusion)
		if refused == nil {
			add("revenue_gain", best.Gain)
		}
		if add("reserve_edge", float64(best.Edge)); !f.known() {
			rows[len(rows)-1].Value = math.NaN()
		}
	}
	return rows
}

func (m *Model) withIntervals(rows []Row) []Row {
	if m.record.Bands == nil {
		return rows
	}
	for i := range rows {
		row, n := &rows[i], rows[i].N
		if m.isPool(n) {
			n = 0
		}
		for _, interval := range m.record.Bands.Intervals {
			if interval.Name == row.Name && interval.N == n && interval.Type == row.Type && !math.IsNaN(row.Value) {
				// Storing the curves rounded the estimate.
				row.SE, row.Lower, row.Upper = float64(interval.SE), min(float64(interval.Lower), row.Value), max(float64(interval.Upper), row.Value)
			}
		}
	}
	return rows
}
