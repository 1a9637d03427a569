package replicate

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/auctiondb/auctiondb/sqlfuncs/driver"
)

// A bench is one private database, which holds one sample at a time.
type bench struct{ db *sql.DB }

func newBench() (*bench, error) {
	db := sql.OpenDB(driver.Connector{DSN: ":memory:"})
	db.SetMaxOpenConns(1) // another connection would be another database
	if _, err := db.Exec("CREATE TABLE bids (auction INTEGER, n INTEGER, bid REAL, x REAL, z REAL, type TEXT)"); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &bench{db}, nil
}

// load replaces the rows of bids.
func (b *bench) load(s *sample) (err error) {
	const batch = 60
	names, cells := "auction, n, bid", []func(int) any{
		func(i int) any { return s.Auctions[i] }, func(i int) any { return int64(s.Counts[i]) }, func(i int) any { return s.Bids[i] }}
	if s.x != nil {
		names, cells = names+", x", append(cells, func(i int) any { return s.x[i] })
	}
	if s.z != nil {
		names, cells = names+", z", append(cells, func(i int) any { return s.z[i] })
	}
	if s.types != nil {
		names, cells = names+", type", append(cells, func(i int) any { return s.types[i] })
	}
	insert := func(rows int) string {
		row := "(?" + strings.Repeat(", ?", len(cells)-1) + ")"
		return "INSERT INTO bids (" + names + ") VALUES " + row + strings.Repeat(", "+row, rows-1)
	}
	if _, err := b.db.Exec("DELETE FROM bids"); err != nil {
		return err
	}
	whole, err := b.db.Prepare(insert(batch))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, whole.Close()) }()
	var args []any
	for i := range s.Bids {
		for _, cell := range cells {
			args = append(args, cell(i))
		}
		if len(args) == batch*len(cells) {
			if _, err := whole.Exec(args...); err != nil {
				return err
			}
			args = args[:0]
		}
	}
	if len(args) > 0 {
		_, err = b.db.Exec(insert(len(args)/len(cells)), args...)
	}
	return err
}

// run fits the loaded sample and measures the model. A status other than ok is a failure
// of that sample. An error of SQL is one of ours, and ends the experiment.
func (b *bench) run(ctx context.Context, call string, s *sample, measure func(*fit) readings) (outcome, error) {
	f := &fit{sample: s, db: b.db}
	var args []any
	if strings.Contains(call, ":seed") {
		args = append(args, sql.Named("seed", s.seed))
	}
	if err := b.db.QueryRowContext(ctx, "SELECT "+call+" FROM bids", args...).Scan(&f.model); err != nil {
		return outcome{}, err
	}
	var public struct{ Status, Message string }
	if err := json.Unmarshal([]byte(f.model), &public); err != nil {
		return outcome{}, err
	}
	if public.Status != "ok" {
		return outcome{failure: public.Status + ": " + public.Message}, nil
	}
	r := measure(f)
	return outcome{readings: r}, f.err
}

// A fit reads one model through SQL. NULL is NaN, and the first error is kept.
type fit struct {
	*sample
	db    *sql.DB
	model string
	err   error
}

// rows runs a query in which ?1 is the model.
func (f *fit) rows(query string, args ...any) (table [][]float64) {
	fail := func(err error) {
		if f.err == nil && err != nil {
			f.err = fmt.Errorf("%s: %w", query, err)
		}
	}
	rows, err := f.db.Query(query, append([]any{f.model}, args...)...)
	if err != nil {
		fail(err)
		return nil
	}
	defer func() { fail(errors.Join(rows.Err(), rows.Close())) }()
	names, err := rows.Columns()
	fail(err)
	cells, targets := make([]sql.NullFloat64, len(names)), make([]any, len(names))
	for i := range cells {
		targets[i] = &cells[i]
	}
	for rows.Next() {
		fail(rows.Scan(targets...))
		row := slices.Repeat([]float64{math.NaN()}, len(cells))
		for i, cell := range cells {
			if cell.Valid {
				row[i] = cell.Float64
			}
		}
		table = append(table, row)
	}
	return table
}

// column returns the first column of a query that should have count rows.
func (f *fit) column(count int, query string, args ...any) []float64 {
	column := slices.Repeat([]float64{math.NaN()}, count)
	for i, row := range f.rows(query, args...) {
		column[i] = row[0]
	}
	return column
}

// pairs continues a list of arguments.
func pairs(more []string) string { return strings.Join(append([]string{""}, more...), ", ") }

func (f *fit) stat(name string, more ...string) float64 {
	return f.column(1, "SELECT model_stat(?1, ?2"+pairs(more)+")", name)[0]
}

// covers says whether the interval of a pooled summary row holds the truth.
func (f *fit) covers(name string, truth float64) float64 {
	for _, row := range f.rows("SELECT lower, upper FROM model_summary(?1) WHERE name = ?2 AND n IS NULL AND type IS NULL", name) {
		return within(truth, row[0], row[1])
	}
	return math.NaN()
}

// at calls a reader such as model_cdf at each point.
func (f *fit) at(reader string, points []float64, more ...string) []float64 {
	list, err := json.Marshal(points)
	if f.err == nil {
		f.err = err
	}
	return f.column(len(points), "SELECT "+reader+"(?1, value"+pairs(more)+") FROM json_each(?2) ORDER BY key", string(list))
}

// largestError is that of the model's CDF at some points.
func (f *fit) largestError(points []float64, truth func(float64) float64, more ...string) (largest float64) {
	for k, cdf := range f.at("model_cdf", points, more...) {
		largest = max(largest, math.Abs(cdf-truth(points[k])))
	}
	return largest
}

// fitted returns the value behind each bid, if it had the rivals that the column count says.
func (f *fit) fitted(count string) []float64 {
	return f.column(len(f.Bids), "SELECT model_value(?1, bid, "+count+") FROM bids ORDER BY rowid")
}

// meanSquare is the mean squared error of the values of some rows.
func (s *sample) meanSquare(estimates []float64, keep func(row int) bool) float64 {
	var sum, count float64
	for i, value := range s.values {
		if keep(i) {
			sum, count = sum+square(estimates[i]-value), count+1
		}
	}
	return sum / count
}

// central keeps the rows whose true rank among those who bid is at least tail from each end.
func (s *sample) central(tail float64) func(row int) bool {
	d := s.design()
	rank := func(among float64) float64 { return d.Excluded() + (1-d.Excluded())*among }
	low, high := d.Values.Quantile(rank(tail)), d.Values.Quantile(rank(1-tail))
	return func(row int) bool { return low <= s.values[row] && s.values[row] <= high }
}
