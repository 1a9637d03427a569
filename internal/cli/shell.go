package cli

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/auctiondb/auctiondb/internal/output"
	"github.com/auctiondb/auctiondb/internal/shell"
)

func (a *app) shellCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "shell DB",
		Short: "Type SQL at a prompt, with history and completion",
		Long: `Type SQL with every auctiondb function; .help lists the shell's own commands.
DB must exist, or be :memory:. If standard input is not a terminal, it is run as a script.
AUCTIONDB_HISTORY names the file that keeps the history, or is off.`,
		Example: `  auctiondb shell bids.db
  auctiondb shell bids.db < analysis.sql`,
		Args: between(1, 1),
		RunE: action(func(ctx context.Context, args []string) error {
			return a.withDatabase(ctx, args[0], func(db *database) error {
				return shell.Run(ctx, shellDatabase{db}, a.stdin, a.stdout, a.stderr)
			})
		}),
	}
}

// shellDatabase makes a database a shell.Database.
type shellDatabase struct{ *database }

func (db shellDatabase) Run(ctx context.Context, statement string, p *output.Printer) error {
	return db.runOne(ctx, statement, nil, p)
}

func (db shellDatabase) InTransaction() bool { return db.inTransaction() }

func (db shellDatabase) Explain(ctx context.Context, w io.Writer, name string) error {
	return db.explainFunctions(ctx, w, name)
}
