package bridge

import (
	"math"
	"unsafe"
)

// Kind is a storage class of SQLite.
type Kind int32

// The storage classes, numbered as SQLite numbers them.
const (
	Integer Kind = iota + 1
	Real
	Text
	Blob
	Null
)

// Value is one SQL value. It has the layout of adb_value, so arguments are
// read where C left them. The text of an argument is valid only during the
// call: clone it to keep it.
type Value struct {
	bits uint64
	text *byte
	size int32
	kind Kind
}

// NullValue returns SQL NULL.
func NullValue() Value { return Value{kind: Null} }

// IntValue returns an INTEGER.
func IntValue(i int64) Value { return Value{bits: uint64(i), kind: Integer} }

// RealValue returns a REAL, or NULL for NaN.
func RealValue(x float64) Value {
	if math.IsNaN(x) {
		return NullValue()
	}
	return Value{bits: math.Float64bits(x), kind: Real}
}

// TextValue returns a TEXT.
func TextValue(s string) Value {
	return Value{text: unsafe.StringData(s), size: int32(len(s)), kind: Text}
}

// Kind returns the storage class.
func (v Value) Kind() Kind { return v.kind }

// Int returns the number of an INTEGER.
func (v Value) Int() int64 { return int64(v.bits) }

// Real returns the number of a REAL.
func (v Value) Real() float64 { return math.Float64frombits(v.bits) }

// Text returns the bytes of a TEXT or a BLOB, without a copy.
func (v Value) Text() string { return unsafe.String(v.text, v.size) }
