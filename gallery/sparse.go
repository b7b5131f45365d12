package gallery

import (
	"github.com/kaczmarz/kaczmarz/internal/hugepage"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// builder collects a sparse matrix row after row. Columns that increase within
// each row spare the copy that sorting takes.
type builder[T matrix.Scalar] struct {
	cols int
	ptr  []int
	col  []int32
	val  []T
}

// newBuilder reserves room for the given size, or says why it cannot. The
// counts are floats so that they cannot overflow before they are checked.
func newBuilder[T matrix.Scalar](rows, cols, entries float64) (*builder[T], error) {
	if err := checkSparse[T](rows, cols, entries); err != nil {
		return nil, err
	}
	return &builder[T]{
		cols: int(cols),
		ptr:  make([]int, 1, int(rows)+1),
		col:  hugepage.Make[int32](int(entries))[:0],
		val:  hugepage.Make[T](int(entries))[:0],
	}, nil
}

func (b *builder[T]) add(col int, value float64) {
	b.col = append(b.col, int32(col))
	b.val = append(b.val, number.Make[T](value, 0))
}

func (b *builder[T]) endRow() { b.ptr = append(b.ptr, len(b.col)) }

func (b *builder[T]) finish() (*matrix.CSR[T], error) {
	return matrix.NewCSR(len(b.ptr)-1, b.cols, b.ptr, b.col, b.val)
}
