package screen

import (
	"math"
	"slices"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/asm/asmtest"
	"github.com/kaczmarz/kaczmarz/internal/number"
)

func TestRoundingIsThePlainLoop(t *testing.T) {
	lengths := asmtest.Lengths(0, 70)
	asmtest.Run(t,
		asmtest.Case{Name: "float32", Routines: "inner deflate", Lengths: lengths, Run: deflateRow[float32, float32]},
		asmtest.Case{Name: "float64", Routines: "inner deflate", Lengths: lengths, Run: deflateRow[float64, float64]},
		asmtest.Case{Name: "complex64", Routines: "inner deflate", Lengths: lengths, Run: deflateRow[complex64, float32]},
		asmtest.Case{Name: "bytes", Routines: "largest round", Lengths: asmtest.Lengths(1, 9), Run: roundBlocks})
}

func deflateRow[T number.Scalar, F number.Real](t *asmtest.Trial) {
	a := asmtest.Vector[T](t, t.N)
	reals := number.View[F](a)
	u, dst := [2][]float64{asmtest.Vector[float64](t, len(reals)), asmtest.Vector[float64](t, len(reals))}, asmtest.Vector[float32](t, len(reals))
	Deflate(dst, 3, a, [2]float64{0.7, -0.2}, u)
	var product asmtest.Sum
	for j, e := range reals {
		product = product.Plus(complex(float64(e)*u[0][j], 0))
		want := 3*float64(e) - 0.7*u[0][j] + 0.2*u[1][j]
		t.Near("the rest", asmtest.Wide(dst[j]), complex(want, 0), 0x1p-24*math.Abs(want)+1e-15)
	}
	asmtest.Check(t, "the product", Inner(a, u[0]), product)
}

func roundBlocks(t *asmtest.Trial) {
	for _, zero := range []int8{0, 64} {
		v, bytes := asmtest.Vector[float32](t, t.N*Block), asmtest.Place(t, make([]int8, t.N*Block))
		before, top := slices.Clone(v), Largest(v)
		t.Near("the largest", asmtest.Wide(top), asmtest.Wide(max(slices.Max(v), -slices.Min(v))), 0)
		unit := top / float32(127-zero)
		sum, squares := Round(bytes, v, unit, zero, 0)
		var wantSquares asmtest.Sum
		for j, e := range before {
			multiple := float64(bytes[j]) - float64(zero)
			t.Near("the multiple", complex(multiple, 0), complex(float64(e)/float64(unit), 0), 0.5001)
			t.Near("the error", asmtest.Wide(v[j]), complex(float64(e)-multiple*float64(unit), 0), 0x1p-24*float64(unit))
			sum, wantSquares = sum-int32(bytes[j]), wantSquares.Plus(asmtest.Wide(v[j])*asmtest.Wide(v[j]))
		}
		t.Near("the sum less the bytes", complex(float64(sum), 0), 0, 0)
		asmtest.Check(t, "the squares", squares, wantSquares)

		copy(v, before)
		if Round(bytes, v, 0, zero, 0); !slices.Equal(v, before) || slices.Max(bytes) != zero || slices.Min(bytes) != zero {
			t.Fatal("a unit of 0 rounded something")
		}
		if v[t.Rand.IntN(len(v))] = float32(math.NaN()); !math.IsNaN(float64(Largest(v))) {
			t.Fatal("the NaN was lost")
		}
	}
}
