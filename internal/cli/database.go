package cli

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/schema"
	"github.com/auctiondb/auctiondb/sqlfuncs/driver"
)

const memory = ":memory:"

// A database is the one connection that a subcommand works on.
type database struct {
	*sqlx.Conn
	progress *progress
}

// withDatabase runs work on the database at path, which must exist and must not
// be from a newer release.
func (a *app) withDatabase(ctx context.Context, path string, work func(*database) error) (err error) {
	dsn := memory
	if path != memory {
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("there is no database %s; make one with 'auctiondb import', or use %s", path, memory)
		}
		// As a URI, a name may hold ? or #. go-sqlite3 would lower synchronous from SQLite's default.
		dsn = "file:" + url.PathEscape(filepath.ToSlash(path)) + "?mode=rw&_synchronous=FULL"
	}
	db := &database{progress: newProgress(a.stderr)}
	pool := sqlx.NewDb(sql.OpenDB(driver.Connector{DSN: dsn, Progress: db.progress.of("bootstrap")}), "sqlite3")
	defer func() { err = errors.Join(err, pool.Close()) }()
	if db.Conn, err = pool.Connx(ctx); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	defer func() { _ = db.Close() }() // this only returns it to the pool
	if err := schema.Check(ctx, db); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return work(db)
}

// withNewDatabase is withDatabase that creates the file if it is missing, and
// removes it again if work fails before committing anything.
func (a *app) withNewDatabase(ctx context.Context, path string, work func(*database) error) error {
	if _, err := os.Stat(path); path == memory || err == nil {
		return a.withDatabase(ctx, path, work)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return fmt.Errorf("cannot create the database: %w", err)
	}
	if err = file.Close(); err == nil {
		err = a.withDatabase(ctx, path, work)
	}
	if info, statErr := os.Stat(path); err != nil && statErr == nil && info.Size() == 0 {
		_ = os.Remove(path)
	}
	return err
}
