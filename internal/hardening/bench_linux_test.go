package hardening

import (
	"context"
	"errors"
	"flag"
	"runtime"
	"strings"
	"testing"
	"time"
)

var largeAuctions = flag.Int("auctions", 100_000, "auctions, of three bids on average, in the benchmarks' large sample")

// BenchmarkTenTimesTheRows reports how much more CPU time and memory ten times the rows take.
func BenchmarkTenTimesTheRows(b *testing.B) {
	small, large := open(b).load(sale(1, *largeAuctions/10)), open(b).load(sale(1, *largeAuctions))
	for _, c := range calls {
		b.Run(strings.ReplaceAll(c.name, "/", "."), func(b *testing.B) {
			var times, bytes [2]float64
			for b.Loop() {
				for i, db := range []*database{small, large} {
					var before, after runtime.MemStats
					runtime.GC()
					runtime.ReadMemStats(&before)
					start := cpuTime()
					if _, err := db.try(c); err != nil {
						b.Fatal(err)
					}
					times[i] += (cpuTime() - start).Seconds()
					runtime.ReadMemStats(&after)
					bytes[i] += float64(after.TotalAlloc - before.TotalAlloc)
				}
			}
			b.ReportMetric(times[1]/times[0], "time-ratio")
			b.ReportMetric(bytes[1]/bytes[0], "alloc-ratio")
			b.ReportMetric(times[1]/float64(b.N), "large-cpu-s")
		})
	}
}

// workload is calls that take long on some data.
type workload struct {
	name  string
	rows  func() []row
	calls []call
}

func workloads() []workload {
	large := func(counts ...int) func() []row {
		return func() []row { return saleOf(1, 3**largeAuctions/counts[len(counts)/2], counts) }
	}
	var upTo60 []int
	for n := 2; n <= 60; n++ {
		upTo60 = append(upTo60, n)
	}
	return []workload{
		{"rows", large(2, 3, 4), append(mainCalls(), named("belief_fit/instrument", "belief_fit/volume", "belief_test/sieve", "entry_test/kernel",
			"snp_fit/index", "snp_fit/reserve", "bounds_fit/types", "symmetry_test/covariates")...)},
		{"counts", func() []row { return manyCounts(500, 12) }, named("gpv_fit", "bounds_fit")},
		{"fewer_counts", func() []row { return manyCounts(200, 12) }, []call{{name: "entry_fit"}, {name: "snp_fit", args: "'reserve', size, 'order', 30"}}},
		{"sixty_counts", large(upTo60...), append(named("latent_fit", "risk_set", "entry_test", "belief_fit"),
			call{name: "belief_test/sieve", args: "'method', 'sieve', 'order', 12"}, call{name: "hetero_fit", args: "'order', 12"})},
		{"twelve_types", large(12), []call{{name: "asym_fit"}}},
		{"lineup_of_200", large(200), []call{{name: "asym_fit", args: lineupOf(200, 3)}, {name: "symmetry_test", args: "'types', 5"}}},
		{"categories", func() []row { return manyLevels(large(2, 3, 4)(), 4) }, []call{
			{name: "gpv_fit", args: "'i.region', region, 'i.next', (auction + 2) / 4"},
			{name: "belief_fit", args: "'instrument', instrument + size, 'i.region', region, 'i.next', (auction + 2) / 4"},
		}},
		{"covariates", func() []row { return sale(1, *largeAuctions/3) }, []call{
			{name: "gpv_fit", args: manyCovariates(200)}, {name: "snp_fit", args: manyCovariates(60) + ", 'order', 30"},
		}},
	}
}

// BenchmarkInterrupt interrupts each call again and again, ever later, and reports the longest
// wait. The CPU time that passes meanwhile bounds the wait on a machine with nothing else to do.
func BenchmarkInterrupt(b *testing.B) {
	measure := func(b *testing.B, db *database, query string) {
		var worst, worstCPU time.Duration
		for b.Loop() {
			for after := 200 * time.Millisecond; after < 4*time.Second; after = 2 * after {
				wait, cpu := db.interruptAfter(query, after)
				worst, worstCPU = max(worst, wait), max(worstCPU, cpu)
			}
		}
		b.ReportMetric(worst.Seconds(), "worst-s")
		b.ReportMetric(worstCPU.Seconds(), "worst-cpu-s")
	}
	for _, w := range workloads() {
		b.Run(w.name, func(b *testing.B) {
			db := open(b).load(w.rows())
			for _, c := range w.calls {
				b.Run(strings.ReplaceAll(c.name, "/", "."), func(b *testing.B) { measure(b, db, c.with("'boot', 999").sql()) })
			}
		})
	}
	b.Run("simulate", func(b *testing.B) {
		measure(b, open(b), "SELECT sum(bid) FROM model_simulate("+uniform+", 500000000, 2)")
	})
}

// interruptAfter interrupts a query once it has used some CPU time, and returns the time and
// the CPU time until it ends.
func (db *database) interruptAfter(query string, after time.Duration) (wait, cpu time.Duration) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	done, start := make(chan error, 1), cpuTime()
	go func() { done <- db.GetContext(ctx, new(string), query) }()
	for cpuTime()-start < after && len(done) == 0 {
		time.Sleep(5 * time.Millisecond)
	}
	at, start := time.Now(), cpuTime()
	cancel()
	if err := <-done; err != nil && !errors.Is(err, context.Canceled) {
		db.t.Errorf("%.200s: %v", query, err)
	}
	return time.Since(at), cpuTime() - start
}
