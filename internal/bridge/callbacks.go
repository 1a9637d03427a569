package bridge

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/cgo"
	"unsafe"
)

func functionOf(handle C.uintptr_t) *Function { return cgo.Handle(handle).Value().(*Function) }

func callOf(call *C.adb_call) Call {
	return Call{
		Args:      unsafe.Slice((*Value)(unsafe.Pointer(call.args)), call.argc),
		Statement: uintptr(call.statement),
		Constant:  uintptr(call.constant),
		raw:       call,
	}
}

// store copies a value into C memory, whose owner frees the text.
func store(to *C.adb_value, v Value) {
	to.bits, to.size, to.kind = C.uint64_t(v.bits), C.int32_t(v.size), C.int32_t(v.kind)
	if v.kind == Text {
		to.text = C.CString(v.Text())
	}
}

func (f *Function) answer(result *C.adb_result, v Value, err error) {
	if err != nil {
		result.code, v = C.ADB_ERROR, TextValue(f.Name+": "+err.Error())
		if errors.Is(err, errInterrupted) {
			result.code, v = C.ADB_INTERRUPT, TextValue(errInterrupted.Error())
		}
	}
	store(&result.value, v)
}

func panicError(cause any) error {
	return fmt.Errorf("internal error, please report it with the query: %v", cause)
}

func recoverInto(err *error) {
	if cause := recover(); cause != nil {
		*err = panicError(cause)
	}
}

func (f *Function) recoverInto(result *C.adb_result) {
	if cause := recover(); cause != nil {
		f.answer(result, Value{}, panicError(cause))
	}
}

//export adbScalar
func adbScalar(call *C.adb_call) {
	f := functionOf(call.handle)
	defer f.recoverInto(&call.result)
	v, err := f.Scalar(callOf(call))
	f.answer(&call.result, v, err)
}

//export adbAggregate
func adbAggregate(handle C.uintptr_t, group *C.adb_group) {
	f := functionOf(handle)
	defer f.recoverInto(&group.result)
	v, err := f.Aggregate(columnsOf(group))
	f.answer(&group.result, v, err)
}

var errFrame = errors.New("a growing or sliding window frame is not supported; " +
	"use OVER (PARTITION BY ...) with no ORDER BY and no frame")

//export adbRefuseFrame
func adbRefuseFrame(handle C.uintptr_t, result *C.adb_result) {
	f := functionOf(handle)
	defer f.recoverInto(result)
	f.answer(result, Value{}, errFrame)
}

//export adbTable
func adbTable(call *C.adb_call, count *C.longlong) C.uintptr_t {
	f := functionOf(call.handle)
	defer f.recoverInto(&call.result)
	rows, err := f.Table(callOf(call))
	if err != nil {
		f.answer(&call.result, Value{}, err)
		return 0
	}
	*count = C.longlong(rows.Len)
	return C.uintptr_t(cgo.NewHandle(rows))
}

//export adbFetch
func adbFetch(function, handle C.uintptr_t, start, count C.longlong, batch *C.adb_value, result *C.adb_result) {
	f := functionOf(function)
	defer f.recoverInto(result)
	rows := cgo.Handle(handle).Value().(Rows)
	cells := make([]Value, len(f.Columns))
	out := unsafe.Slice(batch, int(count)*len(cells))
	for i := range int(count) {
		rows.Fill(int(start)+i, cells)
		for j, v := range cells {
			store(&out[i*len(cells)+j], v)
		}
	}
}

//export adbRelease
func adbRelease(handle C.uintptr_t) {
	defer func() { _ = recover() }() // a destructor has nobody to report to
	cgo.Handle(handle).Delete()
}
