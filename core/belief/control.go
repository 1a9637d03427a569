package belief

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/regress"
)

// The control is the part of n that may go with values. It joins the covariates as the
// last one, which takes out its scale, and cuts the auctions into strata, which allows for
// the rest. A reader does not know it, so the model keeps it as a shock.
const controlName = "control"

func control(c *prepare.Cell) float64 { return c.Numeric[len(c.Numeric)-1] }

// controlOf returns the residual of n given the covariates and the instrument, with each
// auction counting once, and the instrument's F statistic. An instrument with few values
// has an effect for each, and any other a cubic in its rank.
func controlOf(ctx context.Context, s auction.Sample, instrument []float64) (residuals []float64, strength float64) {
	const fewValues, degree = 12, 3
	residuals = slices.Clone(instrument) // a row that lacks something else is skipped for that
	counts := countsOf(s)
	rows := completeRows(ctx, s, counts, instrument)
	if len(rows) < prepare.MinBids || ctx.Err() != nil {
		return instrument, 0
	}
	column := func(of func(row int) float64) []float64 {
		xs := make([]float64, len(rows))
		for i, row := range rows {
			xs[i] = of(row)
		}
		return xs
	}
	n := column(func(row int) float64 { return counts[row] })
	weights := column(func(row int) float64 {
		if s.Weights != nil {
			return s.Weights[row] / counts[row]
		}
		return 1 / counts[row]
	})
	var columns [][]float64
	for _, x := range s.Numeric {
		columns = append(columns, column(func(row int) float64 { return x.Values[row] }))
	}
	factors := []regress.Factor{{Codes: make([]int32, len(rows)), Levels: 1}}
	addFactor := func(levels int, code func(row int) int) {
		factors = append(factors, regress.Factor{Levels: levels})
		for _, row := range rows {
			factors[len(factors)-1].Codes = append(factors[len(factors)-1].Codes, int32(code(row)))
		}
	}
	for _, c := range s.Categorical {
		addFactor(len(c.Levels), func(row int) int { return c.Codes[row] })
	}
	explained := regress.NewDesign(n, columns, factors).Fit(ctx, weights, 1e-10).RSquared
	if ctx.Err() != nil {
		return instrument, 0
	}

	values := slices.Compact(column(func(row int) float64 { return instrument[row] })) // the rows are sorted by it
	terms := len(values) - 1
	if len(values) <= fewValues {
		addFactor(len(values), func(row int) int { return sort.SearchFloat64s(values, instrument[row]) })
	} else {
		terms = degree
		ranks := column(func(row int) float64 {
			return 2*float64(sort.SearchFloat64s(values, instrument[row]))/float64(len(values)) - 1
		})
		for power := slices.Clone(ranks); len(columns) < len(s.Numeric)+degree; power = floats.MulTo(make([]float64, len(ranks)), power, ranks) {
			columns = append(columns, power)
		}
	}
	fit := regress.NewDesign(n, columns, factors).Fit(ctx, weights, 1e-10)
	mean := stat.Mean(n, weights)
	for i, row := range rows {
		residual := n[i] - mean
		for j, slope := range fit.Slopes {
			if !math.IsNaN(slope) {
				residual -= slope * (columns[j][i] - fit.Means[j])
			}
		}
		for j, factor := range factors {
			residual -= fit.Effects[j][factor.Codes[i]]
		}
		residuals[row] = math.Round(residual*1e6) / 1e6 // so that rounding parts no equal ones
	}
	return residuals, (fit.RSquared - explained) / max(1-fit.RSquared, 1e-12) * floats.Sum(weights) / float64(max(terms, 1))
}

// countsOf returns each row's n, which is its auction's number of rows if it has none.
func countsOf(s auction.Sample) []float64 {
	sizes, counts := map[int64]float64{}, make([]float64, len(s.Bids))
	for _, id := range s.Auctions {
		sizes[id]++
	}
	for i := range counts {
		if i < len(s.Counts) && s.Counts[i] > 0 {
			counts[i] = float64(s.Counts[i])
		} else if i < len(s.Auctions) && s.Auctions[i] != auction.NoID {
			counts[i] = sizes[s.Auctions[i]]
		}
	}
	return counts
}

// completeRows lists those with all that the regression needs, by their instrument unless ctx is cancelled.
func completeRows(ctx context.Context, s auction.Sample, counts, instrument []float64) (rows []int) {
	for i, z := range instrument {
		known := func(column []float64) bool { return i < len(column) && math.Abs(column[i]) <= auction.MaxAmount }
		if counts[i] > 0 && !math.IsNaN(z) && known(s.Bids) && (s.Weights == nil || known(s.Weights) && s.Weights[i] > 0) &&
			!slices.ContainsFunc(s.Numeric, func(x auction.Numeric) bool { return !known(x.Values) }) &&
			!slices.ContainsFunc(s.Categorical, func(c auction.Categorical) bool {
				return i >= len(c.Codes) || c.Codes[i] < 0 || c.Codes[i] >= len(c.Levels)
			}) {
			rows = append(rows, i)
		}
	}
	compared, cancelled := 0, false
	slices.SortFunc(rows, func(a, b int) int {
		if compared++; compared%4096 == 0 {
			cancelled = ctx.Err() != nil
		}
		if cancelled { // among equals the sort soon ends
			return 0
		}
		return cmp.Or(cmp.Compare(instrument[a], instrument[b]), cmp.Compare(counts[a], counts[b]), cmp.Compare(s.Bids[a], s.Bids[b]))
	})
	return rows
}

func (e *estimator) checkControl(data *prepare.Grouped, r *record.Record) error {
	const weak = 10
	switch {
	case len(data.Groups) < 2: // which the panel explains
	case e.Instrument != nil && !(e.strength >= weak):
		return record.Unfitf(record.NotIdentified, "the instrument hardly moves n (F is %.1f, and must be at least %d); find a stronger one",
			max(e.strength, 0), weak)
	case !data.HasSlope(len(data.Index.Slopes) - 1):
		r.Warnf("the control is constant or determined by n, so it controls for nothing")
	}
	return nil
}

// storeControl takes the control out of the index, and records each count's as a shock.
func storeControl(data *prepare.Grouped, r *record.Record) {
	index := *r.Index
	last := len(index.Slopes) - 1
	slope := index.Slopes[last]
	index.Slopes = index.Slopes[:last]
	r.Index = &index
	r.Estimate("coef.control", 0, slope.Coefficient)
	cells := data.Cells()
	for j, group := range data.Groups {
		shock := &record.Shock{Lowest: math.Inf(1), Highest: math.Inf(-1)}
		var logs []order.Pair
		for i := range cells {
			if c := &cells[i]; c.N == group.N {
				log := slope.Coefficient * (control(c) - slope.Centre)
				logs = append(logs, order.Pair{log, c.Weight})
				shock.Lowest, shock.Highest = min(shock.Lowest, math.Exp(log)*floats.Min(c.Bids.X)), max(shock.Highest, math.Exp(log)*floats.Max(c.Bids.X))
			}
		}
		order.Pairs(logs, nil)
		i, below := 0, logs[0][1]
		for _, z := range record.ShockScores {
			for ; i+1 < len(logs) && below < distuv.UnitNormal.CDF(z)*group.Size(); below += logs[i][1] {
				i++
			}
			shock.Logs = append(shock.Logs, logs[i][0])
		}
		r.Populations[j].Shock = shock
	}
}
