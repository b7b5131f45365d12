//go:build cgo

package main

// #include "kaczmarz.h"
import "C"

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"

	"github.com/kaczmarz/kaczmarz/matrix"
)

// viewMatrix returns the matrix that a describes, over the caller's memory.
func viewMatrix[T matrix.Scalar](a *C.kaczmarz_matrix) (matrix.Matrix[T], error) {
	if min(a.rows, a.cols, a.stride) < 0 || max(a.rows, a.cols, a.stride) > math.MaxInt {
		return nil, fail(codeInput, fmt.Sprintf("A is %d×%d with stride %d; each must be from 0 to %d", a.rows, a.cols, a.stride, math.MaxInt))
	}
	values, err := view[T]("a.values", &a.values)
	if err != nil {
		return nil, err
	}
	switch a.layout {
	case C.KACZMARZ_DENSE:
		return viewDense(a, values)
	case C.KACZMARZ_CSR_32:
		return viewCSR[T, int32, int32](a, values)
	case C.KACZMARZ_CSR_64:
		return viewWideCSR[T, int64](a, values)
	case C.KACZMARZ_CSR_64_32:
		return viewWideCSR[T, int32](a, values)
	}
	return nil, fail(codeArgument, fmt.Sprintf("a.layout is %d; it must be KACZMARZ_DENSE or a KACZMARZ_CSR layout", a.layout))
}

func viewDense[T matrix.Scalar](a *C.kaczmarz_matrix, values []T) (matrix.Matrix[T], error) {
	if a.row_ptr.len != 0 || a.col_idx.len != 0 {
		return nil, fail(codeArgument, "a has CSR indices, but its layout is KACZMARZ_DENSE")
	}
	m, err := matrix.NewStrided(int(a.rows), int(a.cols), int(cmp.Or(a.stride, a.cols)), values)
	if err != nil {
		return nil, fail(codeInput, err.Error())
	}
	return m, nil
}

// viewWideCSR reads 64-bit row pointers as int where it can, which saves a copy.
func viewWideCSR[T matrix.Scalar, Col matrix.Index](a *C.kaczmarz_matrix, values []T) (matrix.Matrix[T], error) {
	if bits.UintSize == 64 {
		return viewCSR[T, int, Col](a, values)
	}
	return viewCSR[T, int64, Col](a, values)
}

func viewCSR[T matrix.Scalar, Ptr, Col matrix.Index](a *C.kaczmarz_matrix, values []T) (matrix.Matrix[T], error) {
	if a.stride != 0 {
		return nil, fail(codeArgument, "a has a stride, but its layout is CSR")
	}
	rowPtr, errPtr := view[Ptr]("a.row_ptr", &a.row_ptr)
	colIdx, errCol := view[Col]("a.col_idx", &a.col_idx)
	if err := cmp.Or(errPtr, errCol); err != nil {
		return nil, err
	}
	m, err := matrix.NewCSR(int(a.rows), int(a.cols), rowPtr, colIdx, values)
	if err != nil {
		return nil, fail(codeInput, err.Error())
	}
	return m, nil
}
