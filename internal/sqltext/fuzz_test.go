package sqltext

import (
	"database/sql/driver"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/mattn/go-sqlite3"
)

func connect(f *testing.F) driver.Conn {
	conn, err := new(sqlite3.SQLiteDriver).Open(":memory:")
	if err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() { _ = conn.Close() })
	return conn
}

func FuzzQuotedTextStaysTextInSQLite(f *testing.F) {
	conn := connect(f)
	f.Add("it's; -- :a", `a"; /* ?`)
	f.Add("\n", "")
	f.Fuzz(func(t *testing.T, text, name string) {
		if strings.Contains(text+name, "\x00") {
			return
		}
		query := "SELECT " + Literal(text) + " AS " + Quote(name)
		want := []Statement{{SQL: query, Line: 1}, {SQL: query, Line: 2 + strings.Count(query, "\n")}}
		if script := query + "; -- ;\n" + query + ";"; !reflect.DeepEqual(Split(script), want) || !Complete(script) || Complete(query) {
			t.Fatalf("%q is split into %+v", script, Split(script))
		}
		rows, err := conn.(driver.QueryerContext).QueryContext(t.Context(), query, nil)
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = rows.Close() }()
		cells := make([]driver.Value, 1)
		if err := rows.Next(cells); err != nil || cells[0] != text || rows.Columns()[0] != name {
			t.Fatalf("%s gave %q as %q, %v", query, cells, rows.Columns(), err)
		}
	})
}

// SQLite compiles only the first statement of a script, so that is what ours must match.
func FuzzFirstStatementIsSQLites(f *testing.F) {
	conn := connect(f)
	for _, script := range []string{
		"1 AS [a;], ';' /* ; */, x'3b' -- ;\n, 2; SELECT 3", ":a, @b, $c, :a, ?7; ?", "1 AS `a``;` /*/; */; 2", "1 AS a\u00a0; 2", "$a::b, $c(;), #d; 2",
	} {
		f.Add(script)
	}
	describe := func(t *testing.T, script string) (columns []string, params int, err error) {
		stmt, err := conn.Prepare(script)
		if err != nil {
			return nil, 0, err
		}
		defer func() { _ = stmt.Close() }()
		rows, err := stmt.(driver.StmtQueryContext).QueryContext(t.Context(), nil) // nothing runs before Next
		if err != nil {
			return nil, 0, err
		}
		defer func() { _ = rows.Close() }()
		return rows.Columns(), stmt.NumInput(), nil
	}
	f.Fuzz(func(t *testing.T, rest string) {
		script := "SELECT " + rest
		all := Split(script)
		at := 0
		for _, s := range all {
			skipped := strings.Index(script[at:], s.SQL)
			if s.SQL == "" || skipped < 0 || s.Line < 1+strings.Count(script[:at+skipped], "\n") || s.Line > 1+strings.Count(script, "\n") {
				t.Fatalf("%+v is not in its place", s)
			}
			at += skipped + len(s.SQL)
		}
		want, params, err := describe(t, script)
		if err != nil || strings.Contains(script, "\x00") || !utf8.ValidString(script) {
			return
		}
		got, _, err := describe(t, all[0].SQL)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%q has the columns %q, %v; want %q", all[0].SQL, got, err, want)
		}
		if own := all[0].Params; (len(own) == 0) != (params == 0) || len(own) != params && !strings.Contains(script, "?") {
			t.Fatalf("%q has %d parameters, not %q", script, params, own)
		}
	})
}
