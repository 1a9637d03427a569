package sqlfuncs_test

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/testkit"
	_ "github.com/auctiondb/auctiondb/sqlfuncs/driver"
)

// open returns a database with a single connection.
func open(t testing.TB, dsn string) *sqlx.DB {
	t.Helper()
	db := sqlx.MustOpen("auctiondb", dsn)
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func get[T any](t testing.TB, db *sqlx.DB, query string, args ...any) T {
	t.Helper()
	var result T
	if err := db.Get(&result, query, args...); err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	return result
}

// lines returns rows as the sqlite3 shell prints them.
func lines(rows *sql.Rows, err error) (result []string, _ error) {
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		row, err := sqlx.SliceScan(rows)
		if err != nil {
			return nil, err
		}
		cells := make([]string, len(row))
		for i, cell := range row {
			switch cell := cell.(type) {
			case nil:
				cells[i] = "NULL"
			case float64:
				if cells[i] = strconv.FormatFloat(cell, 'g', 15, 64); !strings.ContainsAny(cells[i], ".e") {
					cells[i] += ".0"
				}
			default:
				cells[i] = fmt.Sprint(cell)
			}
		}
		result = append(result, strings.Join(cells, "|"))
	}
	return result, rows.Err()
}

func TestSQLFilesPassThroughTheDriver(t *testing.T) {
	testkit.Scripts(t, func(t *testing.T, statements []testkit.Statement) (all [][]string, faults []string) {
		db := open(t, filepath.Join(t.TempDir(), "test.db"))
		for _, s := range statements {
			rows, err := lines(db.Query(strings.TrimSpace(s.SQL)))
			fault := ""
			if err != nil {
				fault = err.Error()
			}
			all, faults = append(all, rows), append(faults, fault)
		}
		return all, faults
	})
}

func TestEveryFunctionIsCalledInASQLFile(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.sql")
	var all string
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		all += string(text)
	}
	names, err := lines(open(t, ":memory:").Query(`SELECT name FROM auctiondb_functions`))
	if err != nil || len(names) < 20 {
		t.Fatalf("%d functions: %v", len(names), err)
	}
	for _, name := range names {
		if !strings.Contains(all, name+"(") && !strings.Contains(all, "FROM "+name) {
			t.Errorf("no SQL test file calls %s", name)
		}
	}
}
