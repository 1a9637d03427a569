package importer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/sqltext"
	"github.com/auctiondb/auctiondb/internal/tabular"
)

// batchCells is about how many values one INSERT binds.
const batchCells = 2000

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
	now := time.Now().UTC().Format(time.RFC3339)
	for _, src := range s.sources {
		if err := s.load(ctx, conn, table, src); err != nil {
			return fmt.Errorf("%s: %w", src.path, err)
		}
		_, err := conn.ExecContext(ctx,
			`INSERT INTO main.auctiondb_sources (dataset, source, sha256, row_count, imported_at) VALUES (?, ?, ?, ?, ?)`,
			s.opts.Table, filepath.Base(src.path), src.sha256, src.rows, now)
		if err != nil {
			return err
		}
	}
	if old != nil && old.continued && s.countsN() {
		return old.recount(ctx, conn, lastRow)
	}
	return nil
}

func create(ctx context.Context, conn *sqlx.Conn, s *survey, table, side string) error {
	definitions := make([]string, len(s.columns))
	for i, c := range s.columns {
		definitions[i] = strings.TrimSpace(sqltext.Quote(c.name) + " " + c.sqlType)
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

// load reads a file on one goroutine while this one inserts it.
func (s *survey) load(ctx context.Context, conn *sqlx.Conn, table string, src *source) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	batches := make(chan []any, 4)
	var readErr error
	go func() {
		defer close(batches)
		readErr = s.convert(ctx, src, batches)
	}()
	in := inserter{conn: conn, table: table, columns: s.columns}
	defer in.close()
	var err error
	for batch := range batches {
		if err != nil {
			continue // wait for the reader to stop
		}
		if err = in.insert(context.WithoutCancel(ctx), batch); err != nil {
			stop()
		}
	}
	if err != nil {
		return err
	}
	return readErr
}

// convert sends a file's values in batches of whole rows, in the table's order of columns.
func (s *survey) convert(ctx context.Context, src *source, batches chan<- []any) error {
	r, err := tabular.Open(src.path, s.opts.File)
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	if len(r.Header().Cells) != len(src.columns) {
		return errChanged
	}
	from := make([]int, len(s.columns))
	for i, c := range s.columns {
		from[i] = slices.Index(src.columns, c)
	}
	size := max(1, batchCells/len(from)) * len(from)
	batch := make([]any, 0, size)
	row, err := r.Next()
	for ; err == nil; row, err = r.Next() {
		for i, c := range s.columns {
			var value any
			if from[i] != absent {
				value = c.value(row.Cells[from[i]], s.opts.Decimal)
			} else if role(i) == nRole && s.countsN() {
				value = s.countOf(row.Cells[src.roles[auctionRole]])
			}
			batch = append(batch, value)
		}
		if len(batch) == size {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			batches <- batch
			batch = make([]any, 0, size)
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	if len(batch) > 0 {
		batches <- batch
	}
	if now, err := os.Stat(src.path); err != nil || now.Size() != src.info.Size() || !now.ModTime().Equal(src.info.ModTime()) {
		return errChanged
	}
	return nil
}

// countOf returns an auction's count of rows, or nil for an id that the survey
// never saw, which only a changed file has.
func (s *survey) countOf(id string) any {
	t := s.auctions[id]
	if t == nil {
		t = s.auctions[strings.TrimSuffix(id, ".0")]
	}
	if t == nil {
		return nil
	}
	return int64(t.rows)
}

// An inserter writes batches of rows, and keeps its statement while their size stays the same.
type inserter struct {
	conn    *sqlx.Conn
	table   string
	columns []*column
	stmt    *sqlx.Stmt
	size    int
}

func (in *inserter) insert(ctx context.Context, values []any) error {
	if len(values) != in.size {
		in.close()
		names := make([]string, len(in.columns))
		for i, c := range in.columns {
			names[i] = sqltext.Quote(c.name)
		}
		row := ",(" + strings.Repeat(",?", len(names))[1:] + ")"
		// OR FAIL spares SQLite a journal for each statement; the whole import rolls back anyway.
		stmt, err := in.conn.PreparexContext(ctx, fmt.Sprintf(`INSERT OR FAIL INTO %s (%s) VALUES %s`,
			in.table, strings.Join(names, ","), strings.Repeat(row, len(values)/len(names))[1:]))
		if err != nil {
			return err
		}
		in.stmt, in.size = stmt, len(values)
	}
	// go-sqlite3 binds a query's values in one cgo call, and an Exec's in one call each.
	rows, err := in.stmt.QueryContext(ctx, values...)
	if err != nil {
		return err
	}
	rows.Next()
	return errors.Join(rows.Err(), rows.Close())
}

func (in *inserter) close() {
	if in.stmt != nil {
		_ = in.stmt.Close()
		in.stmt = nil
	}
}
