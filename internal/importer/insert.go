package importer

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/jmoiron/sqlx"
)

// An inserter writes batches of rows, and keeps its statement while their size
// stays the same. It goes around database/sql, which would check and copy each value.
type inserter struct {
	conn    *sqlx.Conn
	table   string
	columns []string
	spent   chan []driver.NamedValue // batches to fill again; may be nil
	stmt    driver.Stmt
	size    int
}

// bound adds values to a batch.
func bound(batch []driver.NamedValue, values ...any) []driver.NamedValue {
	for _, v := range values {
		batch = append(batch, driver.NamedValue{Ordinal: len(batch) + 1, Value: v})
	}
	return batch
}

// spare returns an empty batch. Any goroutine may call it.
func (in *inserter) spare() []driver.NamedValue {
	select {
	case batch := <-in.spent:
		return batch[:0]
	default:
		return nil
	}
}

func (in *inserter) insert(batch []driver.NamedValue) error {
	if len(batch) != in.size {
		in.close()
	}
	err := in.conn.Raw(func(conn any) (err error) {
		if in.stmt == nil {
			row := ",(" + strings.Repeat(",?", len(in.columns))[1:] + ")"
			// OR FAIL spares SQLite a journal for each statement; the whole import rolls back anyway.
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

func (in *inserter) close() {
	if in.stmt != nil {
		_ = in.stmt.Close()
		in.stmt = nil
	}
}
