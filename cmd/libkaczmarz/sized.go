//go:build cgo

package main

// #include "kaczmarz.h"
import "C"

import (
	"fmt"
	"slices"
	"unsafe"
)

// sized is the set of the caller's structs that begin with their size, so that
// they can grow.
type sized interface {
	C.kaczmarz_matrix | C.kaczmarz_options | C.kaczmarz_request | C.kaczmarz_result |
		C.kaczmarz_group | C.kaczmarz_geometry
}

// The size of each struct's first version, which is the least that a caller can
// have. Each names the last field of that version, and stays as it is when a struct grows.
const (
	leastMatrix  = unsafe.Offsetof(C.kaczmarz_matrix{}.col_idx) + C.sizeof_kaczmarz_input
	leastOptions = unsafe.Offsetof(C.kaczmarz_options{}.progress_every) + C.sizeof_int64_t
	leastRequest = unsafe.Offsetof(C.kaczmarz_request{}.user_data) + C.sizeof_uintptr_t
	leastResult  = unsafe.Offsetof(C.kaczmarz_result{}.intercept) + 2*C.sizeof_double

	leastGroup    = unsafe.Offsetof(C.kaczmarz_group{}.user_data) + C.sizeof_uintptr_t
	leastGeometry = unsafe.Offsetof(C.kaczmarz_geometry{}.pixel) + C.sizeof_double
)

// largestStruct tells a later version's size from one that was never set.
const largestStruct = 4096

// extent returns the bytes of the caller's struct, which may be more or fewer
// than those of an S.
func extent[S sized](name string, p *S, least uintptr) ([]byte, error) {
	if err := checkPointer(name, p); err != nil {
		return nil, err
	}
	size := *(*uintptr)(unsafe.Pointer(p))
	if size < least || size > largestStruct {
		return nil, fail(codeArgument, fmt.Sprintf("%s.size is %d; set it to the sizeof the struct", name, size))
	}
	return unsafe.Slice((*byte)(unsafe.Pointer(p)), size), nil
}

// load copies the caller's struct. Fields that the caller does not know are zero.
// The copy must not be on the stack, since its pointers are unchecked.
//
//go:noinline
func load[S sized](name string, p *S, least uintptr) (*S, error) {
	from, err := extent(name, p, least)
	if err != nil {
		return nil, err
	}
	s := new(S)
	known := copy(bytesOf(s), from)
	if slices.ContainsFunc(from[known:], func(b byte) bool { return b != 0 }) {
		return nil, fail(codeArgument, name+" sets a field that needs a newer version of the library")
	}
	return s, nil
}

// store writes s to an extent. It keeps the size, and zeroes the fields that this
// version does not know. An empty extent is left alone.
func store[S sized](to []byte, s *S) {
	if len(to) > 0 {
		clear(to[C.sizeof_size_t:])
		copy(to[C.sizeof_size_t:], bytesOf(s)[C.sizeof_size_t:])
	}
}

func bytesOf[S sized](s *S) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(s)), unsafe.Sizeof(*s))
}
