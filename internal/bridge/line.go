package bridge

// #include "bridge.h"
import "C"

import "unsafe"

// Line is a scalar function of one argument, as points joined by straight lines.
// Entering Go costs more than a scan of the row, so a function that only
// interpolates can hand its line to C, which then answers in its place.
//
// A line serves the rest of the statement, for calls whose other arguments are
// the same, and only between its ends. It gives Y[i] + t (Y[i+1] - Y[i]) with each
// step rounded, where t is the share of the way from X[i] to X[i+1].
type Line struct {
	X, Y []float64 // from 2 to 65,536 points; X never falls, or never rises
}

// WantsLine reports whether C would keep a line for this call.
func (c Call) WantsLine() bool { return c.raw.wants_line != 0 }

// Offer hands over the line that this call lies on. It needs WantsLine.
func (c Call) Offer(line Line) {
	size := len(line.X)
	memory := (*C.double)(C.malloc(C.size_t(2*size*8 + 2*C.ADB_GUIDE)))
	points := unsafe.Slice((*float64)(memory), 2*size)
	sign := 1.0
	if line.X[0] > line.X[size-1] {
		sign = -1
	}
	for i, x := range line.X {
		points[i], points[size+i] = sign*x, line.Y[i]
	}
	c.raw.line, c.raw.wants_line = C.adb_line{x: memory, size: C.int(size), sign: C.double(sign)}, 0
}
