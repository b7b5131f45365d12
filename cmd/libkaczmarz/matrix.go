//go:build cgo

package main

// #include "kaczmarz.h"
import "C"

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"

	"github.com/kaczmarz/kaczmarz/internal/hugepage"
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
	if a.layout != C.KACZMARZ_PRODUCTS && (a.apply != nil || a.adjoint != nil) {
		return nil, fail(codeArgument, "a has product functions, but its layout is not KACZMARZ_PRODUCTS")
	}
	switch a.layout {
	case C.KACZMARZ_DENSE, C.KACZMARZ_COLUMN_MAJOR:
		return viewDense(a, values)
	case C.KACZMARZ_PRODUCTS:
		return viewProducts[T](a)
	case C.KACZMARZ_CSR_32:
		return viewCSR[T, int32, int32](a, values)
	case C.KACZMARZ_CSR_64:
		return viewWideCSR[T, int64](a, values)
	case C.KACZMARZ_CSR_64_32:
		return viewWideCSR[T, int32](a, values)
	}
	return nil, fail(codeArgument, fmt.Sprintf("a.layout is %d; it must be KACZMARZ_DENSE, _COLUMN_MAJOR, _PRODUCTS or a _CSR layout", a.layout))
}

func viewDense[T matrix.Scalar](a *C.kaczmarz_matrix, values []T) (matrix.Matrix[T], error) {
	if a.row_ptr.len != 0 || a.col_idx.len != 0 {
		return nil, fail(codeArgument, "a has CSR indices, but its layout is dense")
	}
	if a.layout == C.KACZMARZ_COLUMN_MAJOR {
		return checked[T](matrix.NewColumnMajor(int(a.rows), int(a.cols), int(cmp.Or(a.stride, a.rows)), values))
	}
	return checked[T](matrix.NewStrided(int(a.rows), int(a.cols), int(cmp.Or(a.stride, a.cols)), values))
}

// checked gives a constructor's error its code.
func checked[T matrix.Scalar](m matrix.Matrix[T], err error) (matrix.Matrix[T], error) {
	if err != nil {
		return nil, fail(codeInput, err.Error())
	}
	return m, nil
}

// copiedRows is how many rows byRows asks for at a time: enough to use whole
// cache lines of each column, and few enough to stay in the cache.
const copiedRows = 64

// byRows copies a column-major matrix for a method that reads single rows.
func byRows[T matrix.Scalar](a *matrix.ColumnMajor[T]) (matrix.Matrix[T], error) {
	rows, cols := a.Dims()
	values := hugepage.Make[T](rows * cols)
	var buf matrix.Buffer[T]
	for lo := 0; lo < rows; lo += copiedRows {
		hi := min(lo+copiedRows, rows)
		block, err := a.Block(lo, hi, &buf)
		if err != nil {
			return nil, err
		}
		for i := lo; i < hi; i++ {
			_, row := block.Row(i - lo)
			copy(values[i*cols:], row)
		}
	}
	return checked[T](matrix.NewDense(rows, cols, values))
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
	return checked[T](matrix.NewCSR(int(a.rows), int(a.cols), rowPtr, colIdx, values))
}
