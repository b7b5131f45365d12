package dense

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// Source is a matrix whose stored type is erased.
type Source[W number.Scalar] struct {
	rows, cols int
	block      func(lo, hi, worker int) func(i, j int) W
}

// View returns the matrix whose rows, or columns, start stride apart in data.
func View[W, T number.Scalar](rows, cols, stride int, data []T, columnMajor bool) Source[W] {
	return Source[W]{rows, cols, func(_, _, _ int) func(i, j int) W {
		return func(i, j int) W {
			if columnMajor {
				i, j = j, i
			}
			return number.Make[W](number.Parts(data[i*stride+j]))
		}
	}}
}

// Computed returns the matrix whose rows lo to hi-1 fill gives, row-major. They
// must stay valid until that worker's next call.
func Computed[W, T number.Scalar](rows, cols int, fill func(lo, hi, worker int) (data []T, stride int)) Source[W] {
	return Source[W]{rows, cols, func(lo, hi, worker int) func(i, j int) W {
		data, stride := fill(lo, hi, worker)
		return func(i, j int) W { return number.Make[W](number.Parts(data[(i-lo)*stride+j])) }
	}}
}

// Operand is B = diag(RowScale)·(A − 1·Shift)·diag(ColScale), where nil means none.
type Operand[W number.Scalar] struct {
	A        Source[W]
	RowScale []float64
	Shift    []W
	ColScale []float64
	adjoint  bool
}

// Dims returns the numbers of rows and columns of B.
func (b Operand[W]) Dims() (m, n int) {
	if b.adjoint {
		return b.A.cols, b.A.rows
	}
	return b.A.rows, b.A.cols
}

// Adjoint returns Bᴴ, of a View only. The fields keep referring to A.
func (b Operand[W]) Adjoint() Operand[W] {
	b.adjoint = !b.adjoint
	return b
}

// Rows sets dst to rows lo to hi-1 of B, with no gaps between them.
func (b Operand[W]) Rows(lo, hi, worker int, dst []W) {
	_, n := b.Dims()
	at := b.A.block(lo, hi, worker)
	for k := range dst[:(hi-lo)*n] {
		i, j := lo+k/n, k%n
		if b.adjoint {
			i, j = j, i
		}
		v := at(i, j)
		if b.Shift != nil {
			v -= b.Shift[j]
		}
		if b.ColScale != nil {
			v = number.Scale(b.ColScale[j], v)
		}
		if b.RowScale != nil {
			v = number.Scale(b.RowScale[i], v)
		}
		if b.adjoint {
			v = number.Conj(v)
		}
		dst[k] = v
	}
}

func (b Operand[W]) eachRow(t *team.Team, use func(i int, row []W)) {
	m, n := b.Dims()
	row := make([]W, n)
	for i := range m {
		t.Check()
		b.Rows(i, i+1, 0, row)
		use(i, row)
	}
}

// Gram returns the upper triangle of BᴴB.
func Gram[W number.Scalar](t *team.Team, b Operand[W], _ bool) Mat[W] {
	_, n := b.Dims()
	g := NewMat[W](n, n)
	b.eachRow(t, func(_ int, row []W) {
		for j, v := range row {
			kernel.Axpy(number.Conj(v), row[j:], g.Row(j)[j:])
		}
	})
	return g
}

// Normal sets gs[k] = Bᴴu and norms[k] = ‖u‖ for u = cs[k] − B·xs[k].
func Normal[W number.Scalar](t *team.Team, b Operand[W], xs, cs, gs [][]W, norms []float64) {
	for k, g := range gs {
		clear(g)
		norms[k] = 0
	}
	b.eachRow(t, func(i int, row []W) {
		for k, g := range gs {
			var u W
			if cs != nil && cs[k] != nil {
				u = cs[k][i]
			}
			if xs != nil && xs[k] != nil {
				u -= kernel.Dot(row, xs[k])
			}
			kernel.AxpyConj(u, row, g)
			norms[k] = math.Hypot(norms[k], number.Abs(u))
		}
	})
}

// Cholesky factors the upper triangle of g in place, with diagonal pivoting.
func Cholesky[W number.Scalar](t *team.Team, g Mat[W], least float64) (rank int, order []int) {
	n := g.Rows
	order = make([]int, n)
	for i := range n {
		order[i] = i
		for j := range i {
			g.Row(i)[j] = number.Conj(g.Row(j)[i])
		}
	}
	diagonal := func(i int) float64 { re, _ := number.Parts(g.Row(i)[i]); return re }
	for k := range n {
		t.Check()
		p := k
		for i := k; i < n; i++ {
			if diagonal(i) > diagonal(p) {
				p = i
			}
		}
		if !(diagonal(p) > least) {
			return k, order
		}
		order[k], order[p] = order[p], order[k]
		for i := range n {
			g.Row(i)[k], g.Row(i)[p] = g.Row(i)[p], g.Row(i)[k]
		}
		for j := range n {
			g.Row(k)[j], g.Row(p)[j] = g.Row(p)[j], g.Row(k)[j]
		}
		row, root := g.Row(k)[k:], math.Sqrt(diagonal(k))
		kernel.Axpby(0, row, 1/root, row)
		row[0] = number.Make[W](root, 0)
		for i := k + 1; i < n; i++ {
			kernel.Axpy(-number.Conj(row[i-k]), row[1:], g.Row(i)[k+1:])
		}
	}
	return n, order
}

// Solve sets v = R⁻¹v for each v.
func Solve[W number.Scalar](_ *team.Team, r Mat[W], vs [][]W) {
	for _, v := range vs {
		for i := r.Rows - 1; i >= 0; i-- {
			v[i] = (v[i] - kernel.Dot(r.Row(i)[i+1:], v[i+1:])) / r.Row(i)[i]
		}
	}
}

// SolveAdjoint sets v = R⁻ᴴv for each v.
func SolveAdjoint[W number.Scalar](_ *team.Team, r Mat[W], vs [][]W) {
	for _, v := range vs {
		for i := range r.Rows {
			v[i] /= r.Row(i)[i]
			kernel.AxpyConj(-v[i], r.Row(i)[i+1:], v[i+1:])
		}
	}
}

// Products returns the matrix whose entry (i, j) is as[i]ᴴ·bs[j].
func Products[W number.Scalar](_ *team.Team, as, bs [][]W) Mat[W] {
	p := NewMat[W](len(as), len(bs))
	for i, a := range as {
		for j, b := range bs {
			for k, v := range a {
				p.Row(i)[j] += number.Conj(v) * b[k]
			}
		}
	}
	return p
}

func targets(rows int, seed uint64, i int, use func(target int, weight float64)) {
	count := min(4, rows)
	for k := range count {
		h := seed + uint64(4*i+k+1)*0x9e3779b97f4a7c15
		h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
		h = (h ^ h>>27) * 0x94d049bb133111eb
		h ^= h >> 31
		lo, hi := k*rows/count, (k+1)*rows/count
		use(lo+int(h>>1%uint64(hi-lo)), (float64(h&1)*2-1)/math.Sqrt(float64(count)))
	}
}

// Sketch returns S·B for a sparse sign embedding S with so many rows.
func Sketch[W number.Scalar](t *team.Team, b Operand[W], rows int, seed uint64, firstRow int) Mat[W] {
	_, n := b.Dims()
	s := NewMat[W](rows, n)
	b.eachRow(t, func(i int, row []W) {
		targets(rows, seed, firstRow+i, func(target int, weight float64) { kernel.Axpby(weight, row, 1, s.Row(target)) })
	})
	return s
}

// SketchSparse is Sketch for compressed rows.
func SketchSparse[W, T number.Scalar](_ *team.Team, a *kernel.Rows[T], rowScale []float64, rows int, seed uint64, firstRow int) Mat[W] {
	m, n := a.Dims()
	s := NewMat[W](rows, n)
	for i := range m {
		cols, values := a.Row(i)
		targets(rows, seed, firstRow+i, func(target int, weight float64) {
			if rowScale != nil {
				weight *= rowScale[i]
			}
			for k, j := range cols {
				s.Row(target)[j] += number.Scale(weight, number.Make[W](number.Parts(values[k])))
			}
		})
	}
	return s
}
