package hardening

import (
	"runtime"
	"testing"
	"time"

	"github.com/auctiondb/auctiondb/internal/testkit"
)

type usage struct{ c, heap, goroutines int64 }

// settled waits for the goroutines that are about to end, up to a point.
func settled(goroutines int64) usage {
	for i := 0; i < 500 && int64(runtime.NumGoroutine()) > goroutines; i++ {
		time.Sleep(10 * time.Millisecond)
	}
	runtime.GC()
	runtime.GC() // which empties pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return usage{cHeap(), int64(stats.HeapAlloc), int64(runtime.NumGoroutine())}
}

// endings are the ways for a statement with a fit to end, but for an interrupt. Each is one fit
// of ordinary data.
var endings = []struct {
	query string
	fails bool
}{
	{"SELECT count(*) FROM model_summary((SELECT gpv_fit(bid, n, 'i.region', region) FROM data WHERE rowid < 70 AND n = 3))", false},
	{"SELECT gpv_fit(bid, n) OVER (PARTITION BY side) FROM data WHERE rowid < 9 LIMIT 1", false},
	{"SELECT gpv_fit(bid, n) OVER (ORDER BY rowid) FROM data WHERE rowid < 9 ORDER BY 1", true},
	{"SELECT gpv_fit(iif(rowid = 5, region, bid), n) FROM data WHERE rowid < 9", true},
	{"SELECT gpv_fit(bid, n, 'i.region', iif(rowid = 5, json(region), region)) FROM data WHERE rowid < 9", true},
	{"SELECT gpv_fit(bid, n, 'side', region) FROM data WHERE rowid < 9", true},
	{"SELECT count(*) FROM model_curve((SELECT gpv_fit(bid, n) FROM data WHERE rowid < 9), 'points', -1)", true},
}

func TestTenThousandFitsLeakNothing(t *testing.T) {
	if !inChild(t) {
		return
	}
	if cHeap() < 0 {
		testkit.Missing(t, "this test needs mallinfo2, of glibc 2.33")
	}
	runtime.LockOSThread() // as malloc keeps a cache for each thread
	db, stopper, fits := open(t).load(sale(1, 90)), newStopper(t, sale(1, 90)), 0
	run := func(query string, fails bool) {
		var result string
		if err := db.Get(&result, query); (err != nil) != fails {
			t.Fatalf("%s gives %.80q and %v", query, result, err)
		}
		fits++
	}
	round := func(i int) {
		c := calls[i%len(calls)]
		if i < len(calls) {
			run(c.sql(), false)
		}
		if i%8 == 0 {
			stopper.interrupt(mainCalls()[i/8%len(mainCalls())])
			fits++
		}
		for _, c := range calls {
			c.where = "rowid < 9 AND wins"
			run(c.sql(), false)
			run(c.with("'boot', -1").sql(), true)
		}
		for _, e := range endings {
			run(e.query, e.fails)
		}
	}
	goroutines := int64(runtime.NumGoroutine())
	for _, c := range mainCalls() { // fills the caches
		run(c.sql(), false)
	}
	round(0)
	before := settled(goroutines)
	fits = 0
	for i := 0; fits < 10_000; i++ {
		round(i)
	}
	after := settled(goroutines)
	t.Logf("%d fits took C from %d to %d bytes, and Go from %d to %d", fits, before.c, after.c, before.heap, after.heap)
	// The least that malloc hands out is 32 bytes, and a handle of cgo takes more.
	if limit := int64(8 * fits); after.c-before.c > limit || after.heap-before.heap > limit || after.goroutines > goroutines {
		t.Errorf("use grew from %+v to %+v", before, after)
	}
}
