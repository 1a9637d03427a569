// Package hardening holds every estimator, through SQL, to what a user and a host process may
// assume of all of them. One table of calls drives its tests. Nothing imports it, and this file is
// here only because a test file cannot use cgo.
package hardening

/*
#include <stdlib.h>
#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
#include <malloc.h>
static long long heap_in_use(void) {
  struct mallinfo2 info = mallinfo2();
  return info.uordblks + info.hblkhd;
}
#else
static long long heap_in_use(void) { return -1; }
#endif
*/
import "C"

// cHeap returns the bytes that malloc has handed out, SQLite's among them, or -1 if it does not tell.
func cHeap() int64 { return int64(C.heap_in_use()) }
