// Command ext is the loadable SQLite extension. Build it with
//
//	go build -buildmode=c-shared -o auctiondb.so ./ext
package main

import "C"

import (
	"unsafe"

	"github.com/auctiondb/auctiondb/sqlfuncs"
)

// auctiondbRegister returns nil, or a message that the caller frees.
//
//export auctiondbRegister
func auctiondbRegister(db, routines unsafe.Pointer) *C.char {
	if err := sqlfuncs.Register(db, routines, nil); err != nil {
		return C.CString("auctiondb: " + err.Error())
	}
	return nil
}

func main() {}
