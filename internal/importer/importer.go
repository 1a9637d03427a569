// Package importer loads files into a table and records it in the catalog.
//
// It walks through the files twice. The survey checks every cell, settles each
// column's type and counts each auction's rows; the load then writes finished rows.
// Neither holds the rows in memory, and both run inside one transaction.
package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/store"
	"github.com/auctiondb/auctiondb/internal/tabular"
)

// Options are the flags of the import command.
type Options struct {
	Table string
	Side  string // store.Sale, store.Procurement, or empty if the user did not say

	// These name the file's columns. Empty means to recognise the column, and
	// "none" that there is none. Auction, and Bid with Wide, may list several.
	Auction, Bidder, Bid, N string
	// EstimateBidder is the bidder whose rows are the estimate. It too may be empty or "none".
	EstimateBidder string

	Wide, Sum, Plain         bool
	Append, Replace, SkipBad bool

	Decimal byte          // '.', ',', or 0 if the user did not say
	Dates   tabular.Order // or 0
	File    tabular.Options

	Stdin    io.Reader             // the file named "-"
	Progress func(done, total int) // may be nil
}

func (o Options) destination() store.Destination {
	return store.Destination{Table: o.Table, Side: o.Side, Append: o.Append, Replace: o.Replace}
}

// Validate returns an error for options that make no sense whatever the files hold.
func (o Options) Validate() error {
	if err := o.destination().Validate(); err != nil {
		return err
	}
	switch {
	case o.Plain && (o.Side+o.Auction+o.Bidder+o.Bid+o.N+o.EstimateBidder != "" || o.Wide || o.Sum):
		return errors.New("a --plain table has no bids, so leave out --side, --auction, --bidder, --bid, --n, --wide, --sum and --estimate-bidder")
	case o.Wide && o.Bidder != "":
		return errors.New("with --wide the columns are the bidders, so leave out --bidder; --bid lists those columns")
	case o.File.Header < 0:
		return errors.New("--header counts lines from 1")
	}
	return tabular.CheckEncoding(o.File.Encoding)
}

// A Result describes a finished import.
type Result struct {
	Rows     int
	Auctions int      // 0 where there are no auction ids
	Repeats  int      // rows whose bidder has already bid in that auction
	Side     string   // empty for a plain table
	Notes    []string // what was chosen, and what the user should know about the data
}

// Import loads the files at paths into one table. On an error the database is
// as it was. The connection must not be in a transaction.
func Import(ctx context.Context, conn *sqlx.Conn, paths []string, opts Options) (Result, error) {
	if err := opts.Validate(); err != nil {
		return Result{}, err
	}
	if len(paths) == 0 {
		return Result{}, errors.New("no files to import")
	}
	var sources []*source
	for _, path := range paths {
		file, err := tabular.Open(ctx, path, opts.Stdin)
		if err != nil {
			return Result{}, err
		}
		defer func() { _ = file.Close() }()
		if i := slices.IndexFunc(sources, func(s *source) bool { return s.file.SHA256 == file.SHA256 }); i >= 0 {
			return Result{}, fmt.Errorf("%s: the file is the same as %s; name it once", file.Name, sources[i].file.Name)
		}
		sources = append(sources, &source{file: file, marks: marks{decimal: cmp.Or(opts.Decimal, '.'), stated: opts.Decimal != 0}})
	}
	var result Result
	err := store.Transaction(ctx, conn, func() (err error) {
		result, err = run(ctx, conn, sources, opts)
		return err
	})
	return result, err
}

func run(ctx context.Context, conn *sqlx.Conn, sources []*source, opts Options) (Result, error) {
	old, err := findTarget(ctx, conn, opts)
	if err != nil {
		return Result{}, err
	}
	var skipped []string
	if old != nil {
		if sources, skipped, err = old.unseen(ctx, conn, sources, opts); err != nil || len(sources) == 0 {
			return Result{Side: old.Side, Notes: skipped}, err
		}
	}
	s, err := surveyAll(sources, opts)
	if err != nil {
		return Result{}, err
	}
	defer s.repeats.close()
	if old != nil {
		if err := old.admit(ctx, conn, s); err != nil {
			return Result{}, err
		}
	}
	side, err := s.settleSide(old)
	if err != nil {
		return Result{}, err
	}
	if err := write(ctx, conn, s, old, side); err != nil {
		return Result{}, err
	}
	if err := s.noteQuality(); err != nil {
		return Result{}, err
	}
	return Result{Rows: s.rows, Auctions: s.countAuctions(), Repeats: s.repeats.bidders.count, Side: side, Notes: append(skipped, s.notes...)}, nil
}

// Count writes a number of things, as in "1 bid" and "60,758 bids".
func Count(n int, noun string) string {
	digits := fmt.Sprint(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if n != 1 {
		noun += "s"
	}
	return digits + " " + noun
}
