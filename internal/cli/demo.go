package cli

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/auctiondb/auctiondb/internal/demo"
	"github.com/auctiondb/auctiondb/internal/output"
)

// demoMark is the application id of a database that the demo made: "aDBd".
const demoMark = 0x61444264

func (a *app) demoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo [DIR]",
		Short: "Build a sample database in DIR (auctiondb-demo) and show the main queries",
		Args:  between(0, 1),
		RunE: action(func(ctx context.Context, args []string) error {
			dir := append(args, "auctiondb-demo")[0]
			if err := os.MkdirAll(dir, 0o755); err != nil {
				return err
			}
			path := filepath.Join(dir, "demo.db")
			return a.withNewDatabase(ctx, path, func(db *database) error { return a.runDemo(ctx, db, path) })
		}),
	}
}

func (a *app) runDemo(ctx context.Context, db *database, path string) error {
	var mark, objects int
	err := db.QueryRowContext(ctx, `SELECT application_id, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id`).Scan(&mark, &objects)
	printer := &output.Printer{Format: output.Table, Out: a.stdout, Notes: a.stderr}
	switch {
	case err != nil:
		return err
	case objects == 0:
		script := fmt.Sprintf("BEGIN; PRAGMA application_id = %d;\n%s\nCOMMIT", demoMark, demo.Sample)
		if err := db.runScript(ctx, script, nil, printer); err != nil {
			return err
		}
	case mark != demoMark:
		return fmt.Errorf("%s was not made by the demo, and is left as it is; name another folder", path)
	}
	for i, step := range demo.Tour {
		if _, err := fmt.Fprintf(a.stdout, "-- %d. %s\n%s;\n", i+1, step.Title, step.SQL); err != nil {
			return err
		}
		own := *printer // a used printer would start with a blank line
		if err := db.runScript(ctx, step.SQL, nil, &own); err != nil {
			return err
		}
		if _, err := fmt.Fprintln(a.stdout); err != nil {
			return err
		}
	}
	a.notef("The database is %s. Next:\n  auctiondb query %[1]s \"SELECT * FROM model_outcomes('timber', 'points', 10)\"\n"+
		"  auctiondb import my.db my-bids.csv\n  auctiondb functions", path)
	return nil
}
