// Package bridge registers Go functions with SQLite through its extension
// interface, so that the driver and the loadable extension share one route.
// It knows nothing of auctions.
//
// An aggregate buffers its rows in C and enters Go once. A scalar enters Go
// once for each row, unless it has left a Line in C. No panic reaches the host.
package bridge
