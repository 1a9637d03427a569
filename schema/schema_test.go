package schema_test

import (
	"errors"
	"path/filepath"
	"slices"
	"testing"

	"github.com/jmoiron/sqlx"
	_ "github.com/mattn/go-sqlite3"

	"github.com/auctiondb/auctiondb/migrations"
	"github.com/auctiondb/auctiondb/schema"
)

func open(t *testing.T) *sqlx.DB {
	t.Helper()
	db := sqlx.MustOpen("sqlite3", filepath.Join(t.TempDir(), "test.db"))
	db.SetMaxIdleConns(0) // each statement gets a new connection unless one is held
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func migrated(t *testing.T, script string) *sqlx.DB {
	t.Helper()
	db := open(t)
	if applied, err := schema.Migrate(t.Context(), db); applied == 0 || err != nil {
		t.Fatalf("Migrate = %d, %v", applied, err)
	}
	db.MustExec(script)
	return db
}

func TestReadingNeverCreatesTheCatalog(t *testing.T) {
	db := open(t)
	if models, err := schema.Models(t.Context(), db); len(models) != 0 || err != nil {
		t.Errorf("Models = %v, %v", models, err)
	}
	if datasets, err := schema.Datasets(t.Context(), db); len(datasets) != 0 || err != nil {
		t.Errorf("Datasets = %v, %v", datasets, err)
	}
	if _, err := schema.LoadModel(t.Context(), db, "m"); !errors.Is(err, schema.ErrNoModel) {
		t.Errorf("LoadModel: %v", err)
	}
	var tables int
	if err := db.Get(&tables, `SELECT count(*) FROM sqlite_master`); tables != 0 || err != nil {
		t.Errorf("%d tables, %v", tables, err)
	}
}

func TestSavedModelsAreListedAndLoaded(t *testing.T) {
	db := migrated(t, `INSERT INTO auctiondb_models VALUES ('b', 'snp', '{"b":1}', 'later'), ('a', 'gpv', '{}', 'then')`)
	want := []schema.Model{{Name: "a", Kind: "gpv", JSON: "{}", SavedAt: "then"}, {Name: "b", Kind: "snp", JSON: `{"b":1}`, SavedAt: "later"}}
	if got, err := schema.Models(t.Context(), db); !slices.Equal(got, want) {
		t.Errorf("Models = %v, %v", got, err)
	}
	if got, err := schema.LoadModel(t.Context(), db, "b"); got != want[1] {
		t.Errorf("LoadModel = %v, %v", got, err)
	}
}

func TestDatasetsLeaveOutDroppedTables(t *testing.T) {
	db := migrated(t, `CREATE TABLE Bids (x); CREATE TABLE tracts (x);
		INSERT INTO auctiondb_datasets VALUES ('bids', 'procurement', 1), ('tracts', NULL, 0), ('gone', 'sale', 0)`)
	want := []schema.Dataset{{Name: "bids", Side: "procurement", NStated: true}, {Name: "tracts"}}
	if got, err := schema.Datasets(t.Context(), db); !slices.Equal(got, want) {
		t.Errorf("Datasets = %v, %v", got, err)
	}
}

func TestBidsReadsATableOfAnyName(t *testing.T) {
	db := migrated(t, `CREATE TABLE "a ""b"";" AS SELECT 7 AS auction, NULL AS bidder, 2.5 AS bid, 3 AS n, 'x' AS other`)
	bids, err := schema.Bids(t.Context(), db, `a "b";`)
	if err != nil || len(bids) != 1 {
		t.Fatal(bids, err)
	}
	if b := bids[0]; b.Auction.V != "7" || b.Bidder.Valid || b.Bid.V != 2.5 || b.N.V != 3 {
		t.Errorf("got %+v", b)
	}
}

func TestNewerDatabaseIsRefused(t *testing.T) {
	ctx, db := t.Context(), migrated(t, `INSERT INTO auctiondb_migrations VALUES (999, 'future', '')`)
	_, migrate := schema.Migrate(ctx, db)
	_, models := schema.Models(ctx, db)
	_, bids := schema.Bids(ctx, db, "bids")
	for _, err := range []error{schema.Check(ctx, db), migrate, models, bids} {
		if !errors.Is(err, migrations.ErrNewer) {
			t.Errorf("got %v", err)
		}
	}
}
