// Package durability holds the tests of what survives: a kill, a full disk, a file
// past the limits, and other connections. Nothing imports it.
//
// The tests of connections are meant for the race detector:
//
//	go test -race -run Concurrent ./internal/durability
//
// The others start child processes, and are left out of that build.
package durability
