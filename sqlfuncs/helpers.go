package sqlfuncs

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/auctiondb/auctiondb/internal/bridge"
)

func helpers() []*function {
	return []*function{{
		name: "auctiondb_functions", columns: []string{"name", "kind", "signature", "description", "example"},
		about:   "Every function of auctiondb.",
		example: "SELECT signature FROM auctiondb_functions WHERE kind = 'table'",
		table: func(*session, *call) (bridge.Rows, error) {
			all := declarations()
			return bridge.Rows{Len: len(all), Fill: func(row int, cells []bridge.Value) {
				f := all[row]
				for i, text := range []string{f.name, f.kind(), f.signature(), f.description(), f.example} {
					cells[i] = bridge.TextValue(text)
				}
			}}, nil
		},
	}, {
		name: "auctiondb_version", flags: bridge.Deterministic,
		about:   "The version of auctiondb.",
		example: "SELECT auctiondb_version()",
		plain:   func([]bridge.Value) (bridge.Value, error) { return bridge.TextValue(version), nil },
	}, {
		name: "median", required: []string{"x"}, flags: bridge.Slides, ifMissing: true,
		about:     "The median.",
		example:   "SELECT median(bid) FROM bids",
		aggregate: ofNumbers(func(xs []float64, _ []bridge.Column) (float64, error) { return percentile(xs, 0.5), nil }),
	}, {
		name: "percentile_cont", required: []string{"x", "p"}, flags: bridge.Slides, ifMissing: true,
		about:   "The quantile at a share p from 0 to 1, interpolated between rows.",
		example: "SELECT percentile_cont(bid, 0.9) FROM bids",
		aggregate: ofNumbers(func(xs []float64, columns []bridge.Column) (float64, error) {
			ps, err := numbers(&columns[1], "@p")
			switch {
			case err != nil:
				return 0, err
			case !(ps[0] >= 0 && ps[0] <= 1):
				return 0, fmt.Errorf("p is %s; give a share from 0 to 1", quote(columns[1].At(0)))
			case slices.Min(ps) != slices.Max(ps):
				return 0, errors.New("p changes between rows; give one value")
			}
			return percentile(xs, ps[0]), nil
		}),
	}, {
		name: "stddev", required: []string{"x"}, flags: bridge.Slides, ifMissing: true,
		about:     "The sample standard deviation.",
		example:   "SELECT stddev(bid) FROM bids",
		aggregate: ofNumbers(func(xs []float64, _ []bridge.Column) (float64, error) { return stat.StdDev(xs, nil), nil }),
	}}
}

// ofNumbers makes an aggregate of a statistic of one or more sorted numbers.
func ofNumbers(statistic func([]float64, []bridge.Column) (float64, error)) func([]bridge.Column) (bridge.Value, error) {
	return func(columns []bridge.Column) (bridge.Value, error) {
		if columns == nil {
			return bridge.NullValue(), nil
		}
		xs, err := numbers(&columns[0], "@x")
		if xs = slices.DeleteFunc(slices.Clone(xs), math.IsNaN); len(xs) == 0 {
			return bridge.NullValue(), err
		}
		slices.Sort(xs)
		x, err := statistic(xs, columns)
		return finite(x), err
	}
}

// percentile is the SQL standard's, which none of gonum's is.
func percentile(sorted []float64, p float64) float64 {
	whole, share := math.Modf(p * float64(len(sorted)-1))
	i := int(whole)
	return sorted[i] + share*(sorted[min(i+1, len(sorted)-1)]-sorted[i])
}
