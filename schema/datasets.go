package schema

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/sqltext"
)

// A Dataset is the catalog's record of an imported table.
type Dataset struct {
	// Name is the table's name.
	Name string `db:"name"`
	// Side is "sale" or "procurement" for a bid table, and empty for any other.
	Side string `db:"side"`
	// NStated is true if the column n came from the imported files, and false
	// if it is each auction's count of rows.
	NStated bool `db:"n_stated"`
	// Summary is true if pull made the table, and each row stands for as many bids as its column weight says.
	Summary bool `db:"summary"`
}

// Datasets lists the imported tables that still exist, by name.
func Datasets(ctx context.Context, db sqlx.QueryerContext) ([]Dataset, error) {
	return selectCatalog[Dataset](ctx, db, "auctiondb_datasets", `
		SELECT name, coalesce(side, '') AS side, n_stated,
			name IN (SELECT dataset FROM main.auctiondb_sources WHERE `+sqltext.IsSummary+`) AS summary
		FROM main.auctiondb_datasets
		WHERE name IN (SELECT name FROM main.sqlite_master) ORDER BY name`)
}

// A Bid holds the four columns that every bid table starts with. Ids are given
// as text, whichever way they are stored.
type Bid struct {
	Auction sql.Null[string]  `db:"auction"`
	Bidder  sql.Null[string]  `db:"bidder"`
	Bid     sql.Null[float64] `db:"bid"`
	N       sql.Null[int]     `db:"n"`
}

// Bids reads every row of a bid table or view.
func Bids(ctx context.Context, db sqlx.QueryerContext, table string) ([]Bid, error) {
	if err := Check(ctx, db); err != nil {
		return nil, err
	}
	var bids []Bid
	query := `SELECT auction, bidder, bid, n FROM ` + sqltext.Quote(table)
	if err := sqlx.SelectContext(ctx, db, &bids, query); err != nil {
		return nil, fmt.Errorf("reading bids from %q: %w", table, err)
	}
	return bids, nil
}
