package dense

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/backend"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/internal/testenv"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// plain is a matrix for the loops that the package is held against.
type plain = Mat[complex128]

func wide[T number.Scalar](v T) complex128 { return complex(number.Parts(v)) }

func widen[W number.Scalar](m Mat[W]) plain {
	p := NewMat[complex128](m.Rows, m.Cols)
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			p.Row(i)[j] = wide(v)
		}
	}
	return p
}

func adjoint(a plain) plain {
	p := NewMat[complex128](a.Cols, a.Rows)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			p.Row(j)[i] = cmplx.Conj(v)
		}
	}
	return p
}

func times(a, b plain) plain {
	p := NewMat[complex128](a.Rows, b.Cols)
	for i := range a.Rows {
		sum := p.Row(i)
		for k, x := range a.Row(i) {
			for j, y := range b.Row(k) {
				sum[j] += x * y
			}
		}
	}
	return p
}

func upper(a plain) plain {
	for i := range a.Rows {
		clear(a.Row(i)[:min(i, a.Cols)])
	}
	return a
}

func random[T number.Scalar](rng *rand.Rand, rows, cols int) Mat[T] {
	m := NewMat[T](rows, cols)
	for i := range m.Data {
		m.Data[i] = number.Make[T](2*rng.Float64()-1, 2*rng.Float64()-1)
	}
	return m
}

func vectors[W number.Scalar](m Mat[W]) (vs [][]W) {
	for i := range m.Rows {
		vs = append(vs, m.Row(i))
	}
	return vs
}

// columns returns the plain matrix whose columns are the rows of m.
func columns[W number.Scalar](m Mat[W]) plain {
	p := adjoint(widen(m))
	for i, v := range p.Data {
		p.Data[i] = cmplx.Conj(v)
	}
	return p
}

// near fails unless got is want, within tol times the largest entry.
func near(t *testing.T, what string, got, want plain, tol float64) {
	t.Helper()
	if got.Rows != want.Rows || got.Cols != want.Cols {
		t.Fatalf("%s is %d×%d, want %d×%d", what, got.Rows, got.Cols, want.Rows, want.Cols)
	}
	var largest float64
	for _, v := range want.Data {
		largest = max(largest, number.Abs(v))
	}
	for k, v := range got.Data {
		if !(number.Abs(v-want.Data[k]) <= tol*largest) {
			t.Fatalf("%s: entry (%d, %d) of %d×%d is %v, want %v", what, k/got.Cols, k%got.Cols, got.Rows, got.Cols, v, want.Data[k])
		}
	}
}

// onTeams holds the result of work against want on each back end, and requires the same
// bits from teams of two sizes.
func onTeams(t *testing.T, what string, want plain, tol float64, work func(*team.Team) plain) {
	backend.Each(t, func(t *testing.T) {
		one, five := team.Start(1), team.Start(5)
		defer one.Stop()
		defer five.Stop()
		got := work(one)
		near(t, what, got, want, tol)
		near(t, what+" on five threads", work(five), got, 0)
	})
}

// Forms of an operand are sums of these.
const (
	columnMajor = 1 << iota
	adjoined
	rowScaled
	shifted
	colScaled
	computed // unless column-major or adjoined
	forms
)

// operand returns a random m×n operand that is stored as T, with NaNs in its gaps.
func operand[W, T number.Scalar](rng *rand.Rand, m, n, form int) (Operand[W], plain) {
	if form&adjoined != 0 {
		m, n = n, m
	}
	a, stride, index := random[T](rng, m, n), n+form%3, func(i, j int) (int, int) { return i, j }
	if form&columnMajor != 0 {
		stride, index = m+form%3, func(i, j int) (int, int) { return j, i }
	}
	lines, _ := index(m, n)
	data := slices.Repeat([]T{number.Make[T](math.NaN(), 0)}, lines*stride)
	b, want := Operand[W]{A: View[W](m, n, stride, data, form&columnMajor != 0)}, widen(a)
	if form&(computed|columnMajor|adjoined) == computed {
		b.A = Computed[W](m, n, func(lo, hi, _ int) ([]T, int) { return slices.Clone(data[lo*stride : hi*stride]), stride })
	}
	if form&rowScaled != 0 {
		b.RowScale = random[float64](rng, 1, m).Data
	}
	if form&shifted != 0 {
		b.Shift = random[W](rng, 1, n).Data
	}
	if form&colScaled != 0 {
		b.ColScale = random[float64](rng, 1, n).Data
	}
	for i := range m {
		for j := range n {
			line, at := index(i, j)
			data[line*stride+at] = a.Row(i)[j]
			v := &want.Row(i)[j]
			if b.Shift != nil {
				*v -= wide(b.Shift[j])
			}
			if b.RowScale != nil {
				*v *= complex(b.RowScale[i], 0)
			}
			if b.ColScale != nil {
				*v *= complex(b.ColScale[j], 0)
			}
		}
	}
	if form&adjoined != 0 {
		return b.Adjoint(), adjoint(want)
	}
	return b, want
}

// eachShape gives test operands of some shapes, in forms that change from one to the next.
func eachShape[W, T number.Scalar](shapes [][2]int, test func(rng *rand.Rand, what string, b Operand[W], want plain)) {
	rng := rand.New(rand.NewPCG(1, uint64(number.KindOf[T]())))
	for k, s := range shapes {
		if !testenv.Sweep() && s[0]*s[1] > 20000 {
			continue
		}
		chosen := []int{0, rng.IntN(forms) | 1<<rng.IntN(2), rng.IntN(forms) &^ 3}
		if s[0]*s[1] > 20000 && !testenv.Sweep() {
			chosen = chosen[1+k%2:][:1]
		}
		for _, form := range chosen {
			b, want := operand[W, T](rng, s[0], s[1], form)
			test(rng, fmt.Sprintf("%v of %T in form %06b", s, T(0), form), b, want)
		}
	}
}

var smallShapes = [][2]int{{0, 3}, {3, 0}, {1, 1}, {5, 2}, {2, 17}, {100, 10}, {259, 50}, {33, 71}, {600, 7}}

func testRows[W, T number.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for form := range forms {
		shape := [][2]int{{9, 1}, {23, 37}, {530, 19}, {19, 530}, {4, 16}}[form%5]
		b, want := operand[W, T](rng, shape[0], shape[1], form)
		lo := rng.IntN(4)
		want = widen(want.Sub(lo, 0, want.Rows-lo, want.Cols))
		backend.Each(t, func(t *testing.T) {
			got := NewMat[W](want.Rows, want.Cols)
			b.Rows(lo, shape[0], 0, got.Data)
			near(t, fmt.Sprintf("%T as %T in form %06b", T(0), W(0), form), widen(got), want, 2*number.Epsilon[W]())
		})
	}
}

func TestRows(t *testing.T) {
	testRows[float64, float64](t)
	testRows[float64, float32](t)
	testRows[float32, float32](t)
	testRows[complex128, complex128](t)
	testRows[complex128, complex64](t)
	testRows[complex64, complex64](t)
}

func testGram[W, T number.Scalar](t *testing.T, large ...[2]int) {
	eachShape[W, T](append(large, smallShapes...), func(_ *rand.Rand, what string, b Operand[W], p plain) {
		want := upper(times(adjoint(p), p))
		onTeams(t, what, want, 1e-13, func(t *team.Team) plain { return widen(Gram(t, b, false)) })
		onTeams(t, what+" in single", want, 2e-6, func(t *team.Team) plain { return widen(Gram(t, b, true)) })
	})
}

func TestGram(t *testing.T) {
	testGram[float64, float64](t, [2]int{4200, 21}, [2]int{2100, 37}, [2]int{270, 403})
	testGram[float64, float32](t)
	testGram[complex128, complex128](t, [2]int{280, 123})
	testGram[complex128, complex64](t, [2]int{2100, 18}, [2]int{splitRows + 3, splitCols + 1})
}

// One thread prefetches the next panel of a part, and a team larger than the parts does not. Their sums must not differ.
func TestSingleGramDoesNotDependOnPrefetching(t *testing.T) {
	const m, n = 4 * partRows, 30
	p := random[float64](rand.New(rand.NewPCG(1, 1)), m, n)
	b := Operand[float64]{A: View[float64](m, n, p.Stride, p.Data, false)}
	want := upper(times(adjoint(widen(p)), widen(p)))
	onTeams(t, "the sum", want, 2e-6, func(t *team.Team) plain { return widen(Gram(t, b, true)) })
}

// Narrowing before the shift would lose every digit here, and one long sum most of them.
func TestSingleGramKeepsItsDigits(t *testing.T) {
	const m = 100000
	b := Operand[float64]{A: View[float64](m, 1, 1, slices.Repeat([]float64{1e9 + 0.7}, m), false), Shift: []float64{1e9}}
	onTeams(t, "the sum", plain{1, 1, 1, []complex128{0.49 * m}}, 1e-5, func(t *team.Team) plain { return widen(Gram(t, b, true)) })
}

func testNormal[W, T number.Scalar](t *testing.T, large ...[2]int) {
	eachShape[W, T](append(large, smallShapes...), func(rng *rand.Rand, what string, b Operand[W], p plain) {
		for _, count := range []int{1 + rng.IntN(fewVectors), fewVectors + 1 + rng.IntN(36)} {
			x, c := random[W](rng, count, p.Cols), random[W](rng, count, p.Rows)
			xs, cs := vectors(x), vectors(c)
			switch rng.IntN(5) {
			case 0:
				xs, x = nil, NewMat[W](count, p.Cols)
			case 1:
				cs, c = nil, NewMat[W](count, p.Rows)
			case 2:
				clear(xs[0])
				clear(cs[count-1])
				xs[0], cs[count-1] = nil, nil
			}
			u, want := columns(c), NewMat[complex128](p.Cols+1, count) // the last row has the norms
			for k, v := range times(p, columns(x)).Data {
				u.Data[k] -= v
				want.Row(p.Cols)[k%count] = complex(math.Hypot(real(want.Row(p.Cols)[k%count]), cmplx.Abs(u.Data[k])), 0)
			}
			copy(want.Data, times(adjoint(p), u).Data)
			onTeams(t, fmt.Sprint(what, " with vectors: ", count), want, 1e-13, func(t *team.Team) plain {
				g, norms := random[W](rng, count, p.Cols+1), random[float64](rng, 1, count).Data
				Normal(t, b, xs, cs, vectors(g.Sub(0, 0, count, p.Cols)), norms)
				for k, norm := range norms {
					g.Row(k)[p.Cols] = number.Make[W](norm, 0)
				}
				return columns(g)
			})
		}
	})
}

func TestNormal(t *testing.T) {
	testNormal[float64, float64](t, [2]int{2500, 60}, [2]int{150, 700})
	testNormal[float64, float32](t)
	testNormal[complex128, complex128](t, [2]int{700, 270})
	testNormal[complex128, complex64](t)
}

func TestNormalHasNormsAtAnyScale(t *testing.T) {
	b := Operand[float64]{A: View[float64](400, 1, 1, make([]float64, 400), false)}
	scales := []float64{1e-200, 1e200, 0, 1, 1e-140}
	for _, count := range []int{2, 5} {
		c, want := NewMat[float64](count, 400), NewMat[complex128](1, count)
		for k := range count {
			copy(c.Row(k), slices.Repeat(scales[k:k+1], 400))
			want.Data[k] = 20
		}
		onTeams(t, "the norms over their scales", want, 1e-14, func(t *team.Team) plain {
			norms := NewMat[float64](1, count)
			Normal(t, b, nil, vectors(c), vectors(NewMat[float64](count, 1)), norms.Data)
			for k, s := range scales[:count] {
				if s == 0 {
					norms.Data[k] += 20
				} else {
					norms.Data[k] /= s
				}
			}
			return widen(norms)
		})
	}
}

// framed returns a copy of p within a larger matrix of NaNs, which has them below the
// diagonal too.
func framed[W number.Scalar](p plain) (inner, frame Mat[W]) {
	frame = NewMat[W](p.Rows+2, p.Cols+3)
	for k := range frame.Data {
		frame.Data[k] = number.Make[W](math.NaN(), 0)
	}
	inner = frame.Sub(1, 1, p.Rows, p.Cols)
	for i := range p.Rows {
		for j := i; j < p.Cols; j++ {
			inner.Row(i)[j] = number.Make[W](number.Parts(p.Row(i)[j]))
		}
	}
	return inner, frame
}

func testCholesky[W number.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	for _, s := range [][2]int{{0, 0}, {0, 3}, {4, 1}, {9, 7}, {40, 32}, {32, 45}, {70, 101}, {300, 219}} {
		if !testenv.Sweep() && s[1] > 200 {
			continue
		}
		a, n := widen(random[W](rng, s[0], s[1])), s[1]
		want := times(adjoint(a), a)
		onTeams(t, fmt.Sprint("RᴴR of ", s), want, 1e-13, func(crew *team.Team) plain {
			g, frame := framed[W](want)
			rank, order := Cholesky(crew, g, 1e-10)
			if rank != min(s[0], n) {
				t.Errorf("the rank of %v is %d", s, rank)
			}
			r, unordered := upper(widen(g.Sub(0, 0, rank, n))), NewMat[complex128](rank, n)
			for i := range rank {
				for j, v := range r.Row(i) {
					unordered.Row(i)[order[j]] = v
				}
				if i > 0 && real(r.Row(i)[i]) > real(r.Row(i - 1)[i-1]) {
					t.Errorf("pivot %d of %v rises", i, s)
				}
			}
			for i := range frame.Rows {
				if row := frame.Row(i); number.IsFinite(row[0]) || number.IsFinite(row[n+1]) {
					t.Errorf("row %d was written outside the matrix", i)
				}
			}
			return times(adjoint(unordered), unordered)
		})
	}
}

func TestCholesky(t *testing.T) {
	testCholesky[float64](t)
	testCholesky[complex128](t)
}

func TestCholeskyStopsAtBadPivots(t *testing.T) {
	crew := team.Start(1)
	defer crew.Stop()
	for _, bad := range []float64{math.NaN(), -9, 0.5} {
		g := Mat[float64]{3, 3, 3, []float64{bad, 0, 0, 0, 1, 0, 0, 0, 4}}
		if rank, order := Cholesky(crew, g, 0.5); rank != 2 || !slices.Equal(order, []int{2, 1, 0}) {
			t.Errorf("with a pivot of %v the rank is %d and the order %v", bad, rank, order)
		}
	}
}

func testSolves[W number.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	for _, s := range [][2]int{{0, 9}, {1, 1}, {1, 6}, {37, 2}, {9, 5}, {70, 31}, {530, 9}, {130, 77}} {
		n, count := s[0], s[1]
		if !testenv.Sweep() && n > 100 {
			continue
		}
		p := upper(widen(random[W](rng, n, n)))
		for i := range n {
			p.Row(i)[i] = complex(2*math.Sqrt(float64(n))+rng.Float64(), 0)
		}
		r, _ := framed[W](p)
		v := random[W](rng, count, n)
		for name, c := range map[string]struct {
			solve func(*team.Team, Mat[W], [][]W)
			undo  plain
		}{"R": {Solve[W], p}, "Rᴴ": {SolveAdjoint[W], adjoint(p)}} {
			onTeams(t, fmt.Sprint(name, " of ", s), columns(v), 1e-13, func(t *team.Team) plain {
				x := Mat[W]{count, n, n, slices.Clone(v.Data)}
				c.solve(t, r, vectors(x))
				return times(c.undo, columns(x))
			})
		}
	}
}

func TestSolves(t *testing.T) {
	testSolves[float64](t)
	testSolves[complex128](t)
}

func testProducts[W number.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	for _, s := range [][3]int{{0, 2, 5}, {2, 2, 0}, {1, 1, 1}, {3, 2, 300}, {21, 35, 1500}} {
		a, b := random[W](rng, s[0], s[2]), random[W](rng, s[1], s[2])
		onTeams(t, fmt.Sprint(s), times(adjoint(columns(a)), columns(b)), 1e-13, func(t *team.Team) plain {
			return widen(Products(t, vectors(a), vectors(b)))
		})
	}
}

func TestProducts(t *testing.T) {
	testProducts[float64](t)
	testProducts[complex128](t)
}

// signs returns the embedding of m rows, as the sketch of a sparse identity.
func signs(t *testing.T, m, rows, firstRow int) plain {
	ptr, col := make([]int, m+1), make([]int32, m)
	for i := range m {
		ptr[i+1], col[i] = i+1, int32(i)
	}
	identity, err := kernel.SparseRows(m, ptr, col, slices.Repeat([]float32{0.5}, m))
	if err != nil {
		t.Fatal(err)
	}
	crew := team.Start(2)
	defer crew.Stop()
	return widen(SketchSparse[float64](crew, &identity, slices.Repeat([]float64{2}, m), rows, 7, firstRow))
}

func testSketch[W, T number.Scalar](t *testing.T, large ...[2]int) {
	eachShape[W, T](append(large, smallShapes...), func(rng *rand.Rand, what string, b Operand[W], p plain) {
		rows := 1 + rng.IntN(12)
		onTeams(t, what, times(signs(t, p.Rows, rows, 5), p), 1e-13, func(t *team.Team) plain { return widen(Sketch(t, b, rows, 7, 5)) })
	})
}

func TestSketch(t *testing.T) {
	testSketch[float64, float32](t, [2]int{1500, 40})
	testSketch[complex128, complex128](t, [2]int{60, 1200})
}

func TestEmbeddingIsNearlyAnIsometry(t *testing.T) {
	const m, rows = 100, 403
	s := signs(t, m, rows, 0)
	near(t, "the columns of later rows", signs(t, m-30, rows, 30), widen(s.Sub(0, 30, rows, m-30)), 0)
	var sum, squares float64
	for k, v := range times(adjoint(s), s).Data {
		if k%(m+1) != 0 {
			sum, squares = sum+real(v), squares+real(v*v)
		} else if v != 1 {
			t.Fatalf("a column has the squared norm %v", v)
		}
	}
	// Off the diagonal, SᵀS has mean 0 and variance 1/rows.
	if want := float64(m*(m-1)) / rows; math.Abs(sum) > 4*math.Sqrt(2*want) || math.Abs(squares/want-1) > 0.3 {
		t.Errorf("the entries off the diagonal add up to %v and their squares to %v, want 0 and %v", sum, squares, want)
	}
}

// The work here would take minutes, were it not cut off at the third block of rows.
func TestAHaltEndsAPass(t *testing.T) {
	const m, n = 1 << 30, 60
	cause, zeros := errors.New("halted"), make([]float64, 4096*n)
	pass := func(count int) func(*team.Team, Operand[float64]) {
		return func(t *team.Team, b Operand[float64]) {
			Normal(t, b, nil, nil, vectors(NewMat[float64](count, n)), make([]float64, count))
		}
	}
	for name, work := range map[string]func(*team.Team, Operand[float64]){
		"Gram":   func(t *team.Team, b Operand[float64]) { Gram(t, b, false) },
		"Sketch": func(t *team.Team, b Operand[float64]) { Sketch(t, b, 200, 1, 0) },
		"few":    pass(1),
		"many":   pass(20),
	} {
		crew := team.Start(2)
		var calls, late atomic.Int32
		a := Computed[float64](m, n, func(_, _, _ int) ([]float64, int) {
			if crew.Halted() && late.Add(1) > 1 {
				t.Errorf("%s went on", name)
			}
			if calls.Add(1) == 3 {
				crew.Halt(cause)
			}
			return zeros, n
		})
		if err := team.Catch(func() { work(crew, Operand[float64]{A: a}) }); !errors.Is(err, cause) {
			t.Errorf("%s ended with %v", name, err)
		}
		crew.Stop()
	}
}
