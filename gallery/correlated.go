package gallery

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/kaczmarz/kaczmarz/internal/hugepage"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// Correlated returns G·diag(σ)·V, whose columns are correlated as those of real
// data are. G is normal with variance 1/rows, σ falls geometrically from 1 to
// 1/cond, and V is a random orthogonal or unitary matrix. The singular values are
// near σ if there are many more rows than columns.
//
// A wide matrix is the transpose of the tall one. In single precision it is the
// double-precision matrix of the same seed, rounded.
func Correlated[T matrix.Scalar](rows, cols int, cond float64, seed uint64) (*matrix.Dense[T], error) {
	if rows < 1 || cols < 1 {
		return nil, fmt.Errorf("gallery: correlated is %d×%d; each side must be at least 1", rows, cols)
	}
	if !(cond >= 1) || math.IsInf(cond, 1) {
		return nil, fmt.Errorf("gallery: the condition number is %g; it must be finite and at least 1", cond)
	}
	if err := checkDense[T](float64(rows), float64(cols)); err != nil {
		return nil, fmt.Errorf("gallery: correlated %d×%d %w", rows, cols, err)
	}
	data := hugepage.Make[T](rows * cols)
	if number.IsComplex[T]() {
		fillCorrelated[complex128](data, rows, cols, cond, seed)
	} else {
		fillCorrelated[float64](data, rows, cols, cond, seed)
	}
	return matrix.NewDense(rows, cols, data)
}

// double is a type in which the matrix is computed.
type double interface{ float64 | complex128 }

// The sizes in which rows are made. Changing one changes every matrix.
const (
	batchRows  = 8   // are rotated side by side
	streamRows = 256 // are drawn by one generator
)

func fillCorrelated[D double, T number.Scalar](data []T, rows, cols int, cond float64, seed uint64) {
	m, n, rowStep, colStep := rows, cols, cols, 1
	if rows < cols {
		m, n, rowStep, colStep = cols, rows, 1, cols
	}
	scales := make([]D, n)
	for j := range scales {
		scales[j] = number.Make[D](math.Pow(cond, -float64(j)/float64(max(n-1, 1)))/math.Sqrt(float64(m)), 0)
	}
	v := randomRotations[D](n, generator("gallery basis", seed, 0))
	inParallel((m-1)/streamRows+1, func(k int) {
		r, batch := generator("gallery factor", seed, k), make([][batchRows]D, n)
		for lo := k * streamRows; lo < min((k+1)*streamRows, m); lo += batchRows {
			for j, scale := range scales {
				drawNormal(batch[j][:], r)
				for i := range batchRows {
					batch[j][i] *= scale
				}
			}
			rotate(batch, v)
			for j := range batch {
				for i, e := range batch[j][:min(batchRows, m-lo)] {
					data[(lo+i)*rowStep+j*colStep] = number.Make[T](number.Parts(e))
				}
			}
		}
	})
}

// rotation replaces the columns (u, v) with (c·u + s·v, c̄·v − s̄·u).
type rotation[D double] struct {
	u, v int
	c, s D
}

// randomRotations returns V as Kac's walk: rounds that turn random pairs of columns
// by random angles. A row then costs n·log n, where a product would cost n². A round
// takes a quarter off the fourth moment of a row of V, so three rounds for each
// doubling of n make it that of a uniformly random one.
func randomRotations[D double](n int, r *rand.Rand) (rotations []rotation[D]) {
	for range 3 * bits.Len(uint(n)) {
		for order := r.Perm(n); len(order) >= 2; order = order[2:] {
			var pair [2]D
			drawNormal(pair[:], r)
			scale := 1 / math.Hypot(number.Abs(pair[0]), number.Abs(pair[1]))
			rotations = append(rotations, rotation[D]{order[0], order[1], number.Scale(scale, pair[0]), number.Scale(scale, pair[1])})
		}
	}
	return rotations
}

func rotate[D double](batch [][batchRows]D, rotations []rotation[D]) {
	for _, t := range rotations {
		u, v, cBar, sBar := &batch[t.u], &batch[t.v], number.Conj(t.c), number.Conj(t.s)
		for i := range batchRows {
			u[i], v[i] = t.c*u[i]+t.s*v[i], cBar*v[i]-sBar*u[i]
		}
	}
}
