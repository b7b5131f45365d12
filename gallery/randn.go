package gallery

import (
	"fmt"

	"github.com/kaczmarz/kaczmarz/internal/hugepage"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// Randn returns a matrix of independent normal values with mean 0 and variance
// 1. The real and imaginary parts of a complex value have variance ½ each. In
// single precision it is the double-precision matrix of the same seed, rounded.
func Randn[T matrix.Scalar](rows, cols int, seed uint64) (*matrix.Dense[T], error) {
	if rows < 1 || cols < 1 {
		return nil, fmt.Errorf("gallery: randn is %d×%d; each side must be at least 1", rows, cols)
	}
	if err := checkDense[T](float64(rows), float64(cols)); err != nil {
		return nil, fmt.Errorf("gallery: randn %d×%d %w", rows, cols, err)
	}
	data := hugepage.Make[T](rows * cols)
	fillNormal(data, "gallery randn", seed)
	return matrix.NewDense(rows, cols, data)
}
