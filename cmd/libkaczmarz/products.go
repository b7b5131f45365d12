//go:build cgo

package main

// #include "host.h"
import "C"

import (
	"unsafe"

	"github.com/kaczmarz/kaczmarz/matrix"
)

// products is a matrix that the caller's functions multiply by.
type products[T matrix.Scalar] struct {
	rows, cols     int
	apply, adjoint C.kaczmarz_product_fn
	userData       C.uintptr_t
}

func viewProducts[T matrix.Scalar](a *C.kaczmarz_matrix) (matrix.Matrix[T], error) {
	switch {
	case a.apply == nil || a.adjoint == nil:
		return nil, fail(codeArgument, "a.apply or a.adjoint is NULL; KACZMARZ_PRODUCTS needs both")
	case a.values.len != 0 || a.row_ptr.len != 0 || a.col_idx.len != 0 || a.stride != 0:
		return nil, fail(codeArgument, "a has arrays or a stride, but its layout is KACZMARZ_PRODUCTS")
	}
	return checked[T](matrix.FromProducts[T](&products[T]{int(a.rows), int(a.cols), a.apply, a.adjoint, opaque(&a.user_data)}))
}

func (p *products[T]) Dims() (rows, cols int) { return p.rows, p.cols }

func (p *products[T]) Apply(dst, x []T) error { return p.call("a.apply", p.apply, dst, x) }

func (p *products[T]) Adjoint(dst, u []T) error { return p.call("a.adjoint", p.adjoint, dst, u) }

func (p *products[T]) call(name string, fn C.kaczmarz_product_fn, dst, src []T) error {
	to, from := unsafe.Pointer(unsafe.SliceData(dst)), unsafe.Pointer(unsafe.SliceData(src))
	return callbackError(name, C.host_product(fn, to, from, p.userData))
}
