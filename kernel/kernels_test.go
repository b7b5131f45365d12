package kernel

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/asm/asmtest"
	"github.com/kaczmarz/kaczmarz/internal/number"
)

// kernelCase is a kernel with its plain loop. The harness runs every one.
type kernelCase[T Scalar] struct {
	name string
	run  func(*trial[T])
	rows bool // it works on a matrix, and costs more
}

func kernelCases[T Scalar]() []kernelCase[T] {
	cases := []kernelCase[T]{
		{"Dot", (*trial[T]).dot, false},
		{"Norm", (*trial[T]).norm, false},
		{"Axpy", func(t *trial[T]) { t.axpy(Axpy[T], func(a complex128) complex128 { return a }) }, false},
		{"AxpyConj", func(t *trial[T]) { t.axpy(AxpyConj[T], cmplx.Conj) }, false},
		{"Axpby", (*trial[T]).axpby, false},
		{"AddSquares", (*trial[T]).addSquares, false},
		{"AxpyDot", (*trial[T]).axpyDot, false},
		{"ArgMax", (*trial[T]).argMax, false},
	}
	for _, storage := range []string{"Dense", "Sparse"} {
		on := func(run func(*trial[T], *Rows[T], [][]T)) func(*trial[T]) {
			return func(t *trial[T]) {
				a, plain := t.matrix(storage == "Sparse")
				run(t, &a, plain)
			}
		}
		cases = append(cases,
			kernelCase[T]{storage + "Rows", on((*trial[T]).singleRows), true},
			kernelCase[T]{storage + "MaxResidual", on((*trial[T]).maxResidual), true},
			kernelCase[T]{storage + "MaxResidualOf", on((*trial[T]).maxResidualOf), true},
			kernelCase[T]{storage + "Normal", on((*trial[T]).normal), true},
			kernelCase[T]{storage + "Gram", sparing(on((*trial[T]).gram)), true},
			kernelCase[T]{storage + "Blocks", sparing(on((*trial[T]).blocks)), true},
			kernelCase[T]{storage + "Project", on((*trial[T]).project), true})
	}
	if number.KindOf[T]() == number.Float32 {
		cases = append(cases, kernelCase[T]{"DotsInt8", (*trial[T]).dotsInt8, true})
	}
	return cases
}

func (t *trial[T]) dot() {
	a, x := t.vector(t.N), t.vector(t.N)
	t.check("dot", asmtest.Wide(Dot(a, x)), plainDot(a, x))
}

func plainSquares[T Scalar](a []T) (s sum) {
	for _, v := range a {
		s = s.Plus(asmtest.Wide(v) * cmplx.Conj(asmtest.Wide(v)))
	}
	return s
}

func (t *trial[T]) norm() {
	a := t.vector(t.N)
	t.check("squared norm", complex(SquaredNorm(a), 0), plainSquares(a))
	t.check("norm, squared", complex(Norm(a)*Norm(a), 0), plainSquares(a))
}

func (t *trial[T]) axpy(kernel func(T, []T, []T), of func(complex128) complex128) {
	alpha, a, x := t.scalar(), t.vector(t.N), t.vector(t.N)
	old := slices.Clone(x)
	kernel(alpha, a, x)
	for j := range x {
		t.check("x", asmtest.Wide(x[j]), asmtest.Term(old[j]).Plus(asmtest.Wide(alpha)*of(asmtest.Wide(a[j]))))
	}
}

func (t *trial[T]) axpby() {
	a, x := t.vector(t.N), t.vector(t.N)
	old := slices.Clone(x)
	Axpby(0.3, a, -1.7, x)
	for j := range x {
		t.check("x", asmtest.Wide(x[j]), asmtest.Term(a[j]).Times(0.3).Plus(-1.7*asmtest.Wide(old[j])))
	}
}

func (t *trial[T]) addSquares() {
	a, x := t.vector(t.N), t.vector(t.N)
	old := slices.Clone(x)
	AddSquares(3, a, x)
	for j := range x {
		re, im := number.Parts(a[j])
		t.check("sum", asmtest.Wide(x[j]), asmtest.Term(old[j]).Plus(complex(9*re*re, 9*im*im)))
	}
}

func (t *trial[T]) axpyDot() {
	t.axpy(func(alpha T, a, x []T) {
		next := t.vector(t.N)
		got := AxpyDot(alpha, a, next, x)
		t.check("dot", asmtest.Wide(got), plainDot(next, x))
	}, cmplx.Conj)
}

func (t *trial[T]) argMax() {
	r, w := t.vector(t.N), t.Weights(t.N)
	scores := make([]sum, t.N)
	for i := range r {
		scores[i] = asmtest.Term(r[i]).Times(complex(w[i], 0))
	}
	index, value := ArgMax(r, w)
	t.checkMax(index, value, scores)
}

// rowCount gives every remainder of a group, and no rows at all.
func (t *trial[T]) rowCount() int {
	switch {
	case t.N > chunk[T](): // such rows are taken one by one
		return 2
	case t.N > 300: // two calls
		return 9
	}
	return (t.N + 5) % 16
}

// matrix returns rows of t.N columns, and the same as plain slices. Dense rows
// have NaNs between them.
func (t *trial[T]) matrix(sparse bool) (Rows[T], [][]T) {
	m, stride := t.rowCount(), t.N+t.N%3
	plain := make([][]T, m)
	ptr, col, val := []int{0}, make([]int32, 0, m*t.N), make([]T, 0, m*stride)
	for i := range plain {
		plain[i] = asmtest.Random[T](t.Rand, t.N)
		chances := asmtest.Random[float32](t.Rand, t.N)
		for j, v := range plain[i] {
			if sparse && 2+2*chances[j] < float32(i%5) {
				plain[i][j] = 0
				continue
			}
			col, val = append(col, int32(j)), append(val, v)
		}
		ptr = append(ptr, len(val))
		for !sparse && i < m-1 && len(val) < (i+1)*stride {
			val = append(val, number.Make[T](math.NaN(), 0))
		}
	}
	a, err := DenseRows(m, t.N, stride, asmtest.Place(t.Trial, val))
	if sparse {
		a, err = SparseRows(t.N, asmtest.Place(t.Trial, ptr), asmtest.Place(t.Trial, col), asmtest.Place(t.Trial, val))
	}
	if err != nil {
		t.Fatal(err)
	}
	return a, plain
}

func (t *trial[T]) singleRows(a *Rows[T], plain [][]T) {
	x, norms := t.vector(t.N), t.Weights(len(plain))
	a.Norms(norms)
	squares := t.vector(t.N)
	want := slices.Clone(squares)
	a.AddSquares(norms, squares)
	for i, row := range plain {
		AddSquares(norms[i], row, want)
	}
	for j, v := range squares {
		s := asmtest.Term(want[j])
		s.Size, s.Terms = s.Size+2, len(plain) // the sum began within ±1
		t.check("a column's squares", asmtest.Wide(v), s)
	}
	for i, row := range plain {
		if _, values := a.Row(i); norms[i] != Norm(values) {
			t.Fatalf("row %d has the norm %v alone and %v among others", i, Norm(values), norms[i])
		}
		t.check("norm, squared", complex(norms[i]*norms[i], 0), plainSquares(row))
		t.check("dot", asmtest.Wide(a.Dot(i, x)), plainDot(row, x))
		alpha, old := t.scalar(), slices.Clone(x)
		a.AxpyConj(alpha, i, x)
		for j := range x {
			t.check("x", asmtest.Wide(x[j]), asmtest.Term(old[j]).Plus(asmtest.Wide(alpha)*cmplx.Conj(asmtest.Wide(row[j]))))
		}
	}
}

func plainResidual[T Scalar](row, x []T, b T) sum {
	return plainDot(row, x).Times(-1).Plus(asmtest.Wide(b))
}

func (t *trial[T]) maxResidual(a *Rows[T], plain [][]T) {
	m := len(plain)
	x, b, w, r := t.vector(t.N), t.vector(m), t.Weights(m), t.vector(m)
	row, value := a.MaxResidual(x, b, w, r)
	scores := make([]sum, m)
	for i := range plain {
		want := plainResidual(plain[i], x, b[i])
		t.check("r", asmtest.Wide(r[i]), want)
		scores[i] = want.Times(complex(w[i], 0))
	}
	t.checkMax(row, value, scores)
	if i, v := a.MaxResidual(x, b, w, nil); i != row || v != value {
		t.Fatalf("%v at %d without r, %v at %d with it", v, i, value, row)
	}
	if m > 0 {
		if _, v := a.MaxResidualOf([]int{row}, x, b, w); v != value {
			t.Fatalf("row %d has %v in a list and %v in a range", row, v, value)
		}
	}
}

func (t *trial[T]) list(m int) []int {
	list := make([]int, min(m*m, 5+t.N%9))
	for k := range list {
		list[k] = t.Rand.IntN(m)
	}
	return asmtest.Place(t.Trial, list)
}

func (t *trial[T]) maxResidualOf(a *Rows[T], plain [][]T) {
	m := len(plain)
	x, b, w, list := t.vector(t.N), t.vector(m), t.Weights(m), t.list(m)
	scores := make([]sum, len(list))
	for k, i := range list {
		scores[k] = plainResidual(plain[i], x, b[i]).Times(complex(w[i], 0))
	}
	k, value := a.MaxResidualOf(list, x, b, w)
	t.checkMax(k, value, scores)
	if k >= 0 && slices.Index(list, list[k]) != k {
		t.Fatalf("position %d of %v is not the first of its row", k, list)
	}
}

func (t *trial[T]) normal(a *Rows[T], plain [][]T) {
	m := len(plain)
	x, s, u, z := t.vector(t.N), t.Weights(m), t.vector(m), t.vector(t.N)
	oldU, oldZ := slices.Clone(u), slices.Clone(z)
	a.Normal(x, -0.7, s, u, z)
	for i, row := range plain {
		t.check("u", asmtest.Wide(u[i]), plainDot(row, x).Times(complex(-s[i], 0)).Plus(-0.7*asmtest.Wide(oldU[i])))
	}
	for j := range z {
		want := asmtest.Term(oldZ[j])
		for i, row := range plain {
			want = want.Plus(complex(s[i], 0) * asmtest.Wide(u[i]) * cmplx.Conj(asmtest.Wide(row[j])))
		}
		t.check("z", asmtest.Wide(z[j]), want)
	}
}

// project checks single steps against the plain loop, and a run of steps
// against single ones.
func (t *trial[T]) project(a *Rows[T], plain [][]T) {
	const omega = 1.25
	x := t.vector(t.N)
	start := slices.Clone(x)
	var steps []Step[T]
	for _, i := range t.list(len(plain)) {
		steps = append(steps, Step[T]{Row: i, B: t.scalar()})
	}
	run := slices.Clone(steps)
	for k, s := range steps {
		old, row := slices.Clone(x), plain[s.Row]
		a.Project(steps[k:k+1], omega, math.Inf(1), x)
		r, squares := plainResidual(row, old, s.B), plainSquares(row)
		t.checkMax(0, steps[k].Residual, []sum{r})
		if squares.Size > 0 {
			r.Terms += squares.Terms
			r = r.Times(omega / squares.Value)
		}
		for j := range x {
			t.check("x", asmtest.Wide(x[j]), asmtest.Term(old[j]).Add(r.Times(cmplx.Conj(asmtest.Wide(row[j])))))
		}
	}
	if n := a.Project(run, omega, math.Inf(1), start); n != len(run) || !slices.Equal(run, steps) || !slices.Equal(start, x) {
		t.Fatalf("a run of %d steps differs from single ones", len(run))
	}
	if n := a.Project(run, omega, 0, start); n != min(len(run), 1) {
		t.Fatalf("took %d steps with no reach", n)
	}
}

func (t *trial[T]) bytes(n int) []int8 {
	values := make([]int8, n)
	for i, v := range asmtest.Random[float32](t.Rand, n) {
		values[i] = int8(min(max(int(200*v), -127), 127))
	}
	return asmtest.Place(t.Trial, values)
}

func (t *trial[T]) dotsInt8() {
	n, m := 4*t.N, max(t.rowCount(), 1)
	a, queries := t.bytes(m*n), make([][]int8, 5) // four or two at a time, and one more
	for j := range queries {
		queries[j] = t.bytes(n)
	}
	for k, list := range [][]int{nil, t.list(m), nil, t.list(m)} {
		if k == 2 { // queries with no negative value have kernels of their own
			for _, q := range queries {
				for l, v := range q {
					q[l] = max(v, -v)
				}
			}
		}
		dots := make([][]int32, len(queries))
		for j := range dots {
			dots[j] = asmtest.Place(t.Trial, make([]int32, cmp.Or(len(list), m)))
		}
		DotsInt8(a, queries, list, dots)
		for j, q := range queries {
			for k, got := range dots[j] {
				i := k
				if list != nil {
					i = list[k]
				}
				var want int32
				for l, v := range q {
					want += int32(a[i*n+l]) * int32(v)
				}
				if got != want {
					t.Fatalf("row %d and query %d give %d, want %d", i, j, got, want)
				}
			}
		}
	}
}
