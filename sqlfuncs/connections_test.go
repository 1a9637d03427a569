package sqlfuncs_test

import (
	"database/sql"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/sqlfuncs/driver"
)

const uniformBids = `CREATE TABLE bids AS SELECT * FROM model_simulate(model_define('values', 'uniform(0,1)'), 2000, 2)`

func TestChangesByAnotherConnectionAreSeen(t *testing.T) {
	path := filepath.Join(t.TempDir(), "shared.db")
	reader, writer := open(t, path), open(t, path)
	writer.MustExec(uniformBids)
	prepared, err := reader.Preparex(`SELECT 2 * avg(gpv_value(bid, n)) FROM bids`)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = prepared.Close() }()
	for _, step := range []struct {
		change string
		want   float64
	}{
		{`SELECT 1`, 1},
		{`UPDATE bids SET bid = 2 * bid`, 2},
		{`SELECT model_save('default', model_define('values', 'uniform(0,9)', 'crra', 0.5))`, 1.5},
		{`DELETE FROM auctiondb_models`, 2},
	} {
		writer.MustExec(step.change)
		var got float64
		if err := prepared.Get(&got); err != nil || math.Abs(got/step.want-1) > 0.05 {
			t.Errorf("after %s: %g, %v", step.change, got, err)
		}
	}
}

func TestAttachedBidsAreNeverStale(t *testing.T) {
	db, path := open(t, ":memory:"), filepath.Join(t.TempDir(), "other.db")
	other := open(t, path)
	other.MustExec(uniformBids)
	for _, want := range []float64{1, 2} {
		db.MustExec(`ATTACH ? AS other`, path)
		if got := get[float64](t, db, `SELECT 2 * model_mean('default')`); math.Abs(got/want-1) > 0.05 {
			t.Errorf("twice the mean is %g, want %g", got, want)
		}
		db.MustExec(`DETACH other`)
		other.MustExec(`UPDATE bids SET bid = 2 * bid`)
	}
}

func TestReadingLeavesTheFileAsItWas(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bids.db")
	db := open(t, path)
	db.MustExec(uniformBids)
	before, _ := os.ReadFile(path)
	get[float64](t, db, `SELECT sum(gpv_value(bid, n)) + model_reserve(gpv_fit(bid, n)) FROM bids`)
	if after, err := os.ReadFile(path); err != nil || !slices.Equal(before, after) {
		t.Errorf("the file changed, or: %v", err)
	}
}

func TestEveryRouteGivesTheSameValues(t *testing.T) {
	db := open(t, ":memory:")
	db.MustExec(uniformBids)
	for _, side := range []string{"sale", "procurement"} {
		db.MustExec(`SELECT model_save('m', gpv_fit(bid, n, 'side', ?)) FROM bids`, side)
		// A REAL n keeps every row in Go; an INTEGER one lets C answer.
		same := get[int](t, db, `SELECT sum(model_value('m', bid, n) = model_value('m', bid, n + 0.0)) FROM bids`)
		if same != 4000 {
			t.Errorf("%s: %d of 4000 values agree", side, same)
		}
	}
}

func TestProgressEndsAtTheTotal(t *testing.T) {
	var reports []int
	db := sqlx.NewDb(sql.OpenDB(driver.Connector{DSN: ":memory:", Progress: func(done, _ int) { reports = append(reports, done) }}), "sqlite3")
	defer func() { _ = db.Close() }()
	get[string](t, db, `SELECT gpv_fit(bid, n, 'auction', auction, 'boot', 2000) FROM model_simulate(model_define('values', 'power(2)'), 5000, 3)`)
	if len(reports) < 2 || !slices.IsSorted(reports) || reports[len(reports)-1] != 2000 {
		t.Error(reports)
	}
}
