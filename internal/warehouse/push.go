package warehouse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/auctiondb/auctiondb/core/model"
)

// pushMark starts the comment on whatever Push makes. Later releases must know it too.
const pushMark = "auctiondb push: "

// ErrUnknownOutcome is wrapped by the error of a push whose COMMIT got no answer.
var ErrUnknownOutcome = errors.New("it is unknown whether the model was pushed")

// PushOptions say where a model goes.
type PushOptions struct {
	// Name starts the names of the table and the function. The default is the model's.
	Name string
	// Schema is by default the first on the search path.
	Schema string
	// Replace allows replacing what an earlier push made.
	Replace bool
}

// A Parcel is a model that is ready to be pushed.
type Parcel struct {
	options         PushOptions
	table, function string
	about           string
	formula         *formula
}

// Pack checks all that can be checked of a push without a server.
func Pack(name string, m *model.Model, options PushOptions) (*Parcel, error) {
	stem := cmp.Or(options.Name, name)
	p := &Parcel{options: options, table: stem + "_points", function: stem + "_value", about: fmt.Sprintf("the %s model %q", m.Kind(), name)}
	rule, err := m.Rule()
	if err == nil {
		p.formula, err = newFormula(rule)
	}
	err = cmp.Or(err, checkIdentifier(p.table, "choose another with --name"), checkIdentifier(options.Schema, "check --schema"))
	if err != nil {
		return nil, fmt.Errorf("cannot push the model %q: %w", name, err)
	}
	return p, nil
}

// Pushed describes what a push made. Names are written as SQL needs them.
type Pushed struct {
	Table, Function string
	// Arguments are the function's, with their types.
	Arguments string
	// Example is a query that calls the function.
	Example string
	Points  int64
	// Replaced says that there was a function before, and Dropped that its arguments
	// differed, so that its grants are gone.
	Replaced, Dropped bool
}

// Push writes a table of the model's points and a function that gives the value
// behind a bid, in one transaction.
func (s *Server) Push(ctx context.Context, p *Parcel) (*Pushed, error) {
	tx, err := s.begin(ctx, pgx.TxOptions{IsoLevel: pgx.ReadCommitted})
	if err != nil {
		return nil, err
	}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
		defer cancel()
		_ = tx.Rollback(ctx) // if this fails, the connection is closed, to the same effect
	}()
	pushed, err := p.write(ctx, tx)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, s.explain(err)
	}
	// To interrupt a COMMIT would only hide its outcome.
	if err = tx.Commit(context.WithoutCancel(ctx)); err != nil && s.conn.IsClosed() {
		return nil, fmt.Errorf("lost the connection to %s during COMMIT (%w), so %w; run the command again with --replace", s, err, ErrUnknownOutcome)
	} else if err != nil {
		return nil, s.explain(err)
	}
	return pushed, nil
}

func (p *Parcel) write(ctx context.Context, tx pgx.Tx) (*Pushed, error) {
	site, err := p.survey(ctx, tx)
	if err != nil {
		return nil, err
	}
	pushed := &Pushed{Table: site.table, Function: site.function, Example: p.formula.example(site.function), Replaced: site.hasFunction, Dropped: site.outdated != nil}
	if pushed.Arguments, err = p.writeFunction(ctx, tx, site); err == nil {
		pushed.Points, err = p.writeTable(ctx, tx, site)
	}
	return pushed, err
}

func (p *Parcel) writeFunction(ctx context.Context, tx pgx.Tx, site *pushSite) (arguments string, err error) {
	for _, signature := range site.outdated {
		_, err := tx.Exec(ctx, "DROP FUNCTION "+signature)
		if refusal, is := errors.AsType[*pgconn.PgError](err); is && refusal.Code == "2BP01" {
			return "", fmt.Errorf("this model's covariates differ from those of %s, which is in use (%s); drop what uses it, or choose another --name",
				site.function, strings.ReplaceAll(refusal.Detail, "\n", "; "))
		} else if err != nil {
			return "", err
		}
	}
	create, kinds := "CREATE", []string{}
	if site.hasFunction {
		create = "CREATE OR REPLACE"
	}
	for _, parameter := range p.formula.parameters {
		kinds = append(kinds, parameter.kind)
	}
	signature := site.function + "(" + strings.Join(kinds, ", ") + ")"
	// STRICT would keep an expression with CASE from being inlined.
	_, err = tx.Exec(ctx, fmt.Sprintf("%s FUNCTION %s(%s) RETURNS float8 LANGUAGE sql IMMUTABLE PARALLEL SAFE AS %s; COMMENT ON FUNCTION %s IS %s",
		create, site.function, p.formula.declaration(), escaped(p.formula.body()),
		signature, escaped(pushMark+"the value behind a bid (in procurement, the cost) under "+p.about)))
	if err == nil {
		err = tx.QueryRow(ctx, "SELECT pg_get_function_arguments($1::text::regprocedure)", signature).Scan(&arguments)
	}
	return arguments, err
}

func (p *Parcel) writeTable(ctx context.Context, tx pgx.Tx, site *pushSite) (points int64, err error) {
	prepare := "CREATE TABLE " + site.table + " (n int NOT NULL, bid float8 NOT NULL, value float8 NOT NULL)"
	if site.hasTable {
		prepare = "DELETE FROM " + site.table // unlike TRUNCATE, this lets readers go on
	}
	comment := escaped(pushMark + "bids and their values at the centre of the index, under " + p.about)
	if _, err := tx.Exec(ctx, prepare+"; COMMENT ON TABLE "+site.table+" IS "+comment); err != nil {
		return 0, err
	}
	var rows [][]any
	rule := p.formula.rule
	for _, line := range rule.Lines {
		for _, n := range line.Counts {
			for k, bid := range line.Bids {
				rows = append(rows, []any{n, rule.Sign*bid + 0, rule.Sign*max(line.Values[k], bid) + 0})
			}
		}
	}
	return tx.CopyFrom(ctx, pgx.Identifier{site.schema, p.table}, []string{"n", "bid", "value"}, pgx.CopyFromRows(rows))
}

// example calls the function on a table with a column for each covariate.
func (f *formula) example(function string) string {
	arguments := "bid, n"
	for _, p := range f.parameters[2:] {
		if arguments += ", " + quote(p.name) + " => " + quote(p.name[len("x."):]); p.kind == "text" {
			arguments += "::text"
		}
	}
	return fmt.Sprintf("SELECT bid, %s(%s) AS value FROM bids;", function, arguments)
}
