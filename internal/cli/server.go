package cli

import (
	"context"
	"slices"

	"github.com/auctiondb/auctiondb/internal/warehouse"
)

// refuseAddresses keeps a connection string that stands in the place of a name out
// of file names and error messages, since it may hold a password.
func refuseAddresses(flag string, names []string) error {
	if slices.ContainsFunc(names, warehouse.IsURL) {
		return usagef("PostgreSQL's address goes after %s, and DB is the SQLite file", flag)
	}
	return nil
}

// withServer runs work on a connection to PostgreSQL.
func withServer(ctx context.Context, address string, work func(*warehouse.Server) error) error {
	server, err := warehouse.Connect(ctx, address)
	if err != nil {
		return err
	}
	defer server.Close()
	return work(server)
}
