// Package bundled opens connections of the SQLite that go-sqlite3 bundles, and
// yields the pointers that the bridge needs. It is apart from the bridge
// because the loadable extension must not link go-sqlite3.
package bundled

/*
extern int sqlite3_auto_extension(void (*)(void));

typedef struct {
  int wanted;
  void *db, *routines;
} opening;

static __thread opening current;

// SQLite calls this for every new connection in the process, other drivers'
// too, so it notes only the one that this thread asked for.
static int note_connection(void *db, char **error, void *routines) {
  if (current.wanted) current = (opening){0, db, routines};
  return 0;
}

static int begin_opening(void) {
  current = (opening){.wanted = 1};
  return sqlite3_auto_extension((void (*)(void))note_connection);
}

static opening end_opening(void) {
  current.wanted = 0;
  return current;
}
*/
import "C"

import (
	"database/sql/driver"
	"errors"
	"runtime"
	"unsafe"

	"github.com/mattn/go-sqlite3"
)

// Open opens a go-sqlite3 connection and passes it to register, as SQLite
// passes a connection to an extension.
func Open(dsn string, register func(db, routines unsafe.Pointer) error) (driver.Conn, error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	code := C.begin_opening()
	conn, err := (&sqlite3.SQLiteDriver{}).Open(dsn)
	opened := C.end_opening()
	if err != nil {
		return nil, err
	}
	if code != 0 || opened.routines == nil {
		err = errors.New("this build of SQLite has no extension interface; build without the sqlite_omit_load_extension tag")
	} else {
		err = register(opened.db, opened.routines)
	}
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}
