package cli

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/auctiondb/auctiondb/internal/importer"
	"github.com/auctiondb/auctiondb/internal/tabular"
)

// importFlags holds the flags as typed, until options checks them.
type importFlags struct {
	importer.Options
	auction, bid              []string
	delimiter, decimal, dates string
}

func (a *app) importCommand() *cobra.Command {
	var flags importFlags
	cmd := &cobra.Command{
		Use:   "import DB FILE...",
		Short: "Load CSV, TSV, xlsx, Stata, Parquet or JSON files into a table",
		Long: `Load files of bids into a table, creating DB if needed. A FILE is CSV, TSV, xlsx,
Stata, Parquet, JSON or JSON Lines, may be gzipped, and is standard input if it is -.
The table starts with auction, bidder, bid and n, followed by the files' other
columns. If the import fails, nothing is changed.`,
		Example: `  auctiondb import bids.db timber.csv
  auctiondb import roads.db lettings.csv --side procurement --auction Contract --bid "Total Bid"
  auctiondb import roads.db pay-items.xlsx --side procurement --sum
  auctiondb import bids.db tracts.csv --plain --table tracts`,
		Args: between(2, math.MaxInt),
		RunE: action(func(ctx context.Context, args []string) error {
			opts, err := flags.options()
			if err != nil {
				return err
			}
			if slices.Contains([]string{".csv", ".tsv", ".xlsx", ".xls", ".dta", ".parquet", ".json", ".jsonl", ".gz"}, strings.ToLower(filepath.Ext(args[0]))) {
				return usagef("the database comes first, and %s looks like a file to import; expected: auctiondb import DB FILE", args[0])
			}
			return a.withNewDatabase(ctx, args[0], func(db *database) error {
				_, err := a.importFiles(ctx, db, args[1:], opts)
				return err
			})
		}),
	}
	flags.register(cmd)
	f := cmd.Flags()
	f.BoolVar(&flags.Plain, "plain", false, "load a table without bids, such as covariates")
	f.BoolVar(&flags.Append, "append", false, "add the rows to an imported table, unless it has loaded the file already")
	f.BoolVar(&flags.Replace, "replace", false, "replace the table if it exists")
	return cmd
}

// register adds the flags that say how to read a file of bids.
func (flags *importFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVar(&flags.Table, "table", "bids", "the table's `NAME`")
	f.StringVar(&flags.Side, "side", "", "sale if the highest bid wins (the default), procurement if the lowest does")
	f.StringArrayVar(&flags.auction, "auction", nil, "the `COLUMN` of auction ids, or several joined by commas (default: by its name)")
	f.StringArrayVar(&flags.bid, "bid", nil, "the `COLUMN` of bids, or with --wide several (default: by its name)")
	f.StringVar(&flags.Bidder, "bidder", "", "the `COLUMN` of bidders, or none (default: by its name)")
	f.StringVar(&flags.N, "n", "", "the `COLUMN` with the number of bidders, or none to count rows (default: by its name)")
	f.BoolVar(&flags.Wide, "wide", false, "the file has a row for each auction and a column for each bidder")
	f.BoolVar(&flags.Sum, "sum", false, "the file has a row for each pay item: add them up by auction and bidder")
	f.StringVar(&flags.EstimateBidder, "estimate-bidder", "", "the bidder's `NAME` that marks the engineer's estimate, or none (default: such as Eng Est)")
	f.BoolVar(&flags.SkipBad, "skip-bad", false, "set bad rows aside in the table auctiondb_refused, instead of stopping")
	f.StringVar(&flags.File.Sheet, "sheet", "", "the workbook's sheet, by `NAME` (default: the one with the table)")
	f.IntVar(&flags.File.Header, "header", 0, "the header's `LINE`, from 1 (default: detected)")
	f.StringVar(&flags.delimiter, "delimiter", "", "the `CHARACTER` between cells, or tab (default: detected)")
	f.StringVar(&flags.decimal, "decimal", "", "the decimal `MARK`, . or , (default: detected)")
	f.StringVar(&flags.dates, "dates", "", "the `ORDER` in dates such as 01/02/2024: dmy, mdy or ymd (default: detected)")
	f.StringVar(&flags.File.Encoding, "encoding", "", "the encoding's `NAME`, such as windows-1252 (default: utf-8)")
}

func (flags *importFlags) options() (importer.Options, error) {
	opts := flags.Options
	opts.Auction, opts.Bid = strings.Join(flags.auction, ","), strings.Join(flags.bid, ",")
	for order, name := range tabular.OrderNames {
		if name == flags.dates {
			opts.Dates = order
		}
	}
	if opts.Dates == 0 && flags.dates != "" {
		return opts, usagef("--dates is dmy, mdy or ymd, not %q", flags.dates)
	}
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
func (a *app) importFiles(ctx context.Context, db *database, paths []string, opts importer.Options) (importer.Result, error) {
	opts.Stdin, opts.Progress = a.stdin, db.progress.of("import")
	result, err := importer.Import(ctx, db.Conn, paths, opts)
	if db.progress.clear(); err != nil {
		return result, err
	}
	a.noteAll(result.Notes)
	if opts.Plain {
		a.notef("Imported %s into %s.", importer.Count(result.Rows, "row"), opts.Table)
		return result, nil
	}
	what := importer.Count(result.Rows, "bid")
	if result.Auctions > 0 {
		what += " in " + importer.Count(result.Auctions, "auction")
	}
	a.notef("Imported %s into %s (%s).", what, opts.Table, result.Side)
	return result, nil
}
