package array

import (
	"fmt"
	"math/bits"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
)

const pointerSize = bits.UintSize / 8

// Triplets are the entries of a sparse matrix in any order, counted from 0.
type Triplets[T number.Scalar] struct {
	Row, Col []int32
	Value    []T
}

// Grow makes room for more entries on the way to a promised total.
func (t *Triplets[T]) Grow(b *budget.Budget, more int, total int64) (err error) {
	if t.Row, err = budget.Grow(b, t.Row, more, total); err != nil {
		return err
	}
	if t.Col, err = budget.Grow(b, t.Col, more, total); err != nil {
		return err
	}
	t.Value, err = budget.Grow(b, t.Value, more, total)
	return err
}

// Add appends an entry, for which Grow has made room.
func (t *Triplets[T]) Add(i, j int32, v T) {
	t.Row, t.Col, t.Value = append(t.Row, i), append(t.Col, j), append(t.Value, v)
}

// Compress makes a sparse matrix, with repeated entries summed. It takes the
// triplets over.
func (t *Triplets[T]) Compress(b *budget.Budget, rows, cols int) (Matrix, error) {
	if err := b.Take(int64(rows)+1, pointerSize); err != nil {
		return nil, fmt.Errorf("indexing %d rows: %w", rows, err)
	}
	if err := b.Take(int64(len(t.Value)), 4+number.Size[T]()); err != nil {
		return nil, err
	}
	a, err := matrix.FromTriplets(rows, cols, t.Row, t.Col, t.Value)
	if err != nil {
		return nil, err
	}
	budget.Free(b, t.Row)
	budget.Free(b, t.Col)
	budget.Free(b, t.Value)
	return a, nil
}

// CheckPointers returns an error unless ptr marks off the given number of rows
// or columns in at most that many entries.
func CheckPointers(ptr []int, lines, entries int) error {
	if len(ptr)-1 != lines {
		return fmt.Errorf("there are %d index pointers; the shape calls for %d", len(ptr), lines+1)
	}
	if ptr[0] != 0 {
		return fmt.Errorf("the first index pointer is %d; it must be 0", ptr[0])
	}
	for k, p := range ptr[1:] {
		if p < ptr[k] || p > entries {
			return fmt.Errorf("index pointer %d is %d; it must be from %d to %d", k+1, p, ptr[k], entries)
		}
	}
	return nil
}

// CompressedColumns makes a sparse matrix whose column j has values[k] in row
// row[k] for ptr[j] ≤ k < ptr[j+1]. It takes the arguments over.
func CompressedColumns[T number.Scalar](b *budget.Budget, rows, cols int, ptr []int, row []int32, values []T) (Matrix, error) {
	if err := CheckPointers(ptr, cols, min(len(row), len(values))); err != nil {
		return nil, err
	}
	entries := ptr[cols]
	col, err := budget.Make[int32](b, int64(entries))
	if err != nil {
		return nil, err
	}
	for j := range cols {
		for k := ptr[j]; k < ptr[j+1]; k++ {
			col[k] = int32(j)
		}
	}
	budget.Free(b, ptr)
	t := Triplets[T]{row[:entries], col, values[:entries]}
	return t.Compress(b, rows, cols)
}
