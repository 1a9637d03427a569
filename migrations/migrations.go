// Package migrations creates and upgrades the auctiondb_ tables of a database.
//
// It also runs inside the loadable extension, on a connection that belongs to
// another program, so it uses a one-method [Conn] in place of database/sql. The
// version is the highest one in the table auctiondb_migrations; user_version is
// left to the database's owner.
package migrations

import (
	"errors"
	"fmt"
	"strings"
)

// Conn is one connection to a SQLite database.
type Conn interface {
	// Query runs one statement to its end and returns its rows. A cell is
	// nil, an int64, a float64, a string or a []byte.
	Query(sql string, args ...any) ([][]any, error)
}

// ErrNewer is wrapped by the error for a database that a later release has upgraded.
var ErrNewer = errors.New("the database is from a newer release of auctiondb")

// Check returns an error wrapping [ErrNewer] if the database is from a newer
// release. It never writes.
func Check(c Conn) error {
	_, err := released.pending(c)
	return err
}

// Apply runs every pending migration, each as one transaction, and returns how
// many it completed. It may be called inside a transaction.
func Apply(c Conn) (applied int, err error) {
	return released.apply(c)
}

// ApplyAdditive is [Apply] for a caller inside a running statement, where SQLite
// can add tables but not drop or rebuild them. If a pending migration does more
// than add, it changes nothing and returns an error.
func ApplyAdditive(c Conn) error {
	return released.applyAdditive(c)
}

// A history lists migrations in order: the one at index i has version i+1.
type history []migration

func (h history) pending(c Conn) (history, error) {
	v, err := version(c)
	if err != nil {
		return nil, fmt.Errorf("reading the catalog's version: %w", err)
	}
	if v > int64(len(h)) {
		return nil, fmt.Errorf("%w: its catalog is version %d and this release knows up to %d; upgrade auctiondb to use it",
			ErrNewer, v, len(h))
	}
	return h[v:], nil
}

func version(c Conn) (int64, error) {
	rows, err := c.Query(`SELECT 1 FROM main.sqlite_master WHERE name = 'auctiondb_migrations' COLLATE NOCASE`)
	if err != nil || len(rows) == 0 {
		return 0, err
	}
	rows, err = c.Query(`SELECT coalesce(max(version), 0) FROM main.auctiondb_migrations`)
	if err != nil {
		return 0, err
	}
	v, ok := rows[0][0].(int64)
	if !ok || v < 0 {
		return 0, fmt.Errorf("auctiondb_migrations holds %v, which is not a version; delete that row", rows[0][0])
	}
	return v, nil
}

func (h history) apply(c Conn) (int, error) {
	missing, err := h.pending(c)
	if err != nil {
		return 0, err
	}
	for i, m := range missing {
		if err := m.apply(c, false); err != nil {
			return i, err
		}
	}
	return len(missing), nil
}

func (h history) applyAdditive(c Conn) error {
	missing, err := h.pending(c)
	if err != nil {
		return err
	}
	for _, m := range missing {
		if !m.additive {
			return fmt.Errorf("the catalog needs migration %d (%s), which cannot run inside a query; run `auctiondb migrate` on this database first",
				m.version, m.name)
		}
	}
	for _, m := range missing {
		if err := m.apply(c, true); err != nil {
			return err
		}
	}
	return nil
}

// apply runs m inside a savepoint. SQLite opens none while a statement is
// writing; if inStatement is set, that statement's transaction serves instead.
func (m migration) apply(c Conn, inStatement bool) error {
	_, err := c.Query(`SAVEPOINT auctiondb_migration`)
	switch {
	case err == nil:
		if err = m.run(c); err == nil {
			_, err = c.Query(`RELEASE auctiondb_migration`)
		}
		if err != nil {
			undo(c)
		}
	case inStatement && strings.Contains(err.Error(), "SQL statements in progress"):
		err = m.run(c)
	}
	if err != nil {
		return fmt.Errorf("migration %d (%s): %w", m.version, m.name, err)
	}
	return nil
}

// undo leaves the connection as it was before the savepoint.
func undo(c Conn) {
	if _, err := c.Query(`ROLLBACK TO auctiondb_migration`); err != nil {
		return // SQLite has already rolled back by itself
	}
	// Only an outermost savepoint can fail here: its release commits, which a reader can block.
	// Left open, that transaction would take in the host's later writes, and lose them.
	if _, err := c.Query(`RELEASE auctiondb_migration`); err != nil {
		_, _ = c.Query(`ROLLBACK`)
	}
}

const createVersions = `CREATE TABLE IF NOT EXISTS main.auctiondb_migrations (
  version    INTEGER PRIMARY KEY,
  name       TEXT NOT NULL,
  applied_at TEXT NOT NULL
)`

// run records the version last, so that an additive migration which was cut
// short outside a savepoint is run again.
func (m migration) run(c Conn) error {
	for _, statement := range append([]string{createVersions}, m.statements...) {
		if _, err := c.Query(statement); err != nil {
			return err
		}
	}
	// Another process may have got here first. That is harmless for an additive
	// migration; for any other, the clash of versions undoes the second run.
	insert := "INSERT"
	if m.additive {
		insert = "INSERT OR IGNORE"
	}
	_, err := c.Query(insert+` INTO main.auctiondb_migrations (version, name, applied_at)
		VALUES (?, ?, strftime('%Y-%m-%dT%H:%M:%SZ', 'now'))`, int64(m.version), m.name)
	return err
}
