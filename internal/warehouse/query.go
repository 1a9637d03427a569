package warehouse

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/auctiondb/auctiondb/internal/store"
)

// A query is the user's SQL and the columns that it yields.
type query struct {
	text   string
	fields []field
}

type field struct {
	name string
	oid  uint32
}

func (s *Server) describeQuery(ctx context.Context, text string) (*query, error) {
	q := &query{text: strings.TrimRight(text, "; \t\r\n")}
	description, err := s.conn.PgConn().Prepare(ctx, "", q.text, nil)
	if err != nil {
		return nil, s.explain(err)
	}
	for _, f := range description.Fields {
		if q.find(f.Name) != nil {
			return nil, fmt.Errorf("the query has two columns named %q; rename one with AS", f.Name)
		}
		q.fields = append(q.fields, field{f.Name, f.DataTypeOID})
	}
	if q.fields == nil || len(description.ParamOIDs) > 0 {
		return nil, errors.New("--query must be one SELECT, without parameters such as $1")
	}
	return q, nil
}

// from makes the query a table named q. The line break ends a trailing comment.
func (q *query) from() string { return "FROM (\n" + q.text + "\n) AS q" }

// find ignores case, as SQLite does.
func (q *query) find(name string) *field {
	if i := slices.IndexFunc(q.fields, func(f field) bool { return strings.EqualFold(f.name, name) }); i >= 0 {
		return &q.fields[i]
	}
	return nil
}

func (q *query) need(name, purpose string) (field, error) {
	if f := q.find(name); f != nil {
		return *f, nil
	}
	return field{}, fmt.Errorf("the query has no column %q, %s; it has %s: add it, or name one so with AS", name, purpose, list(q.fields))
}

func (q *query) needNumber(name, purpose string) (field, error) {
	f, err := q.need(name, purpose)
	if err == nil && !f.isInteger() && !f.isFloat() && f.oid != pgtype.NumericOID {
		err = fmt.Errorf("the column %q is not of a numeric type; cast it in the query, as in %[1]s::numeric AS %[1]s", name)
	}
	return f, err
}

func list(fields []field) string {
	quoted := make([]string, len(fields))
	for i, f := range fields {
		quoted[i] = strconv.Quote(f.name)
	}
	return strings.Join(quoted, ", ")
}

func (f field) sql() string { return "q." + quote(f.name) }

func (f field) isInteger() bool {
	return f.oid == pgtype.Int2OID || f.oid == pgtype.Int4OID || f.oid == pgtype.Int8OID
}

func (f field) isFloat() bool { return f.oid == pgtype.Float4OID || f.oid == pgtype.Float8OID }

// column gives the field's type in SQLite.
func (f field) column() store.Column {
	switch {
	case f.isInteger(), f.oid == pgtype.BoolOID:
		return store.Column{Name: f.name, Type: "INTEGER"}
	case f.isFloat():
		return store.Column{Name: f.name, Type: "REAL"}
	case f.oid == pgtype.NumericOID, f.oid == pgtype.ByteaOID:
		return store.Column{Name: f.name} // any type would round a long id
	}
	return store.Column{Name: f.name, Type: "TEXT"}
}

// value turns the server's text into a value for SQLite.
func (f field) value(raw []byte) (any, error) {
	switch {
	case raw == nil:
		return nil, nil
	case f.isInteger():
		return strconv.ParseInt(string(raw), 10, 64)
	case f.oid == pgtype.BoolOID:
		return raw[0] == 't', nil
	case f.oid == pgtype.ByteaOID:
		return hex.DecodeString(string(raw[2:]))
	case f.oid == pgtype.NumericOID:
		if whole, err := strconv.ParseInt(string(raw), 10, 64); err == nil {
			return whole, nil
		} else if errors.Is(err, strconv.ErrRange) && !slices.Contains(raw, '.') {
			return string(raw), nil
		}
	case !f.isFloat():
		return string(raw), nil
	}
	number, err := strconv.ParseFloat(string(raw), 64)
	if err != nil || math.IsNaN(number) {
		return nil, fmt.Errorf("the column %q holds %.30s, which SQLite cannot store; leave those rows out with WHERE, or make them NULL", f.name, raw)
	}
	return number, nil
}

// stream calls each with the text of every row, which lasts only for the call. If
// each fails, the server is told to stop.
func (s *Server) stream(ctx context.Context, sql string, each func(row [][]byte) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	rows := s.conn.PgConn().ExecParams(ctx, sql, nil, nil, nil, nil)
	for rows.NextRow() {
		if err := each(rows.Values()); err != nil {
			cancel()
			_, _ = rows.Close() // with the cancellation as its error
			return err
		}
	}
	_, err := rows.Close()
	return s.explain(err)
}
