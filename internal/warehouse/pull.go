package warehouse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/store"
	"github.com/auctiondb/auctiondb/schema"
)

const maxBlocks = 1000

// PullOptions are the flags of the pull command.
type PullOptions struct {
	store.Destination
	Query  string
	Rows   bool     // copy the rows instead of summarising them
	By     []string // columns whose groups are summarised apart
	Blocks int      // random blocks of auctions to keep apart, or 0
	Shard  string   // the partition key, or empty to look for it
	Bits   int      // a bucket is 2^-Bits of its bids wide; 0 chooses from the data
}

// Validate returns an error for options that make no sense whatever the server holds.
func (o PullOptions) Validate() error {
	switch {
	case strings.TrimSpace(o.Query) == "":
		return errors.New(`--query is needed, as in --query "SELECT bid, n FROM bids"`)
	case o.Rows && (o.By != nil || o.Blocks != 0 || o.Shard != "" || o.Bits != 0):
		return errors.New("--rows copies the query's rows as they are, so leave out --by, --blocks, --shard and --bits")
	case o.Blocks != 0 && (o.Blocks < 10 || o.Blocks > maxBlocks):
		return fmt.Errorf("--blocks is from 10 to %d; 100 serves most intervals", maxBlocks)
	case o.Bits != 0 && (o.Bits < minBits || o.Bits > maxBits):
		return fmt.Errorf("--bits is from %d to %d; leave it out to choose from the data", minBits, maxBits)
	}
	taken := []string{"bid", "n", "weight", "block"}
	for _, name := range o.By {
		if slices.Contains(taken, strings.ToLower(name)) {
			return fmt.Errorf("the summary already has a column %q; leave it out of --by, or rename it in the query with AS", name)
		}
		taken = append(taken, strings.ToLower(name))
	}
	return o.Destination.Validate()
}

// A PullResult describes a finished pull.
type PullResult struct {
	Read     int    // rows of the query
	Stored   int    // rows that stand for them; 0 if the database is unchanged
	Recorded string // the table's side, or empty if it has no bids
	Notes    []string
}

// A pull is one run of the command, inside a read-only transaction on the server.
type pull struct {
	PullOptions
	PullResult
	server *Server
	query  *query
	local  *sqlx.Conn
}

func (p *pull) notef(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}

// read runs work in a transaction that sees one snapshot and cannot write.
func (s *Server) read(ctx context.Context, opts PullOptions, work func(*pull) error) (PullResult, error) {
	if err := opts.Validate(); err != nil {
		return PullResult{}, err
	}
	tx, err := s.begin(ctx, pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly})
	if err != nil {
		return PullResult{}, err
	}
	defer func() { _ = tx.Rollback(ctx) }() // it wrote nothing
	p := &pull{PullOptions: opts, server: s}
	err = p.exec(ctx, `SET LOCAL DateStyle = ISO; SET LOCAL bytea_output = hex; SET LOCAL enable_partitionwise_aggregate = on`)
	if err == nil {
		p.query, err = s.describeQuery(ctx, opts.Query)
	}
	if err == nil {
		err = work(p)
	}
	return p.PullResult, err
}

func (p *pull) exec(ctx context.Context, script string) error {
	_, err := p.server.conn.Exec(ctx, script)
	return p.server.explain(err)
}

// Pull stores a summary of a query's bids, or its rows, in a table of the local database.
// On an error that database is as it was.
func (s *Server) Pull(ctx context.Context, local *sqlx.Conn, opts PullOptions) (PullResult, error) {
	return s.read(ctx, opts, func(p *pull) error {
		if p.local = local; opts.Rows {
			return p.copyRows(ctx)
		}
		return p.summarise(ctx)
	})
}

// Explain returns the SQL that Pull would run, the server's plan for it, and Pull's notes on that plan.
func (s *Server) Explain(ctx context.Context, opts PullOptions) (sql, plan string, notes []string, err error) {
	result, err := s.read(ctx, opts, func(p *pull) error {
		if sql = p.query.text; !opts.Rows {
			summary, err := p.newSummary()
			if err == nil {
				err = p.plan(ctx, summary, 0)
			}
			if err != nil {
				return err
			}
			sql = summary.sql()
		}
		plan, err = p.explain(ctx, sql)
		return err
	})
	return sql, plan, result.Notes, err
}

// findTable returns the table to append these columns to, or nil if one is to be made.
func (p *pull) findTable(ctx context.Context, columns []store.Column) (*schema.Dataset, error) {
	old, err := p.Find(ctx, p.local)
	switch {
	case old == nil:
		return nil, err
	case old.Summary && p.Rows:
		return nil, fmt.Errorf("%q is a summary; leave out --rows, or choose another --table", old.Name)
	case !old.Summary && !p.Rows:
		return nil, fmt.Errorf("%q holds single rows, and cannot take a summary; add --rows, or choose another --table", old.Name)
	}
	existing, err := p.Columns(ctx, p.local)
	has, wants := names(existing), names(columns)
	unknown := func(name string) bool {
		return !slices.ContainsFunc(has, func(other string) bool { return strings.EqualFold(name, other) })
	}
	if err == nil && (len(has) != len(wants) || slices.ContainsFunc(wants, unknown)) {
		err = fmt.Errorf("%q has the columns %s, and this pull gives %s; pull as before, or choose another --table",
			old.Name, strings.Join(has, ", "), strings.Join(wants, ", "))
	}
	return old, err
}

func names(columns []store.Column) []string {
	list := make([]string, len(columns))
	for i, c := range columns {
		list[i] = c.Name
	}
	return list
}

var errUnchanged = errors.New("nothing to add")

// write makes the table unless it is to be appended to, lets fill add to it, and records the source.
func (p *pull) write(ctx context.Context, columns []store.Column, fill func() (store.Source, error)) error {
	err := store.Transaction(ctx, p.local, func() error {
		old, err := p.findTable(ctx, columns)
		if err == nil && old == nil {
			err = p.create(ctx, columns)
		}
		if err != nil {
			return err
		}
		source, err := fill()
		switch {
		case err != nil:
			return err
		case old == nil && p.Read == 0:
			return errors.New("the query gives no rows; check its WHERE")
		case old != nil:
			p.Recorded = old.Side
			if err := p.checkNew(ctx, source); err != nil {
				return err
			}
		}
		return p.Record(ctx, p.local, source)
	})
	if errors.Is(err, errUnchanged) {
		p.Stored = 0
		return nil
	}
	return err
}

func (p *pull) create(ctx context.Context, columns []store.Column) error {
	if given := p.Side; given != "" || p.query.find("bid") != nil {
		if p.Recorded = cmp.Or(given, store.Sale); given == "" {
			p.notef("recorded as a sale, where the highest bid wins; if the lowest wins, pull again with --side procurement --replace")
		}
	}
	return p.Create(ctx, p.local, columns, p.Recorded, p.query.find("n") != nil)
}

// checkNew keeps a repeated command from counting its bids twice.
func (p *pull) checkNew(ctx context.Context, source store.Source) error {
	if p.Read == 0 {
		p.notef("the query gives no rows")
		return errUnchanged
	}
	earlier, err := p.Sources(ctx, p.local)
	if i := slices.IndexFunc(earlier, func(s store.Source) bool { return s.SHA256 == source.SHA256 }); i >= 0 {
		p.notef("skipped, since exactly these rows were pulled at %s; to add them again, delete that row in auctiondb_sources", earlier[i].At)
		return errUnchanged
	}
	return err
}
