package migrations

import (
	"bytes"
	"database/sql/driver"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/mattn/go-sqlite3"
)

// rawConn bypasses database/sql, so that a SQL function can use it mid-statement.
type rawConn struct{ *sqlite3.SQLiteConn }

func (c rawConn) Query(query string, args ...any) ([][]any, error) {
	values := make([]driver.Value, len(args))
	for i, a := range args {
		values[i] = a
	}
	rows, err := c.SQLiteConn.Query(query, values)
	if err != nil {
		return nil, err
	}
	var all [][]any
	for {
		cells := make([]driver.Value, len(rows.Columns()))
		if err := rows.Next(cells); errors.Is(err, io.EOF) {
			return all, rows.Close()
		} else if err != nil {
			return nil, errors.Join(err, rows.Close())
		}
		row := make([]any, len(cells))
		for i, cell := range cells {
			row[i] = cell
		}
		all = append(all, row)
	}
}

func open(t *testing.T, dsn string) rawConn {
	t.Helper()
	c, err := (&sqlite3.SQLiteDriver{}).Open(dsn)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	return rawConn{c.(*sqlite3.SQLiteConn)}
}

// first runs a statement and returns its first cell, if it has one.
func first(t *testing.T, c Conn, query string) any {
	t.Helper()
	rows, err := c.Query(query)
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	if len(rows) == 0 {
		return nil
	}
	return rows[0][0]
}

const listTables = `SELECT group_concat(name, ' ') FROM (SELECT name FROM sqlite_master WHERE type = 'table' ORDER BY name)`

func TestApplyCreatesTheCatalogOnce(t *testing.T) {
	c := open(t, ":memory:")
	for _, want := range []int{len(released), 0} {
		if got, err := Apply(c); got != want || err != nil {
			t.Fatalf("Apply = %d, %v; want %d", got, err, want)
		}
	}
	if got := first(t, c, listTables); got != "auctiondb_datasets auctiondb_migrations auctiondb_models auctiondb_sources" {
		t.Errorf("tables: %v", got)
	}
	if got := first(t, c, `PRAGMA user_version`); got != int64(0) {
		t.Errorf("user_version = %v", got)
	}
}

func TestCheckNeverWrites(t *testing.T) {
	c := open(t, ":memory:")
	if err := Check(c); err != nil {
		t.Fatal(err)
	}
	if got := first(t, c, listTables); got != nil {
		t.Errorf("tables: %v", got)
	}
}

func TestNewerDatabaseIsRefusedAndUntouched(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new.db")
	c := open(t, path)
	first(t, c, createVersions)
	first(t, c, `INSERT INTO auctiondb_migrations VALUES (999, 'future', '')`)
	before, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	_, applyErr := Apply(c)
	for _, err := range []error{Check(c), applyErr, ApplyAdditive(c)} {
		if !errors.Is(err, ErrNewer) || !strings.Contains(err.Error(), "version 999") {
			t.Errorf("got %v", err)
		}
	}
	if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
		t.Error("the file changed")
	}
}

var withBrokenSecond = mustLoad(fstest.MapFS{
	"0001_one.additive.sql": {Data: []byte("CREATE TABLE IF NOT EXISTS one (x);\r\n")},
	"0002_two.sql":          {Data: []byte("CREATE TABLE two (x);\r\n\r\nDROP TABLE one;\n\nDROP TABLE missing;\n")},
})

func TestFailedMigrationRollsBack(t *testing.T) {
	c := open(t, ":memory:")
	applied, err := withBrokenSecond.apply(c)
	if applied != 1 || err == nil || !strings.Contains(err.Error(), "migration 2 (two): no such table: missing") {
		t.Fatalf("apply = %d, %v", applied, err)
	}
	if got := first(t, c, listTables); got != "auctiondb_migrations one" {
		t.Errorf("tables: %v", got)
	}
	if v, _ := version(c); v != 1 || !c.AutoCommit() {
		t.Errorf("version %d, transaction closed %v", v, c.AutoCommit())
	}
}

func TestApplyAdditiveRefusesOtherKinds(t *testing.T) {
	c := open(t, ":memory:")
	if err := withBrokenSecond.applyAdditive(c); err == nil || !strings.Contains(err.Error(), "auctiondb migrate") {
		t.Fatalf("got %v", err)
	}
	if got := first(t, c, listTables); got != nil {
		t.Errorf("tables: %v", got)
	}
}

func TestApplyAdditiveRunsInsideAStatement(t *testing.T) {
	for _, statement := range []string{`SELECT upgrade() FROM t`, `INSERT INTO t SELECT upgrade()`} {
		c := open(t, ":memory:")
		if err := c.RegisterFunc("upgrade", func() (int, error) { return 1, ApplyAdditive(c) }, false); err != nil {
			t.Fatal(err)
		}
		first(t, c, `CREATE TABLE t AS SELECT 1 AS x`)
		first(t, c, statement)
		if v, err := version(c); v != int64(len(released)) || !c.AutoCommit() {
			t.Errorf("%s: version %d, %v", statement, v, err)
		}
	}
}

func TestAdditiveMigrationsCanRunTwice(t *testing.T) {
	c := open(t, ":memory:")
	for _, m := range released {
		err := m.run(c)
		if err == nil && m.additive {
			err = m.run(c)
		}
		if err != nil {
			t.Errorf("%s: %v", m.name, err)
		}
	}
}
