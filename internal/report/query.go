package report

import (
	"context"
	"math"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/sqltext"
)

// A number is a cell of a result, and NaN for NULL.
type number float64

var unknown = number(math.NaN())

func (n *number) Scan(cell any) error {
	switch v := cell.(type) {
	case float64:
		*n = number(v)
	case int64:
		*n = number(v)
	default:
		*n = unknown
	}
	return nil
}

func (n number) known() bool { return !math.IsNaN(float64(n)) }

// An estimate is a row of a model's summary.
type estimate struct{ Value, Lower, Upper number }

// A fit is a model that SQL can name.
type fit struct {
	*model.Model
	conn  *sqlx.Conn
	setup string // the statement that made it, if any
	ref   string // the expression that gives it
}

// makeFit keeps the one model that query gives in a temporary table, so that
// the user's database is not written to.
func makeFit(ctx context.Context, conn *sqlx.Conn, name, query string) (*fit, error) {
	table := "auctiondb_" + name
	setup := keep(table, query)
	if _, err := conn.ExecContext(ctx, setup); err != nil {
		return nil, err
	}
	return readFit(ctx, conn, setup, "(SELECT model FROM "+table+")", "SELECT model FROM "+table)
}

func keep(table, query string) string {
	return "DROP TABLE IF EXISTS temp." + table + ";\nCREATE TEMP TABLE " + table + " AS\n" + query
}

func readFit(ctx context.Context, conn *sqlx.Conn, setup, ref, query string) (*fit, error) {
	var text string
	if err := conn.GetContext(ctx, &text, query); err != nil {
		return nil, err
	}
	m, err := model.Parse(text)
	return &fit{m, conn, setup, ref}, err
}

func (f *fit) ok() bool { return f != nil && f.Status() == "ok" }

func (f *fit) procurement() bool { return f.Side() == auction.Procurement }

// script is what a reader runs to repeat queries on f.
func (f *fit) script(queries ...string) string {
	return script(append([]string{f.setup}, queries...)...)
}

func script(statements ...string) string {
	return strings.TrimPrefix(strings.Join(statements, ";\n\n")+";", ";\n\n")
}

// warning returns the first warning that holds phrase, or "".
func (f *fit) warning(phrase string) string {
	for _, w := range f.Warnings() {
		if strings.Contains(w, phrase) {
			return w
		}
	}
	return ""
}

// A summary holds a model's pooled rows.
type summary map[string]estimate

func (s summary) get(name string) estimate {
	if e, found := s[name]; found {
		return e
	}
	return estimate{unknown, unknown, unknown}
}

func (f *fit) summaryQuery() string {
	return "SELECT name, value, lower, upper FROM model_summary(" + f.ref + ")\nWHERE n IS NULL AND type IS NULL"
}

func (f *fit) summary(ctx context.Context) (summary, error) {
	var rows []struct {
		Name string
		estimate
	}
	err := f.conn.SelectContext(ctx, &rows, f.summaryQuery())
	s := summary{}
	for _, row := range rows {
		s[row.Name] = row.estimate
	}
	return s, err
}

// pair writes one named argument, with the comma before it.
func pair(name, expression string) string { return ", " + sqltext.Literal(name) + ", " + expression }
