package main

import (
	"fmt"
	"slices"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/progress"
	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/units"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

// operand is a matrix or a vector that has no element type yet, since that
// depends on the other operands. It is a file's variable or a gallery problem.
type operand struct {
	location string

	file     *matrixio.File
	variable *matrixio.Variable
	chosen   bool // the location names the variable

	spec     *gallerySpec
	terminal *progress.Terminal // shows the building
}

// rightHandSide returns the b that o's file brings for o, or nil.
func (o *operand) rightHandSide() *operand {
	if o.file == nil {
		return nil
	}
	b := o.file.RightHandSide(o.variable)
	if b == nil {
		return nil
	}
	path, _ := matrixio.SplitLocation(o.location)
	return &operand{location: path + ":" + b.Name, file: o.file, variable: b, chosen: true}
}

func (o *operand) columnNames() []string {
	if o.variable == nil {
		return nil
	}
	return o.variable.ColumnNames
}

func (o *operand) isComplex() bool {
	return o != nil && (o.spec != nil && o.spec.complex || o.variable != nil && o.variable.Complex)
}

// elementKind returns the type to work in: that of a, unless a precision is
// given, and complex if any operand is. The others may be nil.
func elementKind(precision string, a *operand, others ...*operand) number.Kind {
	single := precision == "single" || precision == "" && a.variable != nil && a.variable.Single
	switch isComplex := a.isComplex() || slices.ContainsFunc(others, (*operand).isComplex); {
	case isComplex && single:
		return number.Complex64
	case isComplex:
		return number.Complex128
	case single:
		return number.Float32
	}
	return number.Float64
}

// forKind picks the instance of a generic function.
func forKind[F any](kind number.Kind, f32, f64, c64, c128 F) F {
	return [...]F{number.Float32: f32, number.Float64: f64, number.Complex64: c64, number.Complex128: c128}[kind]
}

// system is a matrix, with what a gallery problem adds to it.
type system[T matrix.Scalar] struct {
	a     matrix.Matrix[T]
	b, x  []T
	noise float64 // the norm of the noise in b
	image shape   // of x
}

// systemOf gives an operand its element type. A file's matrix that has the type
// already is neither copied nor read.
func systemOf[T matrix.Scalar](o *operand) (system[T], error) {
	if o.spec != nil {
		return buildGallery[T](o)
	}
	a, err := matrixio.AsMatrix[T](o.variable)
	return system[T]{a: a}, err
}

// columnsOf returns the columns of an operand, which must have the given length.
// One row of that length counts as a column. A nil operand has none.
func columnsOf[T matrix.Scalar](o *operand, length int) ([][]T, error) {
	if o == nil {
		return nil, nil
	}
	if o.variable != nil {
		return matrixio.AsColumns[T](o.variable, length)
	}
	s, err := buildGallery[T](o)
	if err != nil {
		return nil, err
	}
	m, n := s.a.Dims()
	if m != length && (m != 1 || n != length) {
		return nil, fmt.Errorf("%s: it is %d×%d; it must have %d rows, or be one row of that length", o.location, m, n, length)
	}
	rows, err := s.a.Block(0, m, nil)
	if err != nil {
		return nil, err
	}
	if rows.IsSparse() {
		return nil, usagef("%s is a sparse matrix, which can only be A", o.location)
	}
	data := make([]T, m*n)
	for i := range m {
		_, values := rows.Row(i)
		for j, v := range values {
			data[j*m+i] = v
		}
	}
	return slices.Collect(slices.Chunk(data, length)), nil
}

// vectorOf is columnsOf for a single column.
func vectorOf[T matrix.Scalar](o *operand, length int) ([]T, error) {
	columns, err := columnsOf[T](o, length)
	return onlyColumn(o, columns, err)
}

func onlyColumn[T matrix.Scalar](o *operand, columns [][]T, err error) ([]T, error) {
	if err != nil || columns == nil {
		return nil, err
	}
	if len(columns) > 1 {
		return nil, fmt.Errorf("%s: it has %s; it must have one", o.location, units.Counted(len(columns), "column"))
	}
	return columns[0], nil
}
