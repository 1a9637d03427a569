package warehouse

import (
	"runtime"
	"testing"
	"time"

	"github.com/auctiondb/auctiondb/internal/store"
)

// peakHeap returns the most memory that the Go heap held during work.
func peakHeap(work func()) (bytes float64) {
	runtime.GC()
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	for {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		bytes = max(bytes, float64(stats.HeapAlloc))
		select {
		case <-done:
			return bytes
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// BenchmarkPull sets a summary of ten million sharded bids against a copy of them, and against a summary of one million.
func BenchmarkPull(b *testing.B) {
	const few, many = 1_000_000, 10_000_000
	c := startBids(b, few)
	d, again := newDesk(b, c.URL()), store.Destination{Replace: true}
	summarise := func() {
		d.pull(PullOptions{Query: sharded, Destination: again})
		d.text(`SELECT gpv_fit(bid, n, 'weight', weight) FROM bids`)
	}
	small := peakHeap(summarise)
	addBids(b, c, few, many)
	large := peakHeap(summarise)
	var summary, copied time.Duration
	for b.Loop() {
		start := time.Now()
		summarise()
		summary, start = summary+time.Since(start), time.Now()
		d.pull(PullOptions{Query: "SELECT bid, n FROM bids", Rows: true, Destination: again})
		d.text(`SELECT gpv_fit(bid, n) FROM every`)
		copied += time.Since(start)
	}
	b.ReportMetric(summary.Seconds()/float64(b.N), "s/summary")
	b.ReportMetric(summary.Seconds()/copied.Seconds(), "time/copy")
	b.ReportMetric(large/small, "heap/tenth")
	b.ReportMetric(large/1e6, "heap-MB")
	b.ReportMetric(d.number(`SELECT max(size) FROM (SELECT count(*) AS size FROM bids GROUP BY n)`), "rows/count")
	for _, fit := range []string{"gpv_fit", "snp_fit", "risk_fit", "belief_fit"} {
		b.ReportMetric(100*d.gap(fit+"(bid, n", "value"), fit+"-%gap")
	}
	b.ReportMetric(100*d.gap("bounds_fit(bid, n", "lower"), "bounds_fit-%gap")
}
