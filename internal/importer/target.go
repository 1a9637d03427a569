package importer

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/sqltext"
	"github.com/auctiondb/auctiondb/schema"
)

// A target is an imported table that is being appended to.
type target struct {
	schema.Dataset
	continued bool // some new rows belong to auctions that it already holds
}

// findTarget returns the table to append to, or nil if one is to be made.
func findTarget(ctx context.Context, conn *sqlx.Conn, opts Options) (*target, error) {
	var found struct{ Name, Type string }
	err := conn.GetContext(ctx, &found,
		`SELECT name, type FROM main.sqlite_master WHERE name = ? COLLATE NOCASE AND type != 'trigger'`, opts.Table)
	switch {
	case errors.Is(err, sql.ErrNoRows):
		return nil, nil
	case err != nil:
		return nil, err
	case found.Type != "table":
		return nil, fmt.Errorf("the %s %q already has that name; choose another --table", found.Type, found.Name)
	case opts.Replace:
		return nil, nil
	case !opts.Append:
		return nil, fmt.Errorf("the table %q already exists; add --append or --replace, or choose another --table", found.Name)
	}
	datasets, err := schema.Datasets(ctx, conn)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(datasets, func(d schema.Dataset) bool { return strings.EqualFold(d.Name, found.Name) })
	if i < 0 {
		return nil, fmt.Errorf("the table %q was not made by import; import into another --table, and copy the rows with SQL", found.Name)
	}
	switch d := datasets[i]; {
	case d.Side == "" && !opts.Plain:
		return nil, fmt.Errorf("%q is a plain table; add --plain to append to it", d.Name)
	case d.Side != "" && opts.Plain:
		return nil, fmt.Errorf("%q is a bid table; leave out --plain to append to it", d.Name)
	case opts.Side != "" && opts.Side != d.Side:
		return nil, fmt.Errorf("%q is recorded as %s, and a table has one side; choose another --table for %s", d.Name, d.Side, opts.Side)
	}
	return &target{Dataset: datasets[i]}, nil
}

// admit checks that the surveyed files fit the table, and adopts its types and counts.
func (t *target) admit(ctx context.Context, conn *sqlx.Conn, s *survey) error {
	switch {
	case t.NStated && !s.nStated():
		return fmt.Errorf("n in %q was stated by its files, so name the new file's with --n", t.Name)
	case !t.NStated && s.nStated():
		return fmt.Errorf("n in %q is each auction's count of rows, but the new file states its own; add --n none to count them too", t.Name)
	}
	var existing []struct{ Name, Type string }
	if err := conn.SelectContext(ctx, &existing, `SELECT lower(name) AS name, type FROM pragma_table_info(?, 'main')`, t.Name); err != nil {
		return err
	}
	types := map[string]string{}
	for _, e := range existing {
		types[e.Name] = e.Type
		if !slices.ContainsFunc(s.columns, func(c *column) bool { return c.name == e.Name }) {
			s.notef("the new rows have no value for the column %s", e.Name)
		}
	}
	for _, c := range s.columns {
		sqlType, ok := types[c.name]
		switch {
		case !ok:
			return fmt.Errorf("the table %q has no column %s; add it with ALTER TABLE, or import all the files together with --replace", t.Name, c.name)
		case sqlType == textType:
			c.sqlType = textType
		case sqlType != untyped && c.sqlType == textType:
			at := c.words.first
			if c.words.count == 0 {
				at = c.digits.first
			}
			return fmt.Errorf("%s: %v is text, but %s in %q holds numbers; correct it, or import all the files together with --replace",
				at.path, at, c.name, t.Name)
		}
	}
	if len(s.auctions) == 0 {
		return nil
	}
	return t.addCounts(ctx, conn, s)
}

func (t *target) addCounts(ctx context.Context, conn *sqlx.Conn, s *survey) error {
	rows, err := conn.QueryContext(ctx,
		`SELECT auction, count(*) FROM main.`+sqltext.Quote(t.Name)+` WHERE auction IS NOT NULL GROUP BY auction`)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		var id string
		var count int32
		if err := rows.Scan(&id, &count); err != nil {
			return err
		}
		if same := s.auctions[id]; same != nil {
			same.rows += count
			same.scattered, t.continued = true, true
		}
	}
	return rows.Err()
}

// recount sets n in the auctions that gained rows after lastRow. It leaves the
// others alone, since the user may have edited them.
func (t *target) recount(ctx context.Context, conn *sqlx.Conn, lastRow int64) error {
	_, err := conn.ExecContext(ctx, fmt.Sprintf(`
		UPDATE main.%[1]s AS b SET n = counted.n
		FROM (SELECT auction, count(*) AS n FROM main.%[1]s GROUP BY auction HAVING max(_rowid_) > ?) AS counted
		WHERE b.auction = counted.auction AND b.n IS NOT counted.n`, sqltext.Quote(t.Name)), lastRow)
	return err
}
