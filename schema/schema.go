// Package schema reads what auctiondb keeps in a database: bid tables, the
// catalog of imported tables, and saved models.
//
// Every function takes a *sqlx.DB, *sqlx.Conn or *sqlx.Tx. Only [Migrate]
// writes, and all refuse a database from a newer release with an error that
// wraps [migrations.ErrNewer].
package schema

import (
	"context"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/migrations"
)

// Check returns an error if db cannot be read or is from a newer release.
func Check(ctx context.Context, db sqlx.QueryerContext) error {
	return migrations.Check(runner{ctx, db})
}

// Migrate creates or upgrades the catalog, and returns how many migrations it applied.
func Migrate(ctx context.Context, db sqlx.QueryerContext) (applied int, err error) {
	if pool, ok := db.(*sqlx.DB); ok {
		// The statements of one transaction must share a connection.
		conn, err := pool.Connx(ctx)
		if err != nil {
			return 0, err
		}
		defer func() { _ = conn.Close() }()
		db = conn
	}
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	// Once begun, a migration must reach its release or its rollback.
	return migrations.Apply(runner{context.WithoutCancel(ctx), db})
}

// runner adapts sqlx to [migrations.Conn].
type runner struct {
	ctx context.Context
	db  sqlx.QueryerContext
}

func (r runner) Query(query string, args ...any) ([][]any, error) {
	rows, err := r.db.QueryxContext(r.ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	var all [][]any
	for rows.Next() {
		row, err := rows.SliceScan()
		if err != nil {
			return nil, err
		}
		all = append(all, row)
	}
	return all, rows.Err()
}

// selectCatalog runs a query on a table of the catalog. A database that has no
// such table gives no rows.
func selectCatalog[T any](ctx context.Context, db sqlx.QueryerContext, table, query string, args ...any) ([]T, error) {
	if err := Check(ctx, db); err != nil {
		return nil, err
	}
	var found int
	err := sqlx.GetContext(ctx, db, &found, `SELECT count(*) FROM main.sqlite_master WHERE name = ?`, table)
	if err != nil || found == 0 {
		return nil, err
	}
	var rows []T
	err = sqlx.SelectContext(ctx, db, &rows, query, args...)
	return rows, err
}
