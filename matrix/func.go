package matrix

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kaczmarz/kaczmarz/kernel"
)

// Func is a matrix that is never stored: a function computes a row each time
// that it is needed, and must give the same row every time. A solve calls it from
// one goroutine at a time unless the solver's options ask for threads.
type Func[T Scalar] struct {
	rows, cols int
	dense      func(i int, row []T)
	sparse     func(i int, cols []int32, values []T) ([]int32, []T)
}

// Buffer is the memory into which rows are computed or gathered. The zero value is
// ready, and grows to the largest block.
type Buffer[T Scalar] struct {
	ptr []int
	col []int32
	val []T
}

// dense returns room for so many values. A nil buf allocates them.
func (buf *Buffer[T]) dense(size int) []T {
	if buf == nil {
		return make([]T, size)
	}
	buf.val = slices.Grow(buf.val[:0], size)[:size]
	return buf.val
}

// NewFunc returns the matrix whose row i is what fill writes into row, which has
// cols elements and is zero at the call.
func NewFunc[T Scalar](rows, cols int, fill func(i int, row []T)) (*Func[T], error) {
	return (&Func[T]{rows: rows, cols: cols, dense: fill}).checked()
}

// NewSparseFunc returns the matrix whose row i has the entries that add appends
// to cols and values. They may come in any order, and repeats are summed.
func NewSparseFunc[T Scalar](rows, cols int, add func(i int, cols []int32, values []T) ([]int32, []T)) (*Func[T], error) {
	return (&Func[T]{rows: rows, cols: cols, sparse: add}).checked()
}

func (a *Func[T]) checked() (*Func[T], error) {
	if a.dense == nil && a.sparse == nil {
		return nil, errors.New("matrix: the row function is nil")
	}
	if err := checkSides(a.rows, a.cols); err != nil {
		return nil, err
	}
	return a, nil
}

func checkSides(rows, cols int) error {
	if rows < 0 || cols < 0 || int(int32(rows)) != rows || int(int32(cols)) != cols {
		return fmt.Errorf("matrix: the shape is %d×%d; each side must be from 0 to 2³¹−1", rows, cols)
	}
	return nil
}

// Dims returns the numbers of rows and columns.
func (a *Func[T]) Dims() (rows, cols int) { return a.rows, a.cols }

// Block computes rows lo to hi-1 into buf. It fails if the function gives a
// column that is out of range, or unequal numbers of columns and values.
func (a *Func[T]) Block(lo, hi int, buf *Buffer[T]) (kernel.Rows[T], error) {
	if lo < 0 || hi < lo || hi > a.rows {
		panic(fmt.Sprintf("matrix: rows %d:%d of %d", lo, hi, a.rows))
	}
	if buf == nil {
		buf = new(Buffer[T])
	}
	if a.sparse != nil {
		return a.sparseBlock(lo, hi, buf)
	}
	clear(buf.dense((hi - lo) * a.cols))
	for i := lo; i < hi; i++ {
		a.dense(i, buf.val[(i-lo)*a.cols:][:a.cols:a.cols])
	}
	return kernel.DenseRows(hi-lo, a.cols, a.cols, buf.val)
}

func (a *Func[T]) sparseBlock(lo, hi int, buf *Buffer[T]) (kernel.Rows[T], error) {
	buf.ptr, buf.col, buf.val = append(buf.ptr[:0], 0), buf.col[:0], buf.val[:0]
	for i := lo; i < hi; i++ {
		// The function gets the empty tails, so that it may also return slices of its own.
		cols, values := a.sparse(i, buf.col[len(buf.col):], buf.val[len(buf.val):])
		if len(cols) != len(values) {
			return kernel.Rows[T]{}, fmt.Errorf("matrix: row %d has %d column indices for %d values", i, len(cols), len(values))
		}
		for _, j := range cols {
			if j < 0 || int(j) >= a.cols {
				return kernel.Rows[T]{}, fmt.Errorf("matrix: row %d has column index %d; it must be from 0 to %d", i, j, a.cols-1)
			}
		}
		buf.col, buf.val = append(buf.col, cols...), append(buf.val, values...)
		buf.ptr = append(buf.ptr, len(buf.col))
	}
	buf.col, buf.val = sortRows(buf.ptr, buf.col, buf.val)
	return kernel.SparseRows(a.cols, buf.ptr, buf.col, buf.val)
}

func (a *Func[T]) blockRows() int { return 4 }
