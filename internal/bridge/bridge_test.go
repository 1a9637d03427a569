package bridge_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"
	"testing"
	"unsafe"

	"github.com/auctiondb/auctiondb/internal/bridge"
	"github.com/auctiondb/auctiondb/internal/bridge/bundled"
)

type connector func(*bridge.Conn) []bridge.Function

func (connector) Driver() driver.Driver { return nil }
func (c connector) Connect(context.Context) (driver.Conn, error) {
	return bundled.Open(":memory:", func(db, routines unsafe.Pointer) error { return bridge.Register(db, routines, c) })
}

// open returns one connection with the functions, and a table t of i from 1 to 1000.
func open(t *testing.T, build connector) *sql.DB {
	db := sql.OpenDB(build)
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	if _, err := db.Exec(`CREATE TABLE t AS WITH c(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c LIMIT 1000) SELECT i FROM c`); err != nil {
		t.Fatal(err)
	}
	return db
}

func only(functions ...bridge.Function) connector {
	return func(*bridge.Conn) []bridge.Function { return functions }
}

func expect(t *testing.T, db *sql.DB, query, want string) {
	t.Helper()
	var got string
	if err := db.QueryRow(query).Scan(&got); err != nil {
		got = err.Error()
	}
	if got != want {
		t.Errorf("%s\n got %q\nwant %q", query, got, want)
	}
}

func TestAPanicIsAnErrorAndKeepsTheConnection(t *testing.T) {
	db := open(t, func(conn *bridge.Conn) []bridge.Function {
		return []bridge.Function{
			{Name: "scalar", Scalar: func(bridge.Call) (bridge.Value, error) { panic("oops") }},
			{Name: "aggregate", Aggregate: func([]bridge.Column) (bridge.Value, error) { panic("oops") }},
			{Name: "worker", Scalar: func(bridge.Call) (bridge.Value, error) {
				return bridge.Value{}, conn.Work(func(context.Context) error { panic("oops") }, func() {})
			}},
			{Name: "start", Columns: []string{"x"}, Table: func(bridge.Call) (bridge.Rows, error) { panic("oops") }},
			{Name: "fill", Columns: []string{"x"}, Table: func(bridge.Call) (bridge.Rows, error) {
				return bridge.Rows{Len: 1, Fill: func(int, []bridge.Value) { panic("oops") }}, nil
			}},
		}
	})
	for name, query := range map[string]string{
		"scalar": "scalar()", "aggregate": "aggregate() FROM t", "worker": "worker()", "start": "x FROM start", "fill": "x FROM fill",
	} {
		expect(t, db, "SELECT "+query, name+": internal error, please report it with the query: oops")
		expect(t, db, "SELECT count(*) FROM t", "1000")
	}
}

func TestColumnsKeepEveryTypeAndByte(t *testing.T) {
	db := open(t, only(bridge.Function{Name: "tail", Arity: 1, Aggregate: func(columns []bridge.Column) (bridge.Value, error) {
		c, text := &columns[0], fmt.Sprint(columns[0].Constant())
		for row := c.Len() - 6; row < c.Len(); row++ {
			v := c.At(row)
			text += " " + map[bridge.Kind]string{
				bridge.Integer: fmt.Sprint(v.Int()), bridge.Real: fmt.Sprint(v.Real()),
				bridge.Text: "'" + v.Text() + "'", bridge.Blob: fmt.Sprintf("x%x", v.Text()), bridge.Null: "NULL",
			}[v.Kind()]
		}
		return bridge.TextValue(text), nil
	}}))
	expect(t, db, `SELECT tail('same') FROM t`, "true"+strings.Repeat(" 'same'", 6))
	expect(t, db, `SELECT tail(CASE i WHEN 996 THEN 0.5 WHEN 997 THEN '' WHEN 998 THEN 'a' || char(0) || 'b' WHEN 999 THEN x'ff'
		WHEN 1000 THEN NULL ELSE -7 END) FROM t`, "false -7 0.5 '' 'a\x00b' xff NULL")
}

func TestATableIsKeptWhileItsArgumentsRepeat(t *testing.T) {
	var starts int
	db := open(t, only(bridge.Function{Name: "upto", Columns: []string{"x"}, Table: func(c bridge.Call) (bridge.Rows, error) {
		starts++
		return bridge.Rows{Len: int(c.Args[len(c.Args)-1].Int()), Fill: func(row int, cells []bridge.Value) {
			cells[0] = bridge.IntValue(int64(row + 1))
		}}, nil
	}}))
	expect(t, db, `SELECT sum(x) FROM t CROSS JOIN upto(iif(i <= 500, 1000, 2))`, fmt.Sprint(500*500500+500*3))
	if starts != 2 {
		t.Errorf("started %d times", starts)
	}
	expect(t, db, `SELECT sum(x) FROM upto(`+strings.Repeat(`'a', 1.5, x'00', `, 33)+`4)`, "10")
}

func TestALineAnswersInPlaceOfGo(t *testing.T) {
	var calls int
	db := open(t, only(bridge.Function{Name: "f", Arity: 3, Flags: bridge.Caches | bridge.Lines, Along: 1,
		// f(text, x, k) is x times k times the text's length.
		Scalar: func(c bridge.Call) (bridge.Value, error) {
			calls++
			slope := float64(len(c.Args[0].Text())) * float64(c.Args[2].Int())
			if c.WantsLine() {
				c.Offer(bridge.Line{X: []float64{1024, 512, 0}, Y: []float64{1024 * slope, 512 * slope, 0}})
			}
			return bridge.RealValue(float64(c.Args[1].Int()) * slope), nil
		}}))
	expect(t, db, `SELECT sum(f(text, i, i % 2) = length(text) * i * (i % 2)) FROM (SELECT i, iif(i <= 500, 'ab', 'abc') AS text FROM t)`, "1000")
	if calls != 4 {
		t.Errorf("Go was entered %d times, for two texts and two lines each", calls)
	}
	expect(t, db, `SELECT sum(f('ab', 2 * i, 1) = 4 * i AND f('a', i, 300) = 300 * i) FROM t`, "1000")
}

func TestAnInterruptCancelsWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	db := open(t, func(conn *bridge.Conn) []bridge.Function {
		return []bridge.Function{{Name: "forever", Aggregate: func([]bridge.Column) (bridge.Value, error) {
			return bridge.Value{}, conn.Work(func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }, cancel)
		}}}
	})
	if err := db.QueryRowContext(ctx, `SELECT forever() FROM t`).Scan(new(any)); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	expect(t, db, "SELECT count(*) FROM t", "1000")
}

func TestOtherDriversConnectionsStayClean(t *testing.T) {
	ours := open(t, only(bridge.Function{Name: "ours", Scalar: func(bridge.Call) (bridge.Value, error) { return bridge.IntValue(1), nil }}))
	expect(t, ours, "SELECT ours()", "1")
	plain, err := sql.Open("sqlite3", ":memory:")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = plain.Close() }()
	expect(t, plain, "SELECT ours()", "no such function: ours")
}
