package matrix

import (
	"fmt"

	"github.com/kaczmarz/kaczmarz/kernel"
)

// Scalar is the set of element types.
type Scalar = kernel.Scalar

// Matrix is a [*Dense], a [*CSR], a [*ColumnMajor], a [*Func] or an [*Operator].
type Matrix[T Scalar] interface {
	// Dims returns the numbers of rows and columns.
	Dims() (rows, cols int)
	// Block returns rows lo to hi-1 in the form that the kernels take. A Dense
	// or a CSR returns a view and never an error, and buf may be nil. The others
	// put the rows into buf, where they last until its next use.
	Block(lo, hi int, buf *Buffer[T]) (kernel.Rows[T], error)

	// blockRows is how many rows to ask of Block at a time.
	blockRows() int
}

// stored is the part that Dense and CSR share.
type stored[T Scalar] struct{ rows kernel.Rows[T] }

// Dims returns the numbers of rows and columns.
func (s *stored[T]) Dims() (rows, cols int) { return s.rows.Dims() }

// Block returns a view of rows lo to hi-1.
func (s *stored[T]) Block(lo, hi int, _ *Buffer[T]) (kernel.Rows[T], error) {
	return s.rows.Slice(lo, hi), nil
}

func (s *stored[T]) blockRows() int { return 4096 }

// Mul returns the product Ax.
func Mul[T Scalar](a Matrix[T], x []T) ([]T, error) {
	m, n := a.Dims()
	if len(x) != n {
		return nil, fmt.Errorf("matrix: x has %d values for %d columns", len(x), n)
	}
	product := make([]T, m)
	if op, ok := a.(*Operator[T]); ok {
		return product, op.Apply(product, x)
	}
	err := eachBlock(a, func(lo, hi int, block *kernel.Rows[T]) {
		for i := lo; i < hi; i++ {
			product[i] = block.Dot(i-lo, x)
		}
	})
	if err != nil {
		return nil, err
	}
	return product, nil
}

// RowNorms returns the Euclidean norm of each row.
func RowNorms[T Scalar](a Matrix[T]) ([]float64, error) {
	m, _ := a.Dims()
	norms := make([]float64, m)
	if err := eachBlock(a, func(lo, hi int, block *kernel.Rows[T]) { block.Norms(norms[lo:hi]) }); err != nil {
		return nil, err
	}
	return norms, nil
}

func eachBlock[T Scalar](a Matrix[T], visit func(lo, hi int, block *kernel.Rows[T])) error {
	m, _ := a.Dims()
	var buf Buffer[T]
	for lo := 0; lo < m; lo += a.blockRows() {
		hi := min(lo+a.blockRows(), m)
		block, err := a.Block(lo, hi, &buf)
		if err != nil {
			return err
		}
		visit(lo, hi, &block)
	}
	return nil
}
