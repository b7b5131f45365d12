package kernel

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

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
		{"Pack", sparing((*trial[T]).pack), true},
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
	if number.IsComplex[T]() {
		cases = append(cases, kernelCase[T]{"Split", sparing((*trial[T]).split), true})
	}
	if !number.IsSingle[T]() {
		cases = append(cases, kernelCase[T]{"Ragged", sparing((*trial[T]).ragged), true}, kernelCase[T]{"Scatter", sparing((*trial[T]).scatter), true})
	}
	if number.KindOf[T]() == number.Float32 {
		cases = append(cases, kernelCase[T]{"DotsInt8", (*trial[T]).dotsInt8, true})
	}
	return cases
}

func term[T Scalar](v T) sum { return sum{}.plus(wide(v)) }

func (t *trial[T]) dot() {
	a, x := t.vector(t.n), t.vector(t.n)
	t.check("dot", wide(Dot(a, x)), plainDot(a, x))
}

func plainSquares[T Scalar](a []T) (s sum) {
	for _, v := range a {
		s = s.plus(wide(v) * cmplx.Conj(wide(v)))
	}
	return s
}

func (t *trial[T]) norm() {
	a := t.vector(t.n)
	t.check("squared norm", complex(SquaredNorm(a), 0), plainSquares(a))
	t.check("norm, squared", complex(Norm(a)*Norm(a), 0), plainSquares(a))
}

func (t *trial[T]) axpy(kernel func(T, []T, []T), of func(complex128) complex128) {
	alpha, a, x := t.scalar(), t.vector(t.n), t.vector(t.n)
	old := slices.Clone(x)
	kernel(alpha, a, x)
	for j := range x {
		t.check("x", wide(x[j]), term(old[j]).plus(wide(alpha)*of(wide(a[j]))))
	}
}

func (t *trial[T]) axpby() {
	a, x := t.vector(t.n), t.vector(t.n)
	old := slices.Clone(x)
	Axpby(0.3, a, -1.7, x)
	for j := range x {
		t.check("x", wide(x[j]), term(a[j]).times(0.3).plus(-1.7*wide(old[j])))
	}
}

func (t *trial[T]) addSquares() {
	a, x := t.vector(t.n), t.vector(t.n)
	old := slices.Clone(x)
	AddSquares(3, a, x)
	for j := range x {
		re, im := number.Parts(a[j])
		t.check("sum", wide(x[j]), term(old[j]).plus(complex(9*re*re, 9*im*im)))
	}
}

func (t *trial[T]) axpyDot() {
	t.axpy(func(alpha T, a, x []T) {
		next := t.vector(t.n)
		got := AxpyDot(alpha, a, next, x)
		t.check("dot", wide(got), plainDot(next, x))
	}, cmplx.Conj)
}

func (t *trial[T]) argMax() {
	r, w := t.vector(t.n), t.weights(t.n)
	scores := make([]sum, t.n)
	for i := range r {
		scores[i] = term(r[i]).times(complex(w[i], 0))
	}
	index, value := ArgMax(r, w)
	t.checkMax(index, value, scores)
}

// rowCount gives every remainder of a group, and no rows at all.
func (t *trial[T]) rowCount() int {
	switch {
	case t.n > chunk[T](): // such rows are taken one by one
		return 2
	case t.n > 300: // two calls
		return 9
	}
	return (t.n + 5) % 16
}

// matrix returns rows of t.n columns, and the same as plain slices. Dense rows
// have NaNs between them.
func (t *trial[T]) matrix(sparse bool) (Rows[T], [][]T) {
	m, stride := t.rowCount(), t.n+t.n%3
	plain := make([][]T, m)
	ptr, col, val := []int{0}, make([]int32, 0, m*t.n), make([]T, 0, m*stride)
	for i := range plain {
		plain[i] = random[T](t.rng, t.n)
		chances := random[float32](t.rng, t.n)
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
	a, err := DenseRows(m, t.n, stride, place(t, val))
	if sparse {
		a, err = SparseRows(t.n, place(t, ptr), place(t, col), place(t, val))
	}
	if err != nil {
		t.Fatal(err)
	}
	return a, plain
}

func (t *trial[T]) singleRows(a *Rows[T], plain [][]T) {
	x, norms := t.vector(t.n), t.weights(len(plain))
	a.Norms(norms)
	squares := t.vector(t.n)
	want := slices.Clone(squares)
	a.AddSquares(norms, squares)
	for i, row := range plain {
		AddSquares(norms[i], row, want)
	}
	for j, v := range squares {
		s := term(want[j])
		s.size, s.terms = s.size+2, len(plain) // the sum began within ±1
		t.check("a column's squares", wide(v), s)
	}
	for i, row := range plain {
		if _, values := a.Row(i); norms[i] != Norm(values) {
			t.Fatalf("%v: row %d has the norm %v alone and %v among others", t, i, Norm(values), norms[i])
		}
		t.check("norm, squared", complex(norms[i]*norms[i], 0), plainSquares(row))
		t.check("dot", wide(a.Dot(i, x)), plainDot(row, x))
		alpha, old := t.scalar(), slices.Clone(x)
		a.AxpyConj(alpha, i, x)
		for j := range x {
			t.check("x", wide(x[j]), term(old[j]).plus(wide(alpha)*cmplx.Conj(wide(row[j]))))
		}
	}
}

func plainResidual[T Scalar](row, x []T, b T) sum { return plainDot(row, x).times(-1).plus(wide(b)) }

func (t *trial[T]) maxResidual(a *Rows[T], plain [][]T) {
	m := len(plain)
	x, b, w, r := t.vector(t.n), t.vector(m), t.weights(m), t.vector(m)
	row, value := a.MaxResidual(x, b, w, r)
	scores := make([]sum, m)
	for i := range plain {
		want := plainResidual(plain[i], x, b[i])
		t.check("r", wide(r[i]), want)
		scores[i] = want.times(complex(w[i], 0))
	}
	t.checkMax(row, value, scores)
	if i, v := a.MaxResidual(x, b, w, nil); i != row || v != value {
		t.Fatalf("%v: %v at %d without r, %v at %d with it", t, v, i, value, row)
	}
	if m > 0 {
		if _, v := a.MaxResidualOf([]int{row}, x, b, w); v != value {
			t.Fatalf("%v: row %d has %v in a list and %v in a range", t, row, v, value)
		}
	}
}

func (t *trial[T]) list(m int) []int {
	list := make([]int, min(m*m, 5+t.n%9))
	for k := range list {
		list[k] = t.rng.IntN(m)
	}
	return place(t, list)
}

func (t *trial[T]) maxResidualOf(a *Rows[T], plain [][]T) {
	m := len(plain)
	x, b, w, list := t.vector(t.n), t.vector(m), t.weights(m), t.list(m)
	scores := make([]sum, len(list))
	for k, i := range list {
		scores[k] = plainResidual(plain[i], x, b[i]).times(complex(w[i], 0))
	}
	k, value := a.MaxResidualOf(list, x, b, w)
	t.checkMax(k, value, scores)
	if k >= 0 && slices.Index(list, list[k]) != k {
		t.Fatalf("%v: position %d of %v is not the first of its row", t, k, list)
	}
}

func (t *trial[T]) normal(a *Rows[T], plain [][]T) {
	m := len(plain)
	x, s, u, z := t.vector(t.n), t.weights(m), t.vector(m), t.vector(t.n)
	oldU, oldZ := slices.Clone(u), slices.Clone(z)
	a.Normal(x, -0.7, s, u, z)
	for i, row := range plain {
		t.check("u", wide(u[i]), plainDot(row, x).times(complex(-s[i], 0)).plus(-0.7*wide(oldU[i])))
	}
	for j := range z {
		want := term(oldZ[j])
		for i, row := range plain {
			want = want.plus(complex(s[i], 0) * wide(u[i]) * cmplx.Conj(wide(row[j])))
		}
		t.check("z", wide(z[j]), want)
	}
}

// project checks single steps against the plain loop, and a run of steps
// against single ones.
func (t *trial[T]) project(a *Rows[T], plain [][]T) {
	const omega = 1.25
	x := t.vector(t.n)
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
		if squares.size > 0 {
			r.terms += squares.terms
			r = r.times(omega / squares.value)
		}
		for j := range x {
			t.check("x", wide(x[j]), term(old[j]).add(r.times(cmplx.Conj(wide(row[j])))))
		}
	}
	if n := a.Project(run, omega, math.Inf(1), start); n != len(run) || !slices.Equal(run, steps) || !slices.Equal(start, x) {
		t.Fatalf("%v: a run of %d steps differs from single ones", t, len(run))
	}
	if n := a.Project(run, omega, 0, start); n != min(len(run), 1) {
		t.Fatalf("%v: took %d steps with no reach", t, n)
	}
}

func (t *trial[T]) bytes(n int) []int8 {
	values := make([]int8, n)
	for i, v := range random[float32](t.rng, n) {
		values[i] = int8(min(max(int(200*v), -127), 127))
	}
	return place(t, values)
}

func (t *trial[T]) dotsInt8() {
	n, m := 4*t.n, max(t.rowCount(), 1)
	a, queries := t.bytes(m*n), make([][]int8, 5) // four at a time, and one more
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
			dots[j] = place(t, make([]int32, cmp.Or(len(list), m)))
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
					t.Fatalf("%v: row %d and query %d give %d, want %d", t, i, j, got, want)
				}
			}
		}
	}
}
