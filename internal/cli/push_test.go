package cli

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/auctiondb/auctiondb/internal/testkit"
)

func TestPushCommand(t *testing.T) {
	server, db := testkit.StartPostgres(t, 1)[0], filepath.Join(t.TempDir(), "bids.db")
	if err := os.WriteFile(db, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	const secret = "s3cret"
	server.Exec(t, "CREATE ROLE analyst LOGIN PASSWORD '"+secret+"'; CREATE SCHEMA analyst AUTHORIZATION analyst;"+
		"CREATE TABLE bids AS SELECT 0.3 AS bid, 2 AS n, 1 AS region")
	for name, value := range map[string]string{
		"PGHOST": "127.0.0.1", "PGPORT": strconv.Itoa(server.Port), "PGDATABASE": "postgres", "PGUSER": "analyst", "PGPASSWORD": secret,
	} {
		t.Setenv(name, value)
	}
	run := func(status int, want string, args ...string) string {
		t.Helper()
		var stdout, stderr strings.Builder
		got := (&app{stdout: &stdout, stderr: &stderr}).run(t.Context(), args)
		if got != status || !strings.Contains(stderr.String(), want) || strings.Contains(stderr.String(), secret) || args[0] == "push" && stdout.Len() > 0 {
			t.Fatalf("%q: status %d, stdout %q, stderr %q; want %d and %q", args, got, stdout.String(), stderr.String(), status, want)
		}
		return stderr.String()
	}
	run(exitOK, "", "query", db, `SELECT model_save('M', gpv_fit(iif(auction = 1, NULL, bid), n, 'index', 'linear', 'i.region', auction % 2))
		FROM model_simulate(model_define('values', 'uniform(0,1)'), 5000, 2)`)

	notes := run(exitOK, `function analyst."M_value"(bid double precision, n bigint, "i.region" text)`, "push", db, "M")
	example, _, _ := strings.Cut(notes[strings.Index(notes, "SELECT"):], "\n")
	var bid, value float64
	if err := server.Connect(t).QueryRow(t.Context(), example).Scan(&bid, &value); err != nil || math.Abs(value-2*bid) > 0.03 {
		t.Errorf("%s gave %v for the bid %v, want twice that: %v", example, value, bid, err)
	}

	address := strings.Replace(server.URL(), "postgres@", "analyst:"+secret+"@", 1)
	run(exitFailure, "add --replace", "push", db, "M", "--to", address)
	run(exitOK, "Replaced", "push", db, "M", "--to", address, "--replace")
	run(exitOK, "warning: skipped", "push", db, "M", "--name", "other")
	run(exitFailure, "permission denied for schema public", "push", db, "M", "--schema", "public")
	run(exitFailure, "save one with model_save", "push", db, "missing")
	run(exitUsage, "goes after --to", "push", db, address)
	run(exitUsage, "--to is empty", "push", db, "M", "--to", "")
}
