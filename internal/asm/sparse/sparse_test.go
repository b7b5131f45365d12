package sparse

import (
	"fmt"
	"slices"
	"testing"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/asm/asmtest"
	"github.com/kaczmarz/kaczmarz/internal/number"
)

func TestProductsEqualThePlainLoop(t *testing.T) {
	asmtest.Run(t, slices.Concat(cases[float32](), cases[float64](), cases[complex64](), cases[complex128]())...)
}

func cases[T number.Scalar]() []asmtest.Case {
	name, lengths := fmt.Sprintf("%T/", *new(T)), asmtest.Lengths(1, 20)
	return []asmtest.Case{
		{Name: name + "Multiply", Routines: "sliced slicedNarrow", Lengths: lengths, Run: multiply[T]},
		{Name: name + "Block", Routines: "blockProduct blockAdjoint", Lengths: lengths, Run: block[T]},
		{Name: name + "AddRows", Routines: "addRows", Lengths: append(asmtest.Lengths(0, 20), 70), Run: addListedRows[T]},
	}
}

const columns = 23

// indices returns some that reach both ends of a vector.
func indices(t *asmtest.Trial, count int) []int32 {
	col := make([]int32, count)
	for k := range col {
		col[k] = min(max(t.Rand.Int32N(columns+8)-4, 0), columns-1)
	}
	return asmtest.Place(t, col)
}

func multiply[T number.Scalar](t *asmtest.Trial) {
	height, widths := Height[T](), []int32{int32(t.N), 1, 2}
	a := Slices[T]{asmtest.Place(t, widths), indices(t, (t.N+3)*height), asmtest.Vector[T](t, (t.N+3)*height), nil}
	if number.KindOf[T]() == number.KindOf[float64]() && t.N%2 == 0 {
		a.Narrow = asmtest.Vector[float32](t, len(a.Val))
		for k, v := range a.Narrow {
			a.Val[k] = number.Make[T](float64(v), 0)
		}
	}
	x, sums := asmtest.Vector[T](t, columns), asmtest.Vector[T](t, len(widths)*height)
	a.Multiply(x, sums)
	first := 0
	for s, width := range widths {
		for i := range height {
			var want asmtest.Sum
			for k := first + i; k < first+int(width)*height; k += height {
				want = want.Plus(asmtest.Wide(a.Val[k]) * asmtest.Wide(x[a.Col[k]]))
			}
			asmtest.Check(t, "a sum", sums[s*height+i], want)
		}
		first += int(width) * height
	}
}

func placedBlock[T number.Scalar](t *asmtest.Trial, n int) Block[T] {
	return unsafe.Slice((*[Lanes]T)(asmtest.Vector[T](t, n*Lanes)), n)
}

func block[T number.Scalar](t *asmtest.Trial) {
	a := Rows[T]{asmtest.Place(t, []int{0, 1, t.N + 1, t.N + 1, t.N + 3}), indices(t, t.N+3), asmtest.Vector[T](t, t.N+3)}
	x, u, z := placedBlock[T](t, columns), placedBlock[T](t, 3), placedBlock[T](t, columns)
	oldU, oldZ := slices.Clone(u), slices.Clone(z)
	a.SubtractAdjoint(1, u, z)
	a.SubtractProduct(1, x, u)
	for l := range Lanes {
		wantZ := make([]asmtest.Sum, columns)
		for j := range wantZ {
			wantZ[j] = asmtest.Term(oldZ[j][l])
		}
		for i := range u {
			want := asmtest.Term(oldU[i][l])
			cols, values := a.Row(1 + i)
			for k, j := range cols {
				want = want.Plus(asmtest.Wide(-values[k]) * asmtest.Wide(x[j][l]))
				wantZ[j] = wantZ[j].Plus(asmtest.Wide(-number.Conj(values[k])) * asmtest.Wide(oldU[i][l]))
			}
			asmtest.Check(t, "u", u[i][l], want)
		}
		for j, want := range wantZ {
			asmtest.Check(t, "z", z[j][l], want)
		}
	}
}

func addListedRows[T number.Scalar](t *asmtest.Trial) {
	a := Rows[T]{asmtest.Place(t, []int{0, 1, 1, t.N + 1, t.N + 4, t.N + 4}), indices(t, t.N+4), asmtest.Vector[T](t, t.N+4)}
	list := make([]int32, 4*t.N) // the longest takes two calls
	for k := range list {
		list[k] = t.Rand.Int32N(int32(a.Len()))
	}
	factors, x, want := asmtest.Vector[T](t, len(list)), asmtest.Vector[T](t, columns), make([]asmtest.Sum, columns)
	for j, v := range x {
		want[j] = asmtest.Term(v)
	}
	for k, i := range list {
		cols, values := a.Row(int(i))
		for l, j := range cols {
			want[j] = want[j].Plus(asmtest.Wide(factors[k]) * asmtest.Wide(number.Conj(values[l])))
		}
	}
	a.AddRows(asmtest.Place(t, list), factors, x)
	for j, v := range x {
		asmtest.Check(t, "x", v, want[j])
	}
}
