// Package array is what the readers of all formats produce, and how the writers
// walk a matrix. Its constructors charge their memory to a budget.
package array

import (
	"fmt"
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// MaxSide is the most rows or columns that a matrix may have.
const MaxSide = math.MaxInt32 - 1

// Matrix is a [Dense], a [Columns] or a *matrix.CSR of any element type.
type Matrix interface{ Dims() (rows, cols int) }

// Array is one variable of a file.
type Array struct {
	Name        string
	Matrix      Matrix   // meaningless if Err is set
	ColumnNames []string // nil unless a table has a header
	Table       *Table   // nil for another format
	Err         error    // why the variable cannot be used
}

// Table is what a table brings besides its matrix.
type Table struct {
	Notes   []string
	Dropped []int
	Vectors map[string]Array // by the names under which they were asked for
}

// CheckShape returns an error unless both sides are within the limit.
func CheckShape(rows, cols int64) error {
	if rows < 0 || cols < 0 || rows > MaxSide || cols > MaxSide {
		return fmt.Errorf("the shape is %d×%d, and each side must be from 0 to %d; "+
			"if the shape is right, save the matrix without its empty rows and columns", rows, cols, MaxSide)
	}
	return nil
}

// NotFiniteAdvice ends the message about a NaN or an infinity.
const NotFiniteAdvice = "replace it or drop its row, and save the file again"

// CheckRow returns an error if row i has a NaN or, unless infinite is set, an
// infinity. The columns are nil for a dense row.
func CheckRow[T number.Scalar](i int, cols []int32, values []T, infinite bool) error {
	for k, v := range values {
		if number.IsFinite(v) {
			continue
		}
		if re, im := number.Parts(v); !infinite || math.IsNaN(re) || math.IsNaN(im) {
			return fmt.Errorf("row %d, column %d: %v is not a finite number; %s", i+1, Column(cols, k)+1, v, NotFiniteAdvice)
		}
	}
	return nil
}

// Column returns the column of a row's value k. The columns are nil for a dense row.
func Column(cols []int32, k int) int {
	if cols == nil {
		return k
	}
	return int(cols[k])
}

// NotNumeric is the error for a variable that is no array of numbers at all,
// such as a title, and so no candidate for a file's matrix.
type NotNumeric string

func (e NotNumeric) Error() string { return string(e) }

// Limits on a file that holds several variables.
const (
	MaxVariables = 10_000
	MaxName      = 4096 // bytes
)

// ErrTooMany is the error for passing MaxVariables.
var ErrTooMany = fmt.Errorf("there are more than %d variables, which is the limit; save the matrix in a file of its own", MaxVariables)
