package importer

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/sqltext"
)

// batchCells is about how many values one INSERT binds.
const batchCells = 2000

const batchesAhead = 8

var errChanged = errors.New("the file changed during the import; run it again")

// write makes the table unless old is set, loads the files and records them.
func write(ctx context.Context, conn *sqlx.Conn, s *survey, old *target, side string) error {
	table := "main." + sqltext.Quote(s.opts.Table)
	var lastRow int64
	var err error
	if old == nil {
		err = create(ctx, conn, s, table, side)
	} else {
		err = conn.GetContext(ctx, &lastRow, `SELECT coalesce(max(_rowid_), 0) FROM `+table)
	}
	if err != nil {
		return err
	}
	if s.refusals.count > 0 {
		if _, err := conn.ExecContext(ctx, createRefused); err != nil {
			return err
		}
	}
	now := time.Now().UTC().Format(time.RFC3339)
	for _, src := range s.sources {
		if err := s.load(ctx, conn, table, src); err != nil {
			return fmt.Errorf("%s: %w", src.file.Name, err)
		}
		_, err := conn.ExecContext(ctx,
			`INSERT INTO main.auctiondb_sources (dataset, source, sha256, row_count, imported_at) VALUES (?, ?, ?, ?, ?)`,
			s.opts.Table, src.recordedName(), src.file.SHA256, src.rows, now)
		if err != nil {
			return err
		}
		s.progress.done++
	}
	if old != nil && old.continued {
		return old.reconcile(ctx, conn, s, lastRow)
	}
	return nil
}

func create(ctx context.Context, conn *sqlx.Conn, s *survey, table, side string) error {
	definitions := make([]string, len(s.columns))
	for i, c := range s.columns {
		definitions[i] = strings.TrimSpace(sqltext.Quote(c.name) + " " + c.sqlType)
	}
	if kept, err := hasRefused(ctx, conn); err != nil {
		return err
	} else if kept {
		if _, err := conn.ExecContext(ctx, `DELETE FROM main.auctiondb_refused WHERE dataset = ?`, s.opts.Table); err != nil {
			return err
		}
	}
	for _, step := range []struct {
		sql  string
		args []any
	}{
		{`DROP TABLE IF EXISTS ` + table, nil},
		{`CREATE TABLE ` + table + " (\n  " + strings.Join(definitions, ",\n  ") + "\n)", nil},
		{`DELETE FROM main.auctiondb_sources WHERE dataset = ?`, []any{s.opts.Table}},
		{`REPLACE INTO main.auctiondb_datasets (name, side, n_stated) VALUES (?, nullif(?, ''), ?)`, []any{s.opts.Table, side, s.nStated()}},
	} {
		if _, err := conn.ExecContext(ctx, step.sql, step.args...); err != nil {
			return err
		}
	}
	return nil
}

// A batch holds the values of whole rows for one table.
type batch struct {
	to     *inserter
	values []driver.NamedValue
}

// load reads a file on one goroutine while this one inserts it.
func (s *survey) load(ctx context.Context, conn *sqlx.Conn, table string, src *source) error {
	rows := &inserter{conn: conn, table: table, spent: make(chan []driver.NamedValue, 2*batchesAhead)}
	for _, c := range s.columns {
		rows.columns = append(rows.columns, sqltext.Quote(c.name))
	}
	defer rows.close()
	refusals := &inserter{conn: conn, table: "main.auctiondb_refused", columns: refusedColumns}
	defer refusals.close()

	reading, stop := context.WithCancel(ctx)
	defer stop()
	batches := make(chan batch, batchesAhead)
	var readErr error
	go func() {
		defer close(batches)
		readErr = s.convert(src, rows, refusals, func(b batch) error {
			batches <- b
			return reading.Err()
		})
	}()
	var err error
	for b := range batches {
		if err != nil {
			continue // wait for the reader to stop
		}
		if err = b.to.insert(b.values); err != nil {
			stop()
		}
	}
	return cmp.Or(err, readErr)
}

// convert sends a file's values, in the table's order of columns.
func (s *survey) convert(src *source, rows, refusals *inserter, send func(batch) error) error {
	if err := src.open(s.opts); err != nil {
		return err
	}
	if src.file.Changed() {
		return errChanged
	}
	from := make([]int, len(s.columns))
	for i, c := range s.columns {
		from[i] = slices.Index(src.columns, c)
	}
	clear(src.evidence) // so that this walk refuses the same rows
	size := max(1, batchCells/len(from)) * len(from)
	values, bytes := rows.spare(), 0
	err := src.walk(func(e *entry) error {
		s.progress.tick(src)
		if e.kind == refused {
			return send(batch{refusals, bound(nil, s.refusedRow(src, e)...)})
		} else if e.kind != kept {
			return nil
		}
		for i, c := range s.columns {
			values = bound(values, s.value(src, e, c, from[i]))
		}
		for _, text := range e.Cells {
			bytes += len(text)
		}
		if len(values) < size && bytes < 1<<20 {
			return nil
		}
		full := values
		values, bytes = rows.spare(), 0
		return send(batch{rows, full})
	})
	if err == nil && len(values) > 0 {
		err = send(batch{rows, values})
	}
	if src.file.Changed() {
		return errChanged
	}
	return err
}

// value returns an entry's value for a column, which is the file's column from, or absent.
func (s *survey) value(src *source, e *entry, c *column, from int) any {
	number := math.NaN()
	switch {
	case c.role == bidRole:
		number = e.bid
	case from != absent:
		return c.value(src, e.Row, from)
	case c.role == nRole && s.countsN():
		return int64(s.counted(e.auction).rows)
	case c == s.estimate:
		number = s.counted(e.auction).estimate
	}
	if math.IsNaN(number) {
		return nil
	}
	return number
}

// counted returns what the survey found for an auction.
func (s *survey) counted(id string) *tally {
	if s.last == nil || id != s.lastID {
		// Only a file that has changed has an id that the survey never saw.
		s.lastID, s.last = id, s.auctions[id]
		if s.last == nil {
			s.last = cmp.Or(s.auctions[strings.TrimSuffix(id, ".0")], &tally{estimate: math.NaN()})
		}
	}
	return s.last
}
