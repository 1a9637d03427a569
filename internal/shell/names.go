package shell

import (
	"context"
	"regexp"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/schema"
)

// names is what Tab can offer.
type names struct {
	tables    []table
	functions map[string]function // auctiondb's own
	builtins  []string            // all that SQLite lists
	models    []string
}

// A table is a table or a view.
type table struct {
	Schema, Name, Type string
	columns            []string
}

type function struct {
	required []string
	pairs    map[string][]string // each optional argument, with its values if they are a fixed set
	columns  []string
	isTable  bool
}

func listTables(ctx context.Context, db sqlx.QueryerContext) (tables []table, err error) {
	err = sqlx.SelectContext(ctx, db, &tables, `SELECT schema, name, type FROM pragma_table_list
		WHERE name NOT GLOB 'sqlite_*' ORDER BY schema <> 'main', schema, name`)
	return tables, err
}

// loadNames leaves out what it cannot read, such as the columns of a broken view.
// The statement that needs them will report the cause.
func loadNames(ctx context.Context, db sqlx.QueryerContext) *names {
	n := &names{functions: map[string]function{}}
	n.tables, _ = listTables(ctx, db)
	for i, t := range n.tables {
		_ = sqlx.SelectContext(ctx, db, &n.tables[i].columns, `SELECT name FROM pragma_table_xinfo(?, ?) WHERE hidden <> 1`, t.Name, t.Schema)
	}
	_ = sqlx.SelectContext(ctx, db, &n.builtins, `SELECT DISTINCT name FROM pragma_function_list WHERE name GLOB '[a-z]*'`)
	var own []struct{ Name, Kind, Signature, Description string }
	_ = sqlx.SelectContext(ctx, db, &own, `SELECT name, kind, signature, description FROM auctiondb_functions()`)
	for _, f := range own {
		n.functions[f.Name] = parseFunction(f.Kind, f.Signature, f.Description)
	}
	models, _ := schema.Models(ctx, db)
	for _, m := range models {
		n.models = append(n.models, m.Name)
	}
	return n
}

var (
	word        = regexp.MustCompile(`\w+`)
	columnsLine = regexp.MustCompile(`(?m)^Columns: (.*)$`)
	// pairLine matches "  side: 'sale' (default) or 'procurement'", as the name and its choices.
	pairLine   = regexp.MustCompile(`(?m)^  (\S+): ((?:'\w+'(?: \(default\))?(?: or )?)*)`)
	quotedWord = regexp.MustCompile(`'(\w+)'`)
)

// parseFunction reads a row of auctiondb_functions.
func parseFunction(kind, signature, description string) function {
	_, arguments, _ := strings.Cut(signature, "(")
	about, pairs, _ := strings.Cut(description, "Arguments, as 'name', value pairs:")
	f := function{required: word.FindAllString(arguments, -1), pairs: map[string][]string{}, isTable: kind == "table"}
	if line := columnsLine.FindStringSubmatch(about); line != nil {
		f.columns = word.FindAllString(line[1], -1)
	}
	for _, line := range pairLine.FindAllStringSubmatch(pairs, -1) {
		var values []string
		for _, value := range quotedWord.FindAllStringSubmatch(line[2], -1) {
			values = append(values, value[1])
		}
		f.pairs[line[1]] = values
	}
	return f
}
