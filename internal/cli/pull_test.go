package cli

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/auctiondb/auctiondb/internal/testkit"
)

func TestASummaryIsReadAsOne(t *testing.T) {
	url, dir := testkit.StartPostgres(t, 1)[0].URL(), t.TempDir()
	db := filepath.Join(dir, "new.db")
	const query = "SELECT 10 + i / 1000.0 AS bid, 2 AS n FROM generate_series(0, 50000) i"
	for _, step := range []struct {
		args   []string
		status int
		want   string
	}{
		{[]string{"pull", "postgres://me:secret@127.0.0.1/db", "--query", query}, exitUsage, "goes after --from"},
		{[]string{"pull", db, "--from", url}, exitUsage, "--query is needed"},
		{[]string{"pull", db, "--from", url, "--query", query, "--explain"}, exitOK, "Function Scan"},
		{[]string{"pull", db, "--from", url, "--query", "SELECT 1"}, exitFailure, `no column "bid"`},
		{[]string{"query", db, "SELECT 1"}, exitFailure, "there is no database"},
		{[]string{"pull", db, "--from", url, "--query", "-"}, exitOK, "Pulled 50,001 bids"},
		{[]string{"query", db, "SELECT round(gpv_value(40, 2)) = 70 AS right", "--format", "csv"}, exitOK, "right\n1\n"},
		{[]string{"plot", db, "default", "-o", filepath.Join(dir, "values.svg")}, exitOK, "Wrote"},
		{[]string{"report", db, "-o", filepath.Join(dir, "report.html")}, exitFailure, "is a summary"},
		{[]string{"import", db, "-", "--append"}, exitFailure, "is a summary"},
	} {
		var said strings.Builder
		status := (&app{strings.NewReader(query), &said, &said}).run(t.Context(), step.args)
		if status != step.status || !strings.Contains(said.String(), step.want) || strings.Contains(said.String(), "secret") {
			t.Errorf("%q gave %d and %s", step.args, status, &said)
		}
	}
}
