package bridge

// #include "bridge.h"
import "C"

import (
	"encoding/binary"
	"unsafe"
)

// Column is one argument of an aggregate over the rows of a group. It reads
// the buffer in C, and is valid only during the call.
type Column struct {
	rows  int
	cells []uint64 // nil if every row repeats first
	kinds []uint8  // nil if every row is of one kind
	first uint64
	kind  Kind
	arena []byte
}

// Repeat returns a column with one value in every row.
func Repeat(v Value, rows int) *Column {
	arena := binary.NativeEndian.AppendUint32(nil, uint32(v.size))
	return &Column{rows: rows, first: v.bits, kind: v.kind, arena: append(arena, v.Text()...)}
}

func columnsOf(group *C.adb_group) []Column {
	start, end := int(group.start), int(group.rows)
	if start == end {
		return nil
	}
	arena := unsafe.Slice((*byte)(unsafe.Pointer(group.arena)), group.arena_size)
	columns := make([]Column, group.argc)
	for i, from := range unsafe.Slice(group.columns, group.argc) {
		columns[i] = Column{rows: end - start, first: uint64(from.first), kind: Kind(from.kind), arena: arena}
		if from.cells != nil {
			columns[i].cells = unsafe.Slice((*uint64)(unsafe.Pointer(from.cells)), end)[start:]
		}
		if from.kinds != nil {
			columns[i].kinds = unsafe.Slice((*uint8)(unsafe.Pointer(from.kinds)), end)[start:]
		}
	}
	return columns
}

// Len returns the number of rows.
func (c *Column) Len() int { return c.rows }

// Constant reports whether every row is known to repeat the first.
func (c *Column) Constant() bool { return c.cells == nil }

// At returns the value in a row.
func (c *Column) At(row int) Value {
	v := Value{bits: c.first, kind: c.kind}
	if c.cells != nil {
		v.bits = c.cells[row]
	}
	if c.kinds != nil {
		v.kind = Kind(c.kinds[row])
	}
	if v.kind == Text || v.kind == Blob {
		stored := c.arena[v.bits:]
		v.bits, v.size = 0, int32(binary.NativeEndian.Uint32(stored))
		if v.size > 0 {
			v.text = &stored[4]
		}
	}
	return v
}

// Reals returns the column without a copy if it varies and is all REAL, and
// otherwise nil. The caller must not change it.
func (c *Column) Reals() []float64 { return view[float64](c, Real) }

// Ints is Reals for a column that is all INTEGER.
func (c *Column) Ints() []int64 { return view[int64](c, Integer) }

func view[T float64 | int64](c *Column, kind Kind) []T {
	if c.cells == nil || c.kinds != nil || c.kind != kind {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&c.cells[0])), c.rows)
}
