// Package sqlfuncs declares every SQL function of auctiondb, once. Registration,
// argument checks, auctiondb_functions and the reference page all come from the
// declarations. The arithmetic is in the core packages.
//
// Go programs want the driver package below this one.
package sqlfuncs

import (
	"slices"
	"strings"
	"unsafe"

	"github.com/auctiondb/auctiondb/internal/bridge"
)

// version is what auctiondb_version returns.
const version = "0.1.0"

func declarations() []*function {
	return slices.Concat(estimators(), readers(), posteriors(), counterfactuals(), tables(), makers(), helpers(), mathFunctions())
}

// Register adds the functions to a connection, given the two pointers that
// SQLite passes to an extension. progress may be nil; see driver.Connector.
func Register(db, routines unsafe.Pointer, progress func(done, total int)) error {
	return bridge.Register(db, routines, func(conn *bridge.Conn) []bridge.Function {
		// R loads extensions inside a statement, where no function can be replaced.
		if conn.Compiles("SELECT auctiondb_version()") {
			return nil
		}
		s := &session{conn: conn, progress: progress}
		var functions []bridge.Function
		for _, f := range declarations() {
			probe := "SELECT " + f.name + "(" + strings.Join(slices.Repeat([]string{"0.5"}, len(f.required)), ",") + ")"
			if !f.ifMissing || !conn.Compiles(probe) {
				functions = append(functions, f.bind(s))
			}
		}
		return functions
	})
}
