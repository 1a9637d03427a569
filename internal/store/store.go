// Package store writes the tables that import and pull make, and their records in the catalog.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/sqltext"
	"github.com/auctiondb/auctiondb/schema"
)

// The sides of an auction, as the catalog records them.
const (
	Sale        = "sale"
	Procurement = "procurement"
)

// A Destination is the table to write, as the user's flags give it.
type Destination struct {
	Table           string
	Side            string // Sale, Procurement, or empty if the user did not say
	Append, Replace bool
}

// Validate returns an error for flags that make no sense whatever the database holds.
func (d Destination) Validate() error {
	lower := strings.ToLower(d.Table)
	switch {
	case strings.TrimSpace(d.Table) == "":
		return errors.New("--table needs a name")
	case strings.HasPrefix(lower, "auctiondb_"), strings.HasPrefix(lower, "sqlite_"):
		return errors.New("table names that start with auctiondb_ or sqlite_ are reserved; choose another --table")
	case d.Side != "" && d.Side != Sale && d.Side != Procurement:
		return fmt.Errorf("--side is sale (the highest bid wins) or procurement (the lowest wins), not %q", d.Side)
	case d.Append && d.Replace:
		return errors.New("choose one of --append and --replace")
	}
	return nil
}

// Quoted is the table's name for SQL.
func (d Destination) Quoted() string { return "main." + sqltext.Quote(d.Table) }

// Find returns the table to append to, or nil if one is to be made.
func (d Destination) Find(ctx context.Context, conn *sqlx.Conn) (*schema.Dataset, error) {
	var found struct{ Name, Type string }
	err := conn.GetContext(ctx, &found,
		`SELECT name, type FROM main.sqlite_master WHERE name = ? COLLATE NOCASE AND type != 'trigger'`, d.Table)
	switch {
	case errors.Is(err, sql.ErrNoRows):
		return nil, nil
	case err != nil:
		return nil, err
	case found.Type != "table":
		return nil, fmt.Errorf("the %s %q already has that name; choose another --table", found.Type, found.Name)
	case d.Replace:
		return nil, nil
	case !d.Append:
		return nil, fmt.Errorf("the table %q already exists; add --append or --replace, or choose another --table", found.Name)
	}
	datasets, err := schema.Datasets(ctx, conn)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(datasets, func(d schema.Dataset) bool { return strings.EqualFold(d.Name, found.Name) })
	if i < 0 {
		return nil, fmt.Errorf("the table %q was not made by import or pull; load another --table, and copy the rows with SQL", found.Name)
	}
	old := &datasets[i]
	if d.Side != "" && old.Side != "" && d.Side != old.Side {
		return nil, fmt.Errorf("%q is recorded as %s, and a table has one side; choose another --table for %s", old.Name, old.Side, d.Side)
	}
	return old, nil
}

// A Column has a name and a SQL type, which may be empty.
type Column struct{ Name, Type string }

// Definition is what follows a table's name in CREATE TABLE.
func Definition(columns []Column) string {
	lines := make([]string, len(columns))
	for i, c := range columns {
		lines[i] = strings.TrimSpace(sqltext.Quote(c.Name) + " " + c.Type)
	}
	return " (\n  " + strings.Join(lines, ",\n  ") + "\n)"
}

// Columns returns those of the table as it is, with their names in lower case.
func (d Destination) Columns(ctx context.Context, conn *sqlx.Conn) (columns []Column, err error) {
	err = conn.SelectContext(ctx, &columns, `SELECT lower(name) AS name, type FROM pragma_table_info(?, 'main')`, d.Table)
	return columns, err
}

// Create makes the table afresh, and forgets what the catalog knew of it. An empty side is for a table without bids.
func (d Destination) Create(ctx context.Context, conn *sqlx.Conn, columns []Column, side string, nStated bool) error {
	if kept, err := HasRefused(ctx, conn); err != nil {
		return err
	} else if kept {
		if _, err := conn.ExecContext(ctx, `DELETE FROM main.auctiondb_refused WHERE dataset = ?`, d.Table); err != nil {
			return err
		}
	}
	for _, step := range []struct {
		sql  string
		args []any
	}{
		{`DROP TABLE IF EXISTS ` + d.Quoted(), nil},
		{`CREATE TABLE ` + d.Quoted() + Definition(columns), nil},
		{`DELETE FROM main.auctiondb_sources WHERE dataset = ?`, []any{d.Table}},
		{`REPLACE INTO main.auctiondb_datasets (name, side, n_stated) VALUES (?, nullif(?, ''), ?)`, []any{d.Table, side, nStated}},
	} {
		if _, err := conn.ExecContext(ctx, step.sql, step.args...); err != nil {
			return err
		}
	}
	return nil
}

// HasRefused reports whether any import has set rows aside.
func HasRefused(ctx context.Context, conn *sqlx.Conn) (found bool, err error) {
	err = conn.GetContext(ctx, &found, `SELECT count(*) FROM main.sqlite_master WHERE name = 'auctiondb_refused'`)
	return found, err
}

// A Source is one load of a table.
type Source struct {
	Name   string `db:"source"`
	SHA256 string `db:"sha256"`
	Rows   int    `db:"row_count"`
	At     string `db:"imported_at"`
}

// Record adds a source, loaded now, to the catalog.
func (d Destination) Record(ctx context.Context, conn *sqlx.Conn, source Source) error {
	_, err := conn.ExecContext(ctx,
		`INSERT INTO main.auctiondb_sources (dataset, source, sha256, row_count, imported_at) VALUES (?, ?, ?, ?, ?)`,
		d.Table, source.Name, source.SHA256, source.Rows, time.Now().UTC().Format(time.RFC3339))
	return err
}

// Sources lists what a table in the catalog has loaded, oldest first.
func (d Destination) Sources(ctx context.Context, conn *sqlx.Conn) (sources []Source, err error) {
	err = conn.SelectContext(ctx, &sources,
		`SELECT source, sha256, row_count, imported_at FROM main.auctiondb_sources WHERE dataset = ? ORDER BY _rowid_`, d.Table)
	return sources, err
}

// Transaction brings the catalog up to date and runs work. On an error the database
// is as it was. The connection must not be in a transaction.
func Transaction(ctx context.Context, conn *sqlx.Conn, work func() error) error {
	// A sql.Tx would roll back in the background on cancellation, and the caller
	// may be about to delete the file.
	steady := context.WithoutCancel(ctx)
	if _, err := conn.ExecContext(steady, `BEGIN IMMEDIATE`); err != nil {
		return err
	}
	_, err := schema.Migrate(ctx, conn)
	if err == nil {
		err = work()
	}
	if err == nil {
		_, err = conn.ExecContext(steady, `COMMIT`)
	}
	if err != nil {
		_, _ = conn.ExecContext(steady, `ROLLBACK`) // fails only if SQLite has rolled back already
	}
	return err
}
