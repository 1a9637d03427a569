package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/auctiondb/auctiondb/internal/importer"
	"github.com/auctiondb/auctiondb/schema"
)

func (a *app) migrateCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "migrate DB",
		Short: "Create or upgrade the auctiondb_ tables of a database",
		Args:  between(1, 1),
		RunE: action(func(ctx context.Context, args []string) error {
			return a.withDatabase(ctx, args[0], func(db *database) error {
				applied, err := schema.Migrate(ctx, db)
				if applied > 0 {
					a.notef("Applied %s.", importer.Count(applied, "migration"))
				} else if err == nil {
					a.notef("The catalog is up to date.")
				}
				return err
			})
		}),
	}
}
