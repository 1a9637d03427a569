package durability

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"

	_ "github.com/auctiondb/auctiondb/sqlfuncs/driver"
)

var journalModes = []string{"delete", "wal"}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// open returns a database with a single connection.
func open(t testing.TB, dsn string) *sqlx.DB {
	db := sqlx.MustOpen("auctiondb", dsn)
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// newDatabase makes one with a table of the user's, and no catalog.
func newDatabase(t testing.TB, journalMode string) (path string) {
	path = filepath.Join(t.TempDir(), "test.db")
	db := open(t, path)
	db.MustExec(`PRAGMA journal_mode = ` + journalMode + `; CREATE TABLE mine AS SELECT 'kept' AS note`)
	check(t, db.Close())
	return path
}

func newFile(t testing.TB, content string) (path string) {
	path = filepath.Join(t.TempDir(), "bids.csv")
	check(t, os.WriteFile(path, []byte(content), 0o644))
	return path
}

// evenBids are those of two bidders whose values are spread evenly from 0 to top. Each bids half her value.
func evenBids(auctions int, top float64, remark string) string {
	var text strings.Builder
	text.WriteString("auction,bidder,bid,remark\n")
	for i := range 2 * auctions {
		fmt.Fprintf(&text, "%d,%g-%d,%g,%s\n", i%auctions, top, i/auctions, top/2*(float64(i)+0.5)/float64(2*auctions), remark)
	}
	return text.String()
}
