package gallery

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/kaczmarz/kaczmarz/internal/memory"
	"github.com/kaczmarz/kaczmarz/internal/number"
)

// The checks below come before any allocation, because Go cannot recover from
// one that fails. Their errors continue a sentence that names the problem.

const maxSide = math.MaxInt32 - 1

func checkDense[T number.Scalar](rows, cols float64) error {
	return checkSize(rows, cols, rows*cols*float64(number.Size[T]()))
}

func checkSparse[T number.Scalar](rows, cols, entries float64) error {
	return checkSize(rows, cols, rows*bits.UintSize/8+entries*float64(4+number.Size[T]()))
}

func checkSize(rows, cols, bytes float64) error {
	if max(rows, cols) > maxSide {
		return fmt.Errorf("is too large: a matrix has at most %d rows and columns", maxSide)
	}
	if limit := float64(memory.Available()); bytes > limit {
		return fmt.Errorf("is too large: it takes %.4g GB, and %.4g GB of memory is available", bytes/1e9, limit/1e9)
	}
	return nil
}
