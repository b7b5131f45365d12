package dense

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
)

// The right-hand sides are made from known solutions, by plain loops.
func testBand[W number.Scalar](t *testing.T) {
	const count = 19
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 12, 13, 17, 50, 171} {
		b, scale := widen(random[W](rng, n/2+1, n)), random[float64](rng, 1, n).Data
		scale[n/3] = 0
		gram, g, x := times(adjoint(b), b), NewMat[W](n, n), random[W](rng, count, n)
		for k, v := range gram.Data {
			g.Data[k] = number.Make[W](real(v), imag(v))
		}
		onTeams(t, fmt.Sprint("the products of side ", n), times(gram, columns(x)), 1e-14, func(t *team.Team) plain {
			products := NewMat[W](count, n)
			for k, y := range Apply(t, g, vectors(x)) {
				copy(products.Row(k), y)
			}
			return columns(products)
		})

		for k := range gram.Data {
			gram.Data[k] *= complex(scale[k/n]*scale[k%n], 0)
		}
		sides, systems := NewMat[W](count, n), make([]Shifted, count)
		for k, v := range times(gram, columns(x)).Data {
			i, l := k/count, k%count
			systems[l] = Shifted{float64(1 + l/3), count - 1 - l}
			sides.Row(systems[l].Side)[i] = number.Make[W](real(v), imag(v)) + number.Scale(systems[l].Shift, x.Row(l)[i])
		}
		onTeams(t, fmt.Sprint("the solutions of side ", n), columns(x), 1e-12, func(t *team.Team) plain {
			band := NewBand(t, g, scale)
			defer band.Release()
			return columns(band.Solve(t, vectors(sides), systems))
		})
	}
}

func TestBandAndApply(t *testing.T) {
	t.Run("float64", testBand[float64])
	t.Run("complex128", testBand[complex128])
}
