package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/auctiondb/auctiondb/internal/importer"
	"github.com/auctiondb/auctiondb/internal/output"
	"github.com/auctiondb/auctiondb/internal/sqltext"
	"github.com/auctiondb/auctiondb/internal/warehouse"
)

func (a *app) pullCommand() *cobra.Command {
	var (
		opts    warehouse.PullOptions
		from    string
		explain bool
	)
	cmd := &cobra.Command{
		Use:   "pull DB --from URL --query SQL",
		Short: "Summarise bids inside PostgreSQL, and store the summary",
		Long: `Count the bids of a query in fine buckets on the server, and store the small table
bid, n, weight, creating DB if needed. The query yields bid, n and any --by columns.
On sharded tables, let it yield the partition key too, so that the shards do the
counting. It only reads from the server. If it fails, nothing is changed.`,
		Example: `  auctiondb pull ads.db --from postgres://analyst@warehouse/ads --query "SELECT bid, n, shard FROM bids"
  auctiondb pull ads.db --query "SELECT auction, bid, n, region FROM bids" --by region --blocks 100
  auctiondb pull ads.db --query "SELECT * FROM bids WHERE auction % 1000 = 0" --rows --table sample`,
		Args: between(1, 1),
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVar(&from, "from", "", "the server's `URL` (default: from the PG* variables); keep the password in PGPASSWORD or ~/.pgpass")
	f.StringVar(&opts.Query, "query", "", "the `SQL` that yields the bids, or - for standard input")
	f.StringVar(&opts.Table, "table", "bids", "the table's `NAME`")
	f.StringVar(&opts.Side, "side", "", "sale if the highest bid wins (the default), procurement if the lowest does")
	f.StringSliceVar(&opts.By, "by", nil, "a `COLUMN` whose groups are summarised apart; may be repeated")
	f.IntVar(&opts.Blocks, "blocks", 0, "keep this `NUMBER` of random blocks of auctions apart, for intervals; needs the column auction")
	f.BoolVar(&opts.Rows, "rows", false, "copy the query's rows as they are")
	f.BoolVar(&opts.Append, "append", false, "add to a pulled table")
	f.BoolVar(&opts.Replace, "replace", false, "replace the table if it exists")
	f.StringVar(&opts.Shard, "shard", "", "the `COLUMN` that is the partition key (default: found among the query's columns)")
	f.IntVar(&opts.Bits, "bits", 0, "a bucket is 2^-`BITS` of its bids wide (default: 10, or finer if the first rows ask for it)")
	f.BoolVar(&explain, "explain", false, "print the SQL and the server's plan, and store nothing")
	cmd.RunE = action(func(ctx context.Context, args []string) error {
		if err := refuseAddresses("--from", args); err != nil {
			return err
		}
		if opts.Query == "-" {
			text, err := io.ReadAll(a.stdin)
			if opts.Query = string(text); err != nil {
				return err
			}
		}
		if err := opts.Validate(); err != nil {
			return usageError{err}
		}
		return withServer(ctx, from, func(server *warehouse.Server) error {
			if explain {
				return a.explainPull(ctx, server, opts)
			}
			return a.withNewDatabase(ctx, args[0], func(db *database) error { return a.pull(ctx, server, db, opts) })
		})
	})
	return cmd
}

func (a *app) explainPull(ctx context.Context, server *warehouse.Server, opts warehouse.PullOptions) error {
	sql, plan, notes, err := server.Explain(ctx, opts)
	if err != nil {
		return err
	}
	a.noteAll(notes)
	_, err = fmt.Fprint(a.stdout, output.Printable(sql+";\n\n"+plan))
	return err
}

func (a *app) pull(ctx context.Context, server *warehouse.Server, db *database, opts warehouse.PullOptions) error {
	result, err := server.Pull(ctx, db.Conn, opts)
	if err != nil {
		return err
	}
	switch a.noteAll(result.Notes); {
	case result.Stored == 0:
		a.notef("Left %s as it was.", opts.Table)
	case opts.Rows:
		a.notef("Copied %s into %s.", importer.Count(result.Read, "row"), opts.Table)
	default:
		blocks := ""
		if opts.Blocks > 0 {
			blocks = ", 'auction', block, 'boot', 999"
		}
		a.notef("Pulled %s as %s into %s (%s). Fit them with their weights:\n  SELECT gpv_fit(bid, n, 'weight', weight, 'side', '%[4]s'%s) FROM %s",
			importer.Count(result.Read, "bid"), importer.Count(result.Stored, "row"), opts.Table, result.Recorded, blocks, sqltext.Quote(opts.Table))
	}
	return nil
}
