package importer

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

func randomBids(rows, auctions int) string {
	random := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	text.WriteString("auction,bidder,bid,estimate,year,region\n")
	for i := range rows {
		fmt.Fprintf(&text, "%d,%d,%.2f,%d,%d,region %d\n", i/(rows/auctions), random.IntN(500), 1e6*random.Float64(), random.IntN(1e6), 1990+i%30, i%12)
	}
	return text.String()
}

// BenchmarkMemory reports the live heap at its peak for four million rows over
// that for a million, in the same 50,000 auctions.
func BenchmarkMemory(b *testing.B) {
	peak := func(rows int) (most float64) {
		f := newFixture(b)
		paths, last := f.files(randomBids(rows, 50_000)), -1
		_, err := Import(b.Context(), f.conn, paths, Options{Table: "bids", Progress: func(done, _ int) {
			if done != last {
				var m runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&m)
				most, last = max(most, float64(m.HeapAlloc)), done
			}
		}})
		if err != nil {
			b.Fatal(err)
		}
		return most
	}
	for b.Loop() {
		short, long := peak(1_000_000), peak(4_000_000)
		b.ReportMetric(long/short, "x-memory")
		b.ReportMetric(long/(1<<20), "MB")
	}
}

// BenchmarkMillionRows reports the time of an import over that of the sqlite3 shell's .import.
func BenchmarkMillionRows(b *testing.B) {
	shell, err := exec.LookPath("sqlite3")
	if err != nil {
		b.Skip("needs the sqlite3 shell")
	}
	paths := newFixture(b).files(randomBids(1_000_000, 250_000))
	var ours, theirs time.Duration
	for b.Loop() {
		f, start := newFixture(b), time.Now()
		if _, err := Import(b.Context(), f.conn, paths, Options{Table: "bids"}); err != nil {
			b.Fatal(err)
		}
		ours += time.Since(start)
		start = time.Now()
		out, err := exec.Command(shell, filepath.Join(b.TempDir(), "shell.db"), ".import --csv '"+paths[0]+"' bids").CombinedOutput()
		if err != nil {
			b.Fatalf("%v: %s", err, out)
		}
		theirs += time.Since(start)
	}
	b.ReportMetric(float64(ours)/float64(theirs), "x-shell")
}
