// Package sparse multiplies by sparse matrices on one thread, on generated assembly: a vector by
// rows in sliced ELLPACK form, and a block of vectors or a sparse vector by compressed rows. The
// indices are trusted.
package sparse

import (
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/hugepage"
	"github.com/kaczmarz/kaczmarz/internal/number"
)

// Lanes is the number of vectors in a block.
const Lanes = 8

// Block holds element i of each of its vectors in its row i, so that they share each index and
// need no gather.
type Block[T number.Scalar] [][Lanes]T

// NewBlock returns n rows of zeros, none of which straddles a cache line.
func NewBlock[T number.Scalar](n int) Block[T] {
	data := hugepage.Make[T](n*Lanes + cacheLine)
	data = data[-uintptr(unsafe.Pointer(&data[0]))%cacheLine/uintptr(number.Size[T]()):]
	return unsafe.Slice((*[Lanes]T)(data), n)
}

// Flat returns the elements of b in the order of memory.
func (b Block[T]) Flat() []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(b))), len(b)*Lanes)
}

// Rows are compressed: row i has Val[k] in column Col[k], for Ptr[i] ≤ k < Ptr[i+1].
type Rows[T number.Scalar] struct {
	Ptr []int
	Col []int32
	Val []T
}

// Len returns the number of rows.
func (a *Rows[T]) Len() int { return len(a.Ptr) - 1 }

// Row returns views of the columns and values of row i.
func (a *Rows[T]) Row(i int) ([]int32, []T) {
	lo, hi := a.Ptr[i], a.Ptr[i+1]
	return a.Col[lo:hi], a.Val[lo:hi]
}

// SubtractProduct computes u −= Ax, for the rows from first on that u has room for.
func (a *Rows[T]) SubtractProduct(first int, x, u Block[T]) {
	if ptr := a.Ptr[first : first+len(u)+1]; ptr[len(u)] > ptr[0] {
		blockProduct(&ptr[0], &a.Col[0], &a.Val[0], len(u), &x[0][0], &u[0][0])
	}
}

// SubtractAdjoint computes z −= Aᴴu, for the same rows.
func (a *Rows[T]) SubtractAdjoint(first int, u, z Block[T]) {
	if ptr := a.Ptr[first : first+len(u)+1]; ptr[len(u)] > ptr[0] {
		blockAdjoint(&ptr[0], &a.Col[0], &a.Val[0], len(u), &z[0][0], &u[0][0])
	}
}

// SubtractDot is [Rows.SubtractProduct] for one row, which is not empty. Here u may be a row of x that it does not read.
func SubtractDot[T number.Scalar](cols []int32, values []T, x Block[T], u *[Lanes]T) {
	ptr := [2]int{0, len(values[:len(cols)])}
	blockProduct(&ptr[0], &cols[0], &values[0], 1, &x[0][0], &u[0])
}

// SubtractOuter is [Rows.SubtractAdjoint] for such a row.
func SubtractOuter[T number.Scalar](cols []int32, values []T, u *[Lanes]T, z Block[T]) {
	ptr := [2]int{0, len(values[:len(cols)])}
	blockAdjoint(&ptr[0], &cols[0], &values[0], 1, &z[0][0], &u[0])
}

// callRows are added in one call of assembly, which the scheduler cannot interrupt.
const callRows = 256

// AddRows computes x += Σ factors[k]·conj(row list[k]), which adds Aᴴ times a sparse vector.
func (a *Rows[T]) AddRows(list []int32, factors, x []T) {
	factors = factors[:len(list)]
	for k := 0; k < len(list) && len(a.Col) > 0; k += callRows {
		addRows(&a.Ptr[0], &a.Col[0], &a.Val[0], min(len(list)-k, callRows), &list[k], &factors[k], &x[0])
	}
}
