package matrixio

import (
	"slices"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
)

// Split takes one column out of v, as a regression takes its target out of a
// table, and returns the other columns and that one. The column is a name from
// the header, a number from 1, or "last", tried in that order; a name may be in
// another case. A dense matrix less its first or last column is not copied,
// and a table that was read with this [Table.Target] is without it already.
func (v *Variable) Split(column string) (rest, target *Variable, err error) {
	if target = v.vector(column); target != nil && column == v.file.opts.Table.Target {
		return v, target, nil
	}
	j, err := v.findColumn(column)
	if err != nil {
		return nil, nil, err
	}
	if v.Cols == 1 {
		return nil, nil, v.errorf("there is only one column, so none is left beside the target")
	}
	if target, err = v.columnAt(j); err != nil {
		return nil, nil, err
	}
	others := v.part()
	if others.Matrix, err = v.values.without(v.file.budget.Fresh(), j); err != nil {
		return nil, nil, v.errorf("%w", err)
	}
	if v.ColumnNames != nil {
		others.ColumnNames = slices.Concat(v.ColumnNames[:j], v.ColumnNames[j+1:])
	}
	return v.file.newVariable(others, v.Mapped && (j == 0 || j == v.Cols-1)), target, nil
}

// part returns an array for some of the columns of v.
func (v *Variable) part() array.Array {
	a := array.Array{Name: v.Name}
	if v.Table {
		a.Table = &array.Table{Notes: v.Notes, Dropped: v.Dropped}
	}
	return a
}

// vector returns a column that was read on its own, or nil.
func (v *Variable) vector(column string) *Variable {
	if v == nil || v.vectors[column].Matrix == nil {
		return nil
	}
	return v.file.newVariable(v.vectors[column], false)
}

func (v *Variable) column(column string) (*Variable, error) {
	if vector := v.vector(column); vector != nil {
		return vector, nil
	}
	j, err := v.findColumn(column)
	if err != nil {
		return nil, err
	}
	return v.columnAt(j)
}

func (v *Variable) columnAt(j int) (_ *Variable, err error) {
	a := v.part()
	if a.Matrix, err = v.values.column(v.file.budget.Fresh(), j); err != nil {
		return nil, v.errorf("%w", err)
	}
	if v.ColumnNames != nil {
		a.ColumnNames = []string{v.ColumnNames[j]}
	}
	return v.file.newVariable(a, false), nil
}

func (v *Variable) findColumn(column string) (int, error) {
	if err := v.usable(); err != nil {
		return 0, err
	}
	j, err := array.FindColumn(v.ColumnNames, v.Cols, column)
	if err != nil {
		return 0, v.errorf("%w", err)
	}
	return j, nil
}

func (a typed[T]) column(b *budget.Budget, j int) (array.Matrix, error) {
	m, _ := a.Dims()
	column, err := budget.Make[T](b, int64(m))
	if err != nil {
		return nil, err
	}
	if columns, ok := a.Matrix.(array.Columns[T]); ok {
		copy(column, columns.Data[j*m:])
		return array.RowMajor(m, 1, column)
	}
	err = array.EachRow(a.Matrix, func(i int, cols []int32, values []T) error {
		k, found := j, len(values) > 0
		if cols != nil {
			k, found = slices.BinarySearch(cols, int32(j))
		}
		if found {
			column[i] = values[k]
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return array.View(m, 1, 1, column)
}

func (a typed[T]) without(b *budget.Budget, j int) (array.Matrix, error) {
	if sparse, ok := a.Matrix.(*matrix.CSR[T]); ok {
		return sparseWithout(b, sparse, int32(j))
	}
	if columns, ok := a.Matrix.(array.Columns[T]); ok {
		return columnsWithout(b, columns, j)
	}
	dense := a.Matrix.(array.Dense[T])
	m, n := dense.Dims()
	if j == n-1 || m == 0 {
		return array.View(m, n-1, dense.Stride, dense.Data)
	}
	if j == 0 {
		return array.View(m, n-1, dense.Stride, dense.Data[1:])
	}
	data, err := budget.Make[T](b, int64(m)*int64(n-1))
	if err != nil {
		return nil, err
	}
	data = data[:0]
	for i := range m {
		row := dense.Row(i)
		data = append(append(data, row[:j]...), row[j+1:]...)
	}
	return array.View(m, n-1, n-1, data)
}

func columnsWithout[T matrix.Scalar](b *budget.Budget, a array.Columns[T], j int) (array.Matrix, error) {
	m, n := a.Dims()
	before, after := a.Data[:j*m], a.Data[(j+1)*m:n*m]
	if j == 0 {
		return array.ColumnMajor(m, n-1, after)
	}
	if j == n-1 {
		return array.ColumnMajor(m, n-1, before)
	}
	data, err := budget.Make[T](b, int64(m)*int64(n-1))
	if err != nil {
		return nil, err
	}
	return array.ColumnMajor(m, n-1, append(append(data[:0], before...), after...))
}

func sparseWithout[T matrix.Scalar](b *budget.Budget, a *matrix.CSR[T], dropped int32) (array.Matrix, error) {
	m, n := a.Dims()
	var t array.Triplets[T]
	if err := t.Grow(b, a.Entries(), int64(a.Entries())); err != nil {
		return nil, err
	}
	for i := range m {
		cols, values := a.Row(i)
		for k, j := range cols {
			if j < dropped {
				t.Add(int32(i), j, values[k])
			} else if j > dropped {
				t.Add(int32(i), j-1, values[k])
			}
		}
	}
	return t.Compress(b, m, n-1)
}
