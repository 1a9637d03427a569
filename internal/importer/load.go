package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/store"
)

var errChanged = errors.New("the file changed during the import; run it again")

// write makes the table unless old is set, loads the files and records them.
func write(ctx context.Context, conn *sqlx.Conn, s *survey, old *target, side string) error {
	to := s.opts.destination()
	table := to.Quoted()
	var lastRow int64
	var err error
	if old == nil {
		columns := make([]store.Column, len(s.columns))
		for i, c := range s.columns {
			columns[i] = store.Column{Name: c.name, Type: c.sqlType}
		}
		err = to.Create(ctx, conn, columns, side, s.nStated())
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
	for _, src := range s.sources {
		if err := s.load(ctx, conn, table, src); err != nil {
			return fmt.Errorf("%s: %w", src.file.Name, err)
		}
		if err := to.Record(ctx, conn, store.Source{Name: src.recordedName(), SHA256: src.file.SHA256, Rows: src.rows}); err != nil {
			return err
		}
		s.progress.done++
	}
	if old != nil && old.continued {
		return old.reconcile(ctx, conn, s, lastRow)
	}
	return nil
}

func (s *survey) load(ctx context.Context, conn *sqlx.Conn, table string, src *source) error {
	var names []string
	for _, c := range s.columns {
		names = append(names, c.name)
	}
	rows, refusals := store.NewInserter(conn, table, names...), store.NewInserter(conn, "main.auctiondb_refused", refusedColumns...)
	defer rows.Close()
	defer refusals.Close()
	return store.Pipe(ctx, func(send func(store.Batch) error) error { return s.convert(src, rows, refusals, send) })
}

// convert sends a file's values, in the table's order of columns.
func (s *survey) convert(src *source, rows, refusals *store.Inserter, send func(store.Batch) error) error {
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
	size := rows.BatchSize()
	values, bytes := rows.Spare(), 0
	err := src.walk(func(e *entry) error {
		s.progress.tick(src)
		if e.kind == refused {
			return send(store.Batch{To: refusals, Values: store.Bound(nil, s.refusedRow(src, e)...)})
		} else if e.kind != kept {
			return nil
		}
		for i, c := range s.columns {
			values = store.Bound(values, s.value(src, e, c, from[i]))
		}
		for _, text := range e.Cells {
			bytes += len(text)
		}
		if len(values) < size && bytes < 1<<20 {
			return nil
		}
		full := values
		values, bytes = rows.Spare(), 0
		return send(store.Batch{To: rows, Values: full})
	})
	if err == nil && len(values) > 0 {
		err = send(store.Batch{To: rows, Values: values})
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
