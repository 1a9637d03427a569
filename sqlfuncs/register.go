package sqlfuncs

import (
	"unsafe"

	"github.com/auctiondb/auctiondb/internal/bridge"
)

// Register adds the functions to a connection.
func Register(db, routines unsafe.Pointer, progress func(done, total int)) error {
	return bridge.Register(db, routines, func(*bridge.Conn) []bridge.Function {
		return []bridge.Function{{Name: "auctiondb_version", Scalar: func(bridge.Call) (bridge.Value, error) {
			return bridge.TextValue("0.1.0"), nil
		}}}
	})
}
