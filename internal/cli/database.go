package cli

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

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
	defer func() { err = advise(errors.Join(err, pool.Close())) }()
	if db.Conn, err = pool.Connx(ctx); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	defer func() { _ = db.Close() }() // this only returns it to the pool
	if err := schema.Check(ctx, db); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if err = work(db); diskFailed(err) {
		// SQLite undoes such a write only at the next read. Until then the file is damaged without its journal.
		_ = schema.Check(context.WithoutCancel(ctx), db)
	}
	return err
}

// says knows SQLite's errors by their text, which is all that one from inside a SQL function keeps.
func says(err error, text string) bool { return err != nil && strings.Contains(err.Error(), text) }

func diskFailed(err error) bool {
	return says(err, "database or disk is full") || says(err, "disk I/O error")
}

// advise adds the fix to those of SQLite's errors that come from outside it.
func advise(err error) error {
	switch {
	case diskFailed(err):
		return fmt.Errorf("%w; free some space beside the database and in TMPDIR, check any quota or limit on files, and run it again", err)
	case says(err, "database is locked"):
		return fmt.Errorf("%w; another program is using it, so let that finish, and run it again", err)
	}
	return err
}

// withNewDatabase is withDatabase that creates the file if it is missing, and
// removes it again if work fails before committing anything.
func (a *app) withNewDatabase(ctx context.Context, path string, work func(*database) error) error {
	if path == memory {
		return a.withDatabase(ctx, path, work)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	created := err == nil
	if created {
		err = file.Close()
	}
	start, statErr := os.Stat(path)
	if statErr != nil {
		return fmt.Errorf("cannot create the database: %w", cmp.Or(err, statErr))
	}
	err = a.withDatabase(ctx, path, work)
	switch end, statErr := os.Stat(path); {
	case statErr != nil || !os.SameFile(start, end): // as by another first import, which failed
		return fmt.Errorf("%s was removed or replaced while it was being written, so nothing is saved; run it again", path)
	case err != nil && created && end.Size() == 0:
		_ = os.Remove(path)
	}
	return err
}
