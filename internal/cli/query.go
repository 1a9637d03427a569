package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/auctiondb/auctiondb/internal/output"
)

type queryFlags struct {
	format, file string
	params       []string
}

func (a *app) queryCommand() *cobra.Command {
	var flags queryFlags
	cmd := &cobra.Command{
		Use:   "query DB SQL",
		Short: "Run SQL and print its results",
		Long: `Run SQL with every auctiondb function, and print each statement's result.
DB may be :memory:. If SQL is -, it is read from standard input.`,
		Example: `  auctiondb query bids.db "SELECT auction, bid, gpv_value(bid, n) AS value FROM bids" -o values.csv
  auctiondb query bids.db "SELECT * FROM bids WHERE n = :n" --param n=3 --format json
  auctiondb query bids.db - < analysis.sql`,
		Args: between(2, 2),
		RunE: action(func(ctx context.Context, args []string) error { return a.query(ctx, args[0], args[1], flags) }),
	}
	f := cmd.Flags()
	f.StringVar(&flags.format, "format", "", "table, csv, json, markdown or xlsx (default: by the ending of -o, or table)")
	f.StringVarP(&flags.file, "output", "o", "", "write to this `FILE`, replacing it only if the SQL succeeds")
	f.StringArrayVar(&flags.params, "param", nil, "give :NAME a value, as `NAME=VALUE`; may be repeated")
	return cmd
}

func (a *app) query(ctx context.Context, path, script string, flags queryFlags) error {
	if flags.file == "-" {
		flags.file = ""
	}
	format, err := output.ChooseFormat(flags.format, flags.file)
	if err != nil {
		return usageError{err}
	}
	if sameFile(path, flags.file) {
		return usagef("-o would overwrite the database; choose another file")
	}
	params, err := parseParams(flags.params)
	if err != nil {
		return err
	}
	if script == "-" {
		if script, err = readAll(ctx, a.stdin); err != nil {
			return err
		}
	}
	return a.withDatabase(ctx, path, func(db *database) error {
		run := func(out io.Writer) error {
			if format == output.XLSX && output.IsTerminal(out) {
				return usagef("a workbook cannot be shown in a terminal; write it to a file with -o FILE.xlsx")
			}
			p := &output.Printer{Format: format, Out: output.Guard(ctx, out), Notes: a.stderr}
			err := db.runScript(ctx, script, params, p)
			if err == nil {
				err = p.Flush()
			}
			return errors.Join(err, p.Close())
		}
		if flags.file == "" {
			return run(a.stdout)
		}
		return output.WriteFile(flags.file, run)
	})
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// readAll reads text without its byte-order mark, and gives up on Ctrl-C.
func readAll(ctx context.Context, r io.Reader) (string, error) {
	var text []byte
	done := make(chan error, 1)
	go func() {
		var err error
		text, err = io.ReadAll(r)
		done <- err
	}()
	select {
	case err := <-done:
		return strings.TrimPrefix(string(text), "\ufeff"), err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}
