package sqlfuncs_test

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"strconv"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"
)

const scan = `SELECT sum(bid), sum(n) FROM bids`

// bidTable holds bids of lognormal values, a quarter at each n from 2 to 5, with
// the counts interleaved.
func bidTable(b *testing.B, dsn string, rows int) *sqlx.DB {
	db := open(b, dsn)
	db.MustExec(`CREATE TABLE bids (auction INTEGER, bid REAL, n INTEGER)`)
	db.MustExec(`INSERT INTO bids
		SELECT 4 * auction + n, bid, n
		FROM json_each('[2, 3, 4, 5]') AS counts, model_simulate(model_define('values', 'lognormal(0, 0.5)'), ? / 4 / counts.value, counts.value)
		ORDER BY 1`, rows)
	return db
}

// fastest runs queries in turn for as long as the benchmark asks, and returns the
// shortest time of each, which is the least disturbed by other work.
func fastest(b *testing.B, runs ...func()) []float64 {
	best := make([]float64, len(runs))
	for i := range best {
		best[i] = math.Inf(1)
	}
	for b.Loop() {
		for i, run := range runs {
			start := time.Now()
			run()
			best[i] = min(best[i], time.Since(start).Seconds())
		}
	}
	b.ReportMetric(0, "ns/op")
	return best
}

func runner(b *testing.B, db *sqlx.DB, query string, args ...any) func() {
	return func() {
		if _, err := lines(db.Query(query, args...)); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkMillionBids reports each query's time as a multiple of a plain scan.
func BenchmarkMillionBids(b *testing.B) {
	db := bidTable(b, ":memory:", 1_000_000)
	db.MustExec(`SELECT model_save('m', gpv_fit(bid, n)) FROM bids`)
	model := get[string](b, db, `SELECT model FROM auctiondb_models`)
	for _, c := range []struct {
		name, query string
		args        []any
	}{
		{"fit", `SELECT gpv_fit(bid, n) FROM bids`, nil},
		{"fit_with_auction", `SELECT gpv_fit(bid, n, 'auction', auction) FROM bids`, nil},
		{"fit_with_covariates", `SELECT gpv_fit(bid, n, 'x.a', auction % 97, 'i.b', auction % 4999) FROM bids`, nil},
		{"sieve", `SELECT snp_fit(bid, n) FROM bids`, nil},
		{"value_named", `SELECT sum(model_value('m', bid, n)) FROM bids`, nil},
		{"value_default", `SELECT sum(gpv_value(bid, n)) FROM bids`, nil},
		{"value_parameter", `SELECT sum(model_value(?, bid, n)) FROM bids`, []any{model}},
		{"value_subquery", `SELECT sum(model_value((SELECT model FROM auctiondb_models), bid, n)) FROM bids`, nil},
		{"fit_and_value", `SELECT sum(model_value((SELECT gpv_fit(bid, n) FROM bids), bid, n)) FROM bids`, nil},
	} {
		b.Run(c.name, func(b *testing.B) {
			best := fastest(b, runner(b, db, scan), runner(b, db, c.query, c.args...))
			b.ReportMetric(best[1]/best[0], "scans")
			b.ReportMetric(1000*best[1], "ms")
		})
	}
}

// peakGrowth returns how far run raises the process's resident memory, in bytes,
// counting both C and Go. It needs Linux.
func peakGrowth(b *testing.B, run func()) float64 {
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		b.Skipf("cannot reset the peak of memory: %v", err)
	}
	peak := func() float64 {
		status, _ := os.ReadFile("/proc/self/status")
		kilobytes, _ := strconv.ParseFloat(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindStringSubmatch(string(status))[1], 64)
		return 1024 * kilobytes
	}
	before := peak()
	run()
	return peak() - before
}

// BenchmarkTenMillionBids compares a fit with one of a tenth of the bids.
func BenchmarkTenMillionBids(b *testing.B) {
	const fit = `SELECT gpv_fit(bid, n) FROM bids`
	small := runner(b, bidTable(b, filepath.Join(b.TempDir(), "small.db"), 1_000_000), fit)
	large := runner(b, bidTable(b, filepath.Join(b.TempDir(), "large.db"), 10_000_000), fit)
	bytes := peakGrowth(b, large)
	best := fastest(b, small, large)
	b.ReportMetric(best[1]/best[0], "times")
	b.ReportMetric(bytes/1e7, "bytes/bid")
}

// BenchmarkTimberBands compares 1,000 draws with the fit alone.
func BenchmarkTimberBands(b *testing.B) {
	db := importFile(b, "timber.csv", "sale")
	fit := runner(b, db, `SELECT gpv_fit(`+timberArguments+`) FROM bids`)
	bands := runner(b, db, `SELECT gpv_fit(`+timberArguments+`, 'boot', 1000) FROM bids`)
	bytes := peakGrowth(b, bands)
	best := fastest(b, fit, bands)
	b.ReportMetric(best[1]/best[0], "fits")
	b.ReportMetric(best[1], "s")
	b.ReportMetric(bytes/1e6, "MB")
}

// BenchmarkTimberSieve compares a fit with two covariates to one evaluation of the
// paper's objective, extrapolated from the pairs of 1,000 bids.
func BenchmarkTimberSieve(b *testing.B) {
	db := importFile(b, "timber.csv", "sale")
	var rows []struct{ Bid, X, Y float64 }
	if err := db.Select(&rows, `SELECT bid / 1e7 AS bid, ln(adv_value) AS x, ln(volume_total_1) AS y FROM bids LIMIT 1000`); err != nil {
		b.Fatal(err)
	}
	var sum float64
	sinc := func(x float64) float64 { return math.Sin(x+1e-9) / (x + 1e-9) }
	best := fastest(b, runner(b, db, `SELECT snp_fit(bid, n, 'x.a', ln(adv_value), 'x.v', ln(volume_total_1)) FROM bids`), func() {
		for i, p := range rows {
			for _, q := range rows[:i] {
				sum += sinc(p.X-q.X) * sinc(p.Y-q.Y) * (sinc(p.Bid-q.Bid) - sinc(p.Bid-0.9*q.Bid) - sinc(0.9*p.Bid-q.Bid) + sinc(0.9*(p.Bid-q.Bid)))
			}
		}
	})
	b.ReportMetric(best[0]/(best[1]*60.758*60.758), "evaluations")
	b.ReportMetric(best[0], "s")
}
