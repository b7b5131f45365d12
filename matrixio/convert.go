package matrixio

import (
	"fmt"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
)

// AsMatrix returns v as a [*matrix.Dense] or a [*matrix.CSR], or as what
// [Options.ColumnMajor] allows. If T is the variable's own type the matrix shares
// its memory, or its read-only mapping; otherwise it is a converted copy. It is an
// error to ask for complex values as real ones, or for single precision where a
// value would overflow.
func AsMatrix[T matrix.Scalar](v *Variable) (matrix.Matrix[T], error) {
	if err := convertible[T](v); err != nil {
		return nil, err
	}
	if same, ok := v.values.(typed[T]); ok {
		switch a := same.Matrix.(type) {
		case array.Dense[T]:
			return a.Dense, nil
		case array.Columns[T]:
			return a.ColumnMajor, nil
		}
		return same.Matrix, nil
	}
	convert := denseCopy[T]
	if v.Sparse {
		convert = sparseCopy[T]
	}
	a, err := convert(v.file.budget.Fresh(), v)
	if err != nil {
		return nil, v.errorf("%w", err)
	}
	return a, nil
}

// AsVector returns a copy of v, which must have one row or one column, and may be
// sparse. It converts as [AsMatrix] does.
func AsVector[T matrix.Scalar](v *Variable) ([]T, error) {
	if err := convertible[T](v); err != nil {
		return nil, err
	}
	if v.Rows != 1 && v.Cols != 1 {
		return nil, v.errorf("it is %d×%d; a vector has one row or one column", v.Rows, v.Cols)
	}
	return columnMajor[T](v)
}

// AsColumns returns a copy of each column of v, as right-hand sides for a matrix
// with the given number of rows. A single row of that length counts as one
// column, and any other mismatch is an error. It converts as [AsMatrix] does.
func AsColumns[T matrix.Scalar](v *Variable, rows int) ([][]T, error) {
	if err := convertible[T](v); err != nil {
		return nil, err
	}
	if v.Rows == 0 || v.Cols == 0 {
		return nil, v.errorf("it is empty (%d×%d)", v.Rows, v.Cols)
	}
	if v.Rows != rows && (v.Rows != 1 || v.Cols != rows) {
		return nil, v.errorf("it is %d×%d; it must have %d rows, or be one row of that length", v.Rows, v.Cols, rows)
	}
	data, err := columnMajor[T](v)
	if err != nil {
		return nil, err
	}
	return slices.Collect(slices.Chunk(data, rows)), nil
}

func convertible[T matrix.Scalar](v *Variable) error {
	if err := v.usable(); err != nil {
		return err
	}
	if v.Complex && !number.IsComplex[T]() {
		return v.errorf("the values are complex and cannot be read as %T", T(0))
	}
	return nil
}

func columnMajor[T matrix.Scalar](v *Variable) ([]T, error) {
	data, err := budget.Make[T](v.file.budget.Fresh(), int64(v.Rows)*int64(v.Cols))
	if err == nil {
		err = eachRowAs(v, func(i int, cols []int32, values []T) {
			for k, value := range values {
				data[array.Column(cols, k)*v.Rows+i] = value
			}
		})
	}
	if err != nil {
		return nil, v.errorf("%w", err)
	}
	return data, nil
}

func denseCopy[T matrix.Scalar](b *budget.Budget, v *Variable) (matrix.Matrix[T], error) {
	data, err := budget.Make[T](b, int64(v.Entries))
	if err != nil {
		return nil, fmt.Errorf("converting to %T: %w", T(0), err)
	}
	if err := eachRowAs(v, func(i int, _ []int32, values []T) { copy(data[i*v.Cols:], values) }); err != nil {
		return nil, err
	}
	return matrix.NewDense(v.Rows, v.Cols, data)
}

func sparseCopy[T matrix.Scalar](b *budget.Budget, v *Variable) (matrix.Matrix[T], error) {
	if err := b.Take(int64(v.Entries), 4+number.Size[T]()); err != nil {
		return nil, fmt.Errorf("converting to %T: %w", T(0), err)
	}
	ptr, col, data := make([]int, v.Rows+1), make([]int32, 0, v.Entries), make([]T, 0, v.Entries)
	err := eachRowAs(v, func(i int, cols []int32, values []T) {
		col, data = append(col, cols...), append(data, values...)
		ptr[i+1] = len(data)
	})
	if err != nil {
		return nil, err
	}
	return matrix.NewCSR(v.Rows, v.Cols, ptr, col, data)
}

// eachRowAs visits the rows of v, converted to T and checked, since a mapping is not.
func eachRowAs[T matrix.Scalar](v *Variable, visit func(i int, cols []int32, values []T)) error {
	infinite := v.file.opts.Infinite
	switch a := v.values.(type) {
	case typed[float32]:
		return convertRows(a.Matrix, infinite, visit)
	case typed[float64]:
		return convertRows(a.Matrix, infinite, visit)
	case typed[complex64]:
		return convertRows(a.Matrix, infinite, visit)
	default:
		return convertRows(a.(typed[complex128]).Matrix, infinite, visit)
	}
}

func convertRows[From, To matrix.Scalar](a matrix.Matrix[From], infinite bool, visit func(i int, cols []int32, values []To)) error {
	var row []To
	return array.EachRow(a, func(i int, cols []int32, values []From) error {
		if err := array.CheckRow(i, cols, values, infinite); err != nil {
			return err
		}
		row = row[:0]
		for k, v := range values {
			if row = append(row, number.Make[To](number.Parts(v))); !number.IsFinite(row[k]) && number.IsFinite(v) {
				return fmt.Errorf("row %d, column %d: %v is too large for single precision", i+1, array.Column(cols, k)+1, v)
			}
		}
		visit(i, cols, row)
		return nil
	})
}
