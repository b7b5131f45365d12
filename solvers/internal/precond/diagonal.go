// Package precond holds changes of variables, x = Pw, that bring the singular values
// of a matrix together.
package precond

import (
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Diagonal scales each column; 0 leaves one out.
type Diagonal[T matrix.Scalar] []float64

// Apply computes v = Pv.
func (d Diagonal[T]) Apply(v []T) { vec.Multiply(v, d, v) }

// Adjoint computes v = Pᴴv.
func (d Diagonal[T]) Adjoint(v []T) { vec.Multiply(v, d, v) }
