package bridge

// #include "bridge.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
	"unsafe"
)

// errInterrupted is the error of work that the host interrupted.
var errInterrupted = errors.New("interrupted")

// maxDepth bounds queries within functions within queries. A view that reaches
// itself that way would otherwise overflow the host's stack.
const maxDepth = 8

// Conn is the connection that a function runs on. Only the goroutine that
// SQLite called may use it.
type Conn struct {
	c     *C.adb_conn
	depth int
}

func (conn *Conn) check(code C.int) error {
	switch code & 0xff {
	case C.ADB_OK, C.ADB_ROW, C.ADB_DONE:
		return nil
	case C.ADB_INTERRUPT:
		return errInterrupted
	}
	return errors.New(C.GoString(C.adb_message(conn.c)))
}

func (conn *Conn) prepare(sql string) (*C.sqlite3_stmt, error) {
	var stmt *C.sqlite3_stmt
	code := C.adb_prepare(conn.c, (*C.char)(unsafe.Pointer(unsafe.StringData(sql))), C.int(len(sql)), &stmt)
	return stmt, conn.check(code)
}

// Compiles reports whether SQLite accepts a statement, without running it.
func (conn *Conn) Compiles(sql string) bool {
	stmt, err := conn.prepare(sql)
	C.adb_finalize(conn.c, stmt)
	return err == nil
}

// Query runs one statement and returns its rows. Arguments and cells are nil,
// int64, float64 or string; a cell may also be a []byte.
func (conn *Conn) Query(sql string, args ...any) ([][]any, error) {
	if conn.depth >= maxDepth {
		return nil, errors.New("a view reaches itself through this function; take the call out of the view")
	}
	conn.depth++
	defer func() { conn.depth-- }()

	stmt, err := conn.prepare(sql)
	if err != nil || stmt == nil {
		return nil, err
	}
	defer C.adb_finalize(conn.c, stmt)
	for i, arg := range args {
		if err := conn.bind(stmt, i+1, arg); err != nil {
			return nil, err
		}
	}
	var rows [][]any
	for {
		var columns C.int
		if code := C.adb_next_row(conn.c, stmt, &columns); code != C.ADB_ROW {
			return rows, conn.check(code)
		}
		row := make([]any, columns)
		for i := range row {
			row[i] = conn.cell(stmt, i)
		}
		rows = append(rows, row)
	}
}

func (conn *Conn) bind(stmt *C.sqlite3_stmt, i int, arg any) error {
	var v Value
	switch arg := arg.(type) {
	case nil:
		return nil
	case int:
		v = IntValue(int64(arg))
	case int64:
		v = IntValue(arg)
	case float64:
		v = RealValue(arg)
	case string:
		v = TextValue(arg)
	default:
		return fmt.Errorf("cannot bind a %T", arg)
	}
	text := (*C.char)(unsafe.Pointer(v.text))
	return conn.check(C.adb_bind(conn.c, stmt, C.int(i), C.int(v.kind), C.uint64_t(v.bits), text, C.int(v.size)))
}

func (conn *Conn) cell(stmt *C.sqlite3_stmt, i int) any {
	var v Value
	C.adb_cell(conn.c, stmt, C.int(i), (*C.adb_value)(unsafe.Pointer(&v)))
	switch v.kind {
	case Integer:
		return v.Int()
	case Real:
		return v.Real()
	case Text:
		return strings.Clone(v.Text())
	case Blob:
		return []byte(v.Text())
	}
	return nil
}

// Writing reports whether the connection has changes that it may yet roll back.
func (conn *Conn) Writing() bool { return C.adb_writing(conn.c) != 0 }

// Invalidate makes table-valued functions forget the results that they keep.
func (conn *Conn) Invalidate() { conn.c.epoch++ }

// Work runs work on another goroutine and waits for it. Meanwhile it calls tick
// many times a second, and cancels ctx if the host interrupts the statement.
func (conn *Conn) Work(work func(ctx context.Context) error, tick func()) error {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	var err error
	go func() {
		defer close(done)
		defer recoverInto(&err)
		err = work(ctx)
	}()
	// The work reads buffers that are freed on return, so it must end first.
	defer func() { cancel(); <-done }()

	ticker := time.NewTicker(25 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case <-done:
			return err
		case <-ticker.C:
			// sqlite3_is_interrupted needs SQLite 3.41; any statement will tell.
			if _, err := conn.Query("SELECT 1"); errors.Is(err, errInterrupted) {
				return err
			}
			tick()
		}
	}
}
