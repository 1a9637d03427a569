package cli

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/auctiondb/auctiondb/internal/demo"
	"github.com/auctiondb/auctiondb/internal/output"
	"github.com/auctiondb/auctiondb/internal/report"
)

// demoMark is the application id of a database that the demo made: "aDBd".
const demoMark = 0x61444264

func (a *app) demoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo [DIR]",
		Short: "Build a sample database in DIR (auctiondb-demo), show the main queries and write a report",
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
	if _, err := db.ExecContext(ctx, demo.View); err != nil {
		return err
	}
	opts := report.Options{Title: "Simulated timber sales", Table: "sales", Side: "sale",
		X: []string{"ln(volume)"}, I: []string{"forest"}, By: "region", Boot: report.DefaultBoot}
	if err := a.writeReport(ctx, db, opts, filepath.Join(filepath.Dir(path), "report.html")); err != nil {
		return err
	}
	a.notef("\nOpen that page in a browser. The database is %s. Next:\n  auctiondb shell %[1]s\n"+
		"  auctiondb report my-bids.xlsx --side sale -o report.html", path)
	return nil
}
