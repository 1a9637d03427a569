package cli

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/auctiondb/auctiondb/internal/importer"
)

// importFlags holds the flags as typed, until options checks them.
type importFlags struct {
	importer.Options
	delimiter, decimal string
}

func (a *app) importCommand() *cobra.Command {
	var flags importFlags
	cmd := &cobra.Command{
		Use:   "import DB FILE...",
		Short: "Load CSV or TSV files into a table",
		Long: `Load CSV or TSV files with one row per bid into a table, creating DB if needed.
The table starts with auction, bidder, bid and n, followed by the files' other
columns. Either every row is imported or none is.`,
		Example: `  auctiondb import bids.db timber.csv
  auctiondb import roads.db lettings.csv --side procurement --auction Contract --bid "Total Bid"
  auctiondb import bids.db tracts.csv --plain --table tracts`,
		Args: between(2, math.MaxInt),
		RunE: action(func(ctx context.Context, args []string) error {
			opts, err := flags.options()
			if err != nil {
				return err
			}
			if slices.Contains([]string{".csv", ".tsv"}, strings.ToLower(filepath.Ext(args[0]))) {
				return usagef("the database comes first, and %s looks like a file to import; expected: auctiondb import DB FILE", args[0])
			}
			return a.withNewDatabase(ctx, args[0], func(db *database) error { return a.importFiles(ctx, db, args[1:], opts) })
		}),
	}
	flags.register(cmd)
	return cmd
}

func (flags *importFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVar(&flags.Table, "table", "bids", "the table's `NAME`")
	f.StringVar(&flags.Side, "side", "", "sale if the highest bid wins (the default), procurement if the lowest does")
	f.StringVar(&flags.Auction, "auction", "", "the `COLUMN` of auction ids (default: by its name)")
	f.StringVar(&flags.Bid, "bid", "", "the `COLUMN` of bids (default: by its name)")
	f.StringVar(&flags.Bidder, "bidder", "", "the `COLUMN` of bidders, or none (default: by its name)")
	f.StringVar(&flags.N, "n", "", "the `COLUMN` with the number of bidders, or none to count rows (default: by its name)")
	f.BoolVar(&flags.Plain, "plain", false, "load a table without bids, such as covariates")
	f.BoolVar(&flags.Append, "append", false, "add the rows to an imported table")
	f.BoolVar(&flags.Replace, "replace", false, "replace the table if it exists")
	f.StringVar(&flags.delimiter, "delimiter", "", "the `CHARACTER` between cells, or tab (default: detected)")
	f.StringVar(&flags.decimal, "decimal", "", "the decimal `MARK`, . or , and allow separators between thousands")
	f.StringVar(&flags.File.Encoding, "encoding", "", "the encoding's `NAME`, such as windows-1252 (default: utf-8)")
}

func (flags *importFlags) options() (importer.Options, error) {
	opts := flags.Options
	switch d := []rune(flags.delimiter); {
	case len(d) == 0:
	case flags.delimiter == "tab", flags.delimiter == `\t`:
		opts.File.Delimiter = '\t'
	case len(d) == 1 && !strings.ContainsRune("\"\r\n", d[0]):
		opts.File.Delimiter = d[0]
	default:
		return opts, usagef("--delimiter is tab or one character other than a quote, not %q", flags.delimiter)
	}
	switch flags.decimal {
	case "":
	case ".", ",":
		opts.Decimal = flags.decimal[0]
	default:
		return opts, usagef("--decimal is . or , but not %q", flags.decimal)
	}
	if err := opts.Validate(); err != nil {
		return opts, usageError{err}
	}
	return opts, nil
}

// importFiles runs an import and tells the user what it chose and found.
func (a *app) importFiles(ctx context.Context, db *database, paths []string, opts importer.Options) error {
	result, err := importer.Import(ctx, db.Conn, paths, opts)
	if err != nil {
		return err
	}
	for _, note := range result.Notes {
		a.notef("note: %s", note)
	}
	if opts.Plain {
		a.notef("Imported %s into %s.", importer.Count(result.Rows, "row"), opts.Table)
		return nil
	}
	what := importer.Count(result.Rows, "bid")
	if result.Auctions > 0 {
		what += " in " + importer.Count(result.Auctions, "auction")
	}
	a.notef("Imported %s into %s (%s).", what, opts.Table, result.Side)
	return nil
}
