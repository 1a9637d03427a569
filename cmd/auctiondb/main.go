// Command auctiondb imports bids into SQLite and estimates the values behind them.
package main

import (
	"os"

	"github.com/auctiondb/auctiondb/internal/cli"
)

func main() {
	os.Exit(cli.Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
