package cli

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
)

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  between(0, 0),
		RunE: action(func(ctx context.Context, _ []string) error {
			return a.withDatabase(ctx, memory, func(db *database) error {
				var version string
				if err := db.GetContext(ctx, &version, `SELECT auctiondb_version()`); err != nil {
					return err
				}
				_, err := fmt.Fprintln(a.stdout, version)
				return err
			})
		}),
	}
}
