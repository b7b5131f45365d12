//go:build cgo

package main

// #include "kaczmarz.h"
import "C"

import (
	"fmt"
	"math"
	"strconv"
	"unsafe"
)

// firstPage is the least address at which there can be data. The Go runtime ends
// the process if it finds a pointer below it on a stack.
const firstPage = 4096

// checkAddress checks that n values of type T could lie at address.
func checkAddress[T any](name string, address uintptr, n int64) error {
	var element T
	size, align := unsafe.Sizeof(element), unsafe.Alignof(element)
	switch {
	case address == 0:
		return fail(codeArgument, name+" is NULL")
	case address < firstPage:
		return fail(codeArgument, fmt.Sprintf("%s is at %#x, which is not a valid address", name, address))
	case address%align != 0:
		return fail(codeArgument, fmt.Sprintf("%s is at %#x, which is not aligned to %d bytes", name, address, align))
	case n < 0 || uint64(n) > uint64(min(math.MaxInt, -address)/size):
		return fail(codeArgument, fmt.Sprintf("%s has a length of %d, which no array can have", name, n))
	}
	return nil
}

func checkPointer[T any](name string, p *T) error {
	return checkAddress[T](name, uintptr(unsafe.Pointer(p)), 1)
}

// view returns the caller's array as a slice, or nil if it is absent. The address
// is read as a number until it is checked, since that of an empty array may be
// anything.
func view[T any](name string, a *C.kaczmarz_input) ([]T, error) {
	if a.len == 0 {
		return nil, nil
	}
	if err := checkAddress[T](name, *(*uintptr)(unsafe.Pointer(&a.data)), int64(a.len)); err != nil {
		return nil, err
	}
	return unsafe.Slice((*T)(a.data), a.len), nil
}

// viewOutput is view for an array that must have n elements, one for each of what
// is named, for each of count solves.
func viewOutput[T any](name string, a *C.kaczmarz_output, count, n int, each string) ([]T, error) {
	v, err := view[T](name, (*C.kaczmarz_input)(a))
	if err == nil && (len(v)%count != 0 || len(v)/count != n) {
		return nil, fail(codeInput, fmt.Sprintf("%s has room for %d values; it needs %s, one for each %s", name, len(v), times(count, n), each))
	}
	return v, err
}

func times(count, n int) string {
	if count == 1 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%d times %d", count, n)
}

// share returns the kth of count equal parts of v.
func share[T any](v []T, k, count int) []T {
	n := len(v) / count
	return v[k*n : (k+1)*n]
}

// opaque reads a user_data field. Callers keep small integers there, which Go
// must not hold as pointers.
func opaque(field *unsafe.Pointer) C.uintptr_t { return *(*C.uintptr_t)(unsafe.Pointer(field)) }
