package cli

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/auctiondb/auctiondb/internal/output"
	"github.com/auctiondb/auctiondb/internal/report"
)

type reportFlags struct {
	report.Options
	reading     importFlags
	file        string
	sellerValue float64
}

func (a *app) reportCommand() *cobra.Command {
	var flags reportFlags
	cmd := &cobra.Command{
		Use:   "report DB|FILE... -o FILE.html",
		Short: "Write a page of findings, figures and checks",
		Long: `Analyse a table of bids, and write one HTML page that needs no network. Give a
database, which is left unchanged, or any files that import reads.`,
		Example: `  auctiondb report bids.xlsx --side procurement -o report.html
  auctiondb report timber.db --x "ln(adv_value)" --i forest --by state -o timber.html`,
		Args: between(1, math.MaxInt),
	}
	f := cmd.Flags()
	f.StringVarP(&flags.file, "output", "o", "", "the page's `FILE`")
	f.StringArrayVar(&flags.X, "x", nil, "a numeric covariate as a SQL `EXPR`, or none; may be repeated (default: the logarithm of a column such as estimate)")
	f.StringArrayVar(&flags.I, "i", nil, "a `COLUMN` of categories, as a covariate; may be repeated")
	f.StringVar(&flags.By, "by", "", "compare the groups of this `COLUMN`")
	f.Float64Var(&flags.sellerValue, "seller-value", 0, "the `AMOUNT` that an unsold lot is worth, or that not awarding costs, in a typical auction")
	f.IntVar(&flags.Boot, "boot", report.DefaultBoot, "bootstrap `DRAWS` for intervals, or 0 for none")
	f.StringVar(&flags.Title, "title", "", "the page's `TITLE` (default: from the file's name)")
	own := []string{"table", "side"}
	f.VisitAll(func(flag *pflag.Flag) { own = append(own, flag.Name) })
	flags.reading.register(cmd)
	cmd.RunE = action(func(ctx context.Context, args []string) (err error) {
		if flags.SellerValue, err = amount(f, "seller-value", flags.sellerValue); err != nil {
			return err
		}
		fromDatabase := isDatabase(args[0])
		f.Visit(func(flag *pflag.Flag) {
			if fromDatabase && !slices.Contains(own, flag.Name) {
				err = usagef("--%s says how to read a file, but %s is a database", flag.Name, args[0])
			}
		})
		if err != nil {
			return err
		}
		return a.report(ctx, args, fromDatabase, flags)
	})
	return cmd
}

// amount returns nil if the flag was not given.
func amount(f *pflag.FlagSet, name string, value float64) (*float64, error) {
	switch {
	case !f.Changed(name):
		return nil, nil
	case math.IsNaN(value) || math.IsInf(value, 0):
		return nil, usagef("--%s must be a finite number", name)
	}
	return &value, nil
}

// isDatabase looks only into regular files, since reading a pipe would use it up.
func isDatabase(path string) bool {
	const magic = "SQLite format 3\x00"
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return path == memory || slices.Contains([]string{".db", ".sqlite", ".sqlite3"}, strings.ToLower(filepath.Ext(path)))
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	start := make([]byte, len(magic))
	_, err = io.ReadFull(file, start)
	return err == nil && string(start) == magic
}

func (a *app) report(ctx context.Context, paths []string, fromDatabase bool, flags reportFlags) error {
	reading, err := flags.reading.options()
	switch ending := strings.ToLower(filepath.Ext(flags.file)); {
	case err != nil:
		return err
	case flags.file == "":
		return usagef("name the page to write, as in -o report.html")
	case slices.ContainsFunc(paths, func(path string) bool { return sameFile(path, flags.file) }):
		return usagef("-o would overwrite %s; choose another file", flags.file)
	case ending != ".html" && ending != ".htm" && ending != "":
		return usagef("a report is a web page, so -o must end in .html; for a PDF, print it from a browser")
	case fromDatabase && len(paths) > 1:
		return usagef("give one database, or files to import, but not both")
	case flags.Boot < 0:
		return usagef("--boot is a number of draws, or 0 for no intervals")
	}
	opts := flags.Options
	opts.Table, opts.Side = reading.Table, reading.Side
	if opts.Title == "" {
		if opts.Title = "Bids in " + filepath.Base(paths[0]); paths[0] == "-" {
			opts.Title = "Bids"
		} else if len(paths) > 1 {
			opts.Title += fmt.Sprintf(" and %d more", len(paths)-1)
		}
	}
	if fromDatabase {
		return a.withDatabase(ctx, paths[0], func(db *database) error { return a.writeReport(ctx, db, opts, flags.file) })
	}
	return a.withDatabase(ctx, memory, func(db *database) error {
		result, err := a.importFiles(ctx, db, paths, reading)
		if err != nil {
			return err
		}
		for i := range result.Notes { // the page is for others, who need not see the folders
			for _, path := range paths {
				result.Notes[i] = strings.ReplaceAll(result.Notes[i], path, filepath.Base(path))
			}
		}
		opts.Imported = &result
		return a.writeReport(ctx, db, opts, flags.file)
	})
}

func (a *app) writeReport(ctx context.Context, db *database, opts report.Options, path string) error {
	var page *report.Page
	write := func(w io.Writer) (err error) {
		page, err = report.Build(ctx, db.Conn, opts)
		if db.progress.clear(); err != nil {
			return err
		}
		return page.Write(w)
	}
	var err error
	if path == "-" {
		err = write(a.stdout)
	} else {
		err = output.WriteFile(path, write)
	}
	if err != nil {
		return err
	}
	a.notef("%s\nWrote %s.", strings.Join(page.Digest(), "\n"), path)
	return nil
}
