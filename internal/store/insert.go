package store

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/sqltext"
)

const batchCells = 2000

// batchesAhead is how many batches may wait to be written.
const batchesAhead = 8

// An Inserter writes batches of rows, and keeps its statement while their size
// stays the same. It goes around database/sql, which would check and copy each value.
type Inserter struct {
	conn    *sqlx.Conn
	table   string
	columns []string
	spent   chan []driver.NamedValue // batches to fill again
	stmt    driver.Stmt
	size    int
}

// NewInserter makes an Inserter for a table, whose name is already quoted.
func NewInserter(conn *sqlx.Conn, table string, columns ...string) *Inserter {
	in := &Inserter{conn: conn, table: table, spent: make(chan []driver.NamedValue, 2*batchesAhead)}
	for _, name := range columns {
		in.columns = append(in.columns, sqltext.Quote(name))
	}
	return in
}

// BatchSize is the best number of values for a batch.
func (in *Inserter) BatchSize() int { return max(1, batchCells/len(in.columns)) * len(in.columns) }

// Bound adds values to a batch.
func Bound(batch []driver.NamedValue, values ...any) []driver.NamedValue {
	for _, v := range values {
		batch = append(batch, driver.NamedValue{Ordinal: len(batch) + 1, Value: v})
	}
	return batch
}

// Spare returns an empty batch. Any goroutine may call it.
func (in *Inserter) Spare() []driver.NamedValue {
	select {
	case batch := <-in.spent:
		return batch[:0]
	default:
		return nil
	}
}

// Insert writes a batch of whole rows, and takes the batch over.
func (in *Inserter) Insert(batch []driver.NamedValue) error {
	if len(batch) != in.size {
		in.Close()
	}
	err := in.conn.Raw(func(conn any) (err error) {
		if in.stmt == nil {
			row := ",(" + strings.Repeat(",?", len(in.columns))[1:] + ")"
			// OR FAIL spares SQLite a journal for each statement; the whole load rolls back anyway.
			in.stmt, err = conn.(driver.Conn).Prepare(fmt.Sprintf(`INSERT OR FAIL INTO %s (%s) VALUES %s`,
				in.table, strings.Join(in.columns, ","), strings.Repeat(row, len(batch)/len(in.columns))[1:]))
			if in.size = len(batch); err != nil {
				return err
			}
		}
		// go-sqlite3 binds a query's values in one cgo call, and an Exec's in one call each.
		rows, err := in.stmt.(driver.StmtQueryContext).QueryContext(context.Background(), batch)
		if err != nil {
			return err
		}
		if err = rows.Next(nil); errors.Is(err, io.EOF) {
			err = nil
		}
		return errors.Join(err, rows.Close())
	})
	select {
	case in.spent <- batch:
	default:
	}
	return err
}

// Close frees the statement. The Inserter may be used again.
func (in *Inserter) Close() {
	if in.stmt != nil {
		_ = in.stmt.Close()
		in.stmt = nil
	}
}

// A Batch holds the values of whole rows for one table.
type Batch struct {
	To     *Inserter
	Values []driver.NamedValue
}

// Pipe runs produce on another goroutine while this one inserts what it sends.
func Pipe(ctx context.Context, produce func(send func(Batch) error) error) error {
	reading, stop := context.WithCancel(ctx)
	defer stop()
	batches := make(chan Batch, batchesAhead)
	var readErr error
	go func() {
		defer close(batches)
		readErr = produce(func(b Batch) error {
			batches <- b
			return reading.Err()
		})
	}()
	var err error
	for b := range batches {
		if err != nil {
			continue // wait for the producer to stop
		}
		if err = b.To.Insert(b.Values); err != nil {
			stop()
		}
	}
	return cmp.Or(err, readErr)
}
