package importer

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// BenchmarkMillionRows reports the time of an import over that of the sqlite3 shell's .import.
func BenchmarkMillionRows(b *testing.B) {
	shell, err := exec.LookPath("sqlite3")
	if err != nil {
		b.Skip("needs the sqlite3 shell")
	}
	random := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	text.WriteString("auction,bidder,bid,estimate,year,region\n")
	for i := range 1_000_000 {
		fmt.Fprintf(&text, "%d,%d,%.2f,%d,%d,region %d\n", i/4, random.IntN(500), 1e6*random.Float64(), random.IntN(1e6), 1990+i%30, i%12)
	}
	paths := newFixture(b).files(text.String())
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
