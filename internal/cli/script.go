package cli

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/auctiondb/auctiondb/internal/output"
	"github.com/auctiondb/auctiondb/internal/sqltext"
)

// rawConn is what a script needs of go-sqlite3's connection.
type rawConn interface {
	driver.QueryerContext
	AutoCommit() bool
}

// runScript runs each statement of script in turn and prints those that have a
// result. It stops at the first error; earlier statements keep their effect.
func (db *database) runScript(ctx context.Context, script string, params map[string]any, p *output.Printer) error {
	statements := sqltext.Split(script)
	if len(statements) == 0 {
		return usagef("the SQL holds no statement")
	}
	args, err := bindParams(statements, params)
	if err != nil {
		return err
	}
	for i, s := range statements {
		err := db.runOne(ctx, s.SQL, args[i], p)
		if err != nil && len(statements) > 1 {
			return fmt.Errorf("statement %d, line %d: %w", i+1, s.Line, err)
		} else if err != nil {
			return err
		}
	}
	if db.inTransaction() {
		return errors.New("the SQL left a transaction open, so its changes are not kept; end it with COMMIT")
	}
	return nil
}

// runOne runs one statement, and prints its result if it has one.
func (db *database) runOne(ctx context.Context, query string, args []driver.NamedValue, p *output.Printer) error {
	defer db.progress.clear()
	return db.Raw(func(driverConn any) error {
		conn, ok := driverConn.(rawConn)
		if !ok {
			return fmt.Errorf("unexpected kind of connection %T", driverConn)
		}
		return runStatement(ctx, conn, query, args, p)
	})
}

func (db *database) inTransaction() (open bool) {
	_ = db.Raw(func(driverConn any) error { // a closed connection has no transaction
		conn, ok := driverConn.(rawConn)
		open = ok && !conn.AutoCommit()
		return nil
	})
	return open
}

func runStatement(ctx context.Context, conn rawConn, query string, args []driver.NamedValue, p *output.Printer) (err error) {
	rows, err := conn.QueryContext(ctx, query, args)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	// go-sqlite3 turns the cells of DATE, TIMESTAMP and BOOLEAN columns into Go
	// times and bools, losing any that do not fit. It goes by this very slice.
	if typed, ok := rows.(interface{ DeclTypes() []string }); ok {
		clear(typed.DeclTypes())
	}
	columns := rows.Columns()
	values, row := make([]driver.Value, len(columns)), make([]any, len(columns))
	result := output.Rows{Columns: columns, Next: func() ([]any, error) {
		err := rows.Next(values)
		for i, v := range values {
			row[i] = v
		}
		return row, err
	}}
	if len(columns) == 0 {
		return result.Each(func([]any) error { return nil })
	}
	return p.Print(result)
}
