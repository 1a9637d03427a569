package bridge

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/cgo"
	"strings"
	"unsafe"
)

// Flags say how SQLite and the bridge treat a function.
type Flags int

const (
	// Deterministic functions depend on their arguments alone.
	Deterministic Flags = 1 << iota
	// Writes marks a function with side effects, which no view or trigger may call.
	Writes
	// Caches asks for Call.Statement and Call.Constant.
	Caches
	// Slides lets an aggregate work over a growing or sliding frame, where it is
	// computed afresh for each row. Any other takes only whole partitions.
	Slides
	// Lines, with Caches, lets a scalar Offer a Line along its argument Along. It
	// keeps one for each small INTEGER in the argument after that.
	Lines
)

// Variadic is the Arity of a function that checks its own argument count.
const Variadic = -1

// Function is one SQL function. Exactly one of Scalar, Aggregate and Table is
// set. An error from any of them reaches the user prefixed with Name.
type Function struct {
	Name   string
	Arity  int
	Flags  Flags
	Along  int
	Scalar func(Call) (Value, error)
	// Aggregate gets no columns if the group has no rows.
	Aggregate func([]Column) (Value, error)
	// Table must give no rows if an argument is NULL: from the 17th argument
	// on, SQLite would drop them anyway.
	Table   func(Call) (Rows, error)
	Columns []string
}

// Call is one call of a scalar or table-valued function.
type Call struct {
	Args []Value
	// Statement differs between any two runs of a statement.
	Statement uintptr
	// Constant, if not 0, recurs only with the same first argument.
	Constant uintptr

	raw *C.adb_call
}

// Rows is the result of a table-valued function. Fill may be asked for any row
// at any time after the call, so it must not read the call's arguments.
type Rows struct {
	Len  int
	Fill func(row int, cells []Value)
}

// Register calls build with the connection db, and adds the functions that it
// returns. routines is the table that SQLite passes to an extension.
func Register(db, routines unsafe.Pointer, build func(*Conn) []Function) (err error) {
	defer recoverInto(&err)
	c := C.adb_open((*C.sqlite3)(db), routines)
	if c == nil {
		return errors.New("out of memory, or more than 8 copies of SQLite in one process")
	}
	defer C.adb_release(c)
	if v := int(C.adb_version(c)); v < 3040000 {
		return fmt.Errorf("this host has SQLite %d.%d.%d; use one with 3.40.0 or later", v/1000000, v/1000%1000, v%1000)
	}
	conn := &Conn{c: c}
	for _, f := range build(conn) {
		if err := conn.create(&f); err != nil {
			return fmt.Errorf("cannot add %s: %w", f.Name, err)
		}
	}
	return nil
}

func (conn *Conn) create(f *Function) error {
	flags := C.ADB_UTF8 | C.ADB_INNOCUOUS
	if f.Flags&Writes != 0 {
		flags = C.ADB_UTF8 | C.ADB_DIRECTONLY
	}
	if f.Flags&Deterministic != 0 {
		flags |= C.ADB_DETERMINISTIC
	}
	function := C.adb_function{
		conn:    conn.c,
		handle:  C.uintptr_t(cgo.NewHandle(f)),
		caches:  C.int(f.Flags & Caches),
		slides:  C.int(f.Flags & Slides),
		columns: C.int(len(f.Columns)),
		along:   -1,
	}
	if f.Flags&Lines != 0 {
		function.along = C.int(f.Along)
	}
	if f.Table != nil {
		function.declaration = C.CString(declaration(f.Columns))
	}
	var aggregate C.int
	if f.Aggregate != nil {
		aggregate = 1
	}
	name := C.CString(f.Name)
	defer C.free(unsafe.Pointer(name))
	return conn.check(C.adb_create(&function, name, C.int(f.Arity), C.int(flags), aggregate))
}

// declaration lists the visible columns, then a hidden one for each argument,
// named so that it collides with no column of the user's.
func declaration(columns []string) string {
	var sql strings.Builder
	sql.WriteString(`CREATE TABLE x("` + strings.Join(columns, `", "`) + `"`)
	for i := range int(C.ADB_MAX_ARGS) {
		fmt.Fprintf(&sql, `, "$auctiondb_argument_%d" HIDDEN`, i+1)
	}
	return sql.String() + ")"
}
