// Package driver registers the database/sql driver "auctiondb": go-sqlite3, with
// every auctiondb function on each connection. It takes go-sqlite3's data source
// names, and leaves the connections of the "sqlite3" driver as they are.
package driver

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"unsafe"

	"github.com/auctiondb/auctiondb/internal/bridge/bundled"
	"github.com/auctiondb/auctiondb/sqlfuncs"
)

func init() { sql.Register("auctiondb", auctionDriver{}) }

type auctionDriver struct{}

func (auctionDriver) Open(dsn string) (driver.Conn, error) {
	return Connector{DSN: dsn}.Connect(context.Background())
}

// Connector opens connections for sql.OpenDB, for callers who want progress.
type Connector struct {
	// DSN is a file name or any other data source name of go-sqlite3.
	DSN string
	// Progress, if not nil, hears how many draws of a slow bootstrap are done,
	// many times a second and finally with done == total. It runs inside the
	// statement and must not use the connection.
	Progress func(done, total int)
}

// Connect opens one connection.
func (c Connector) Connect(context.Context) (driver.Conn, error) {
	return bundled.Open(c.DSN, func(db, routines unsafe.Pointer) error {
		return sqlfuncs.Register(db, routines, c.Progress)
	})
}

// Driver returns the driver that is registered as "auctiondb".
func (Connector) Driver() driver.Driver { return auctionDriver{} }
