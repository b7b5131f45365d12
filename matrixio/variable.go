package matrixio

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
)

// Variable is a matrix or a vector in a [File]. Its fields are for reading.
type Variable struct {
	// Name is empty in a format that has no names. A field of a MATLAB struct is
	// named like Problem.A, and a member of an archive by its file name without
	// folder and extension.
	Name string

	// Err says why the variable cannot be used: it is text, say, or has three
	// dimensions. If it is set, the fields below are zero.
	Err error

	Rows, Cols  int      // an array of one dimension is a column
	Entries     int      // the number of stored values
	Complex     bool     // the values are complex
	Single      bool     // they have single precision; integers and text count as double
	Sparse      bool     // the matrix is a CSR
	Mapped      bool     // the matrix views a mapping of the file
	ColumnNames []string // from a table's header, else nil

	Table   bool     // it was read from a table, so that [Options.Table] applied
	Dropped []int    // the table's rows that were left out, from 0, in rising order
	Notes   []string // what was skipped, dropped or recoded, for people

	vectors map[string]array.Array
	file    *File
	values  values
}

// values is a matrix whose element type is known only at run time.
type values interface {
	describe(v *Variable)
	check(infinite bool) error
	column(b *budget.Budget, j int) (array.Matrix, error)
	without(b *budget.Budget, j int) (array.Matrix, error)
}

// typed implements values.
type typed[T matrix.Scalar] struct{ matrix.Matrix[T] }

func (a typed[T]) describe(v *Variable) {
	v.Rows, v.Cols = a.Dims()
	v.Complex, v.Single = number.IsComplex[T](), number.IsSingle[T]()
	if csr, ok := a.Matrix.(*matrix.CSR[T]); ok {
		v.Sparse, v.Entries = true, csr.Entries()
	} else {
		v.Entries = v.Rows * v.Cols
	}
}

func (a typed[T]) check(infinite bool) error {
	if columns, ok := a.Matrix.(array.Columns[T]); ok && array.CheckRow(0, nil, columns.Data, infinite) == nil {
		return nil // without gathering the rows, which only the place of a fault needs
	}
	return array.EachRow(a.Matrix, func(i int, cols []int32, values []T) error { return array.CheckRow(i, cols, values, infinite) })
}

func (f *File) newVariable(a array.Array, mapped bool) *Variable {
	v := &Variable{Name: a.Name, file: f}
	if a.Err != nil {
		v.Err = v.errorf("%w", a.Err)
		return v
	}
	switch m := a.Matrix.(type) {
	case matrix.Matrix[float32]:
		v.values = typed[float32]{m}
	case matrix.Matrix[float64]:
		v.values = typed[float64]{m}
	case matrix.Matrix[complex64]:
		v.values = typed[complex64]{m}
	case matrix.Matrix[complex128]:
		v.values = typed[complex128]{m}
	}
	v.values.describe(v)
	v.Mapped, v.ColumnNames = mapped, a.ColumnNames
	if t := a.Table; t != nil {
		v.Table, v.Dropped, v.Notes, v.vectors = true, t.Dropped, t.Notes, t.Vectors
	}
	return v
}

// usable returns an error unless the values can be read.
func (v *Variable) usable() error {
	switch {
	case v == nil || v.file == nil:
		return errors.New("the variable does not come from a file")
	case v.Err != nil:
		return v.Err
	case v.Mapped && v.file.closed:
		return v.errorf("%w", fs.ErrClosed)
	}
	return nil
}

// errorf returns an error that names the file and the variable.
func (v *Variable) errorf(format string, args ...any) error {
	place := v.file.name
	if v.Name != "" {
		place += ":" + v.Name
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}
