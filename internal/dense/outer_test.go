package dense

import (
	"math/rand/v2"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
)

func testOuterSquares[W, T number.Scalar](t *testing.T) {
	eachShape[W, T]([][2]int{{0, 3}, {3, 0}, {1, 1}, {33, 71}, {600, 7}, {110, 600}}, func(_ *rand.Rand, what string, b Operand[W], a plain) {
		outer, want := times(a, adjoint(a)), NewMat[complex128](1, a.Rows)
		for k, v := range outer.Data {
			want.Data[k/a.Rows] += v * number.Conj(v)
		}
		onTeams(t, what, want, 1e-13, func(workers *team.Team) plain {
			return widen(Mat[float64]{1, a.Rows, a.Rows, OuterSquares(workers, b)})
		})
	})
}

func TestOuterSquares(t *testing.T) {
	t.Run("float64", testOuterSquares[float64, float64])
	t.Run("complex64", testOuterSquares[complex128, complex64])
}
