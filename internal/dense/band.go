package dense

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/asm/gemm"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// bandwidth returns the number of diagonals above the main one, which is whole strips. More make
// the reduction's products deeper, and each shift's factor dearer.
func bandwidth[W number.Scalar]() int { return gemm.Padded[W](12) }

// slabRows of the unfinished triangle make a task. Their block on the diagonal is kept whole. They
// are a multiple of every bandwidth.
const slabRows = 48

// Band is a Hermitian matrix as Aᵀ = QHQᴴ, with Q unitary and H banded, so that a solve with
// A + σI costs O(n²) for any σ. This is the first stage of a two-stage tridiagonal reduction,
// LAPACK's xHETRD_HE2HB, whose 4n³/3 flops are all in matrix products. It is backward stable
// in norm only: unlike a Cholesky factor, it suffers from unequal scales of the columns.
// The transpose is there because the products are fastest with the vectors as rows.
type Band[W number.Scalar] struct {
	arena  gemm.Arena
	h      Mat[W] // row i starts at H's diagonal
	blocks []reflectors[W]
}

// reflectors is a product q = I − UᴴTU of Householder reflections, on the last coordinates: the
// compact WY form. All four matrices are packed.
type reflectors[W number.Scalar] struct{ u, uAdjoint, t, tAdjoint gemm.Panel[W] }

// NewBand reduces A = DGD, for D = diag(scale), from both triangles of G. That takes the memory
// of two such matrices, and it keeps one until Release.
func NewBand[W number.Scalar](t *team.Team, g Mat[W], scale []float64) *Band[W] {
	var arena gemm.Arena
	defer arena.Release()
	n, width := g.Rows, bandwidth[W]()
	b, a := &Band[W]{h: NewMat[W](n, width+1)}, borrow[W](&arena, n, n)
	eachSlab(t, 0, n, n, func(lo, hi int) {
		block := g.block()
		block.Along.Scale, block.Across.Scale, block.Conjugate = scale, scale, true
		gemm.Pack(a.Sub(lo, lo, hi-lo, n-lo).panel(), block.From(lo, lo))
	})
	for k := 0; k < n; k += width {
		next := min(k+width, n)
		for i := k; i < next; i++ {
			copy(b.h.Row(i), a.Row(i)[i:next])
		}
		if next < n {
			u, triangle := annihilate(a.Sub(k, next, width, n-next), b.h.Sub(k, 0, width, width+1))
			q := reflectors[W]{packed(&b.arena, u, false), packed(&b.arena, u, true), packed(&b.arena, triangle, false), packed(&b.arena, triangle, true)}
			q.transform(t, a, u)
			b.blocks = append(b.blocks, q)
		}
	}
	return b
}

// Release ends the use of b.
func (b *Band[W]) Release() { b.arena.Release() }

// annihilate finds the q for which p·q is lower triangular, and puts that at the ends of the rows
// of h. It returns U, in the leading rows of p, and T.
func annihilate[W number.Scalar](p, h Mat[W]) (u, t Mat[W]) {
	count := min(p.Rows, p.Cols)
	u, t = p.Sub(0, 0, count, p.Cols), NewMat[W](count, count)
	conjugate, products := make([]W, p.Cols), make([]W, count)
	for i := range p.Rows {
		row := p.Row(i)
		if copy(h.Row(i)[p.Rows-i:], row); i >= count {
			continue
		}
		clear(row[:i])
		h.Row(i)[p.Rows] = householder(row[i:])
		clear(conjugate)
		kernel.AxpyConj(1, row, conjugate)
		for j := i + 1; j < p.Rows; j++ {
			kernel.Axpy(-kernel.Dot(p.Row(j), conjugate), row, p.Row(j))
		}
		for j := i - 1; j >= 0; j-- {
			products[j] = kernel.Dot(u.Row(j), conjugate)
			t.Row(j)[i] = -kernel.Dot(t.Row(j)[j:i], products[j:i])
		}
		t.Row(i)[i] = 1
	}
	return u, t
}

// householder replaces the row x by the u for which x(I − uᴴu) is 0 but for its first element,
// which it returns. An x whose square would underflow counts as 0.
func householder[W number.Scalar](x []W) W {
	const negligible = 0x1p-500
	norm, size, phase := kernel.Norm(x), number.Abs(x[0]), W(1)
	if norm < negligible {
		clear(x)
		return 0
	}
	if size > negligible*norm {
		phase = number.Scale(1/size, x[0])
	}
	x[0] += number.Scale(norm, phase)
	kernel.Axpby(0, x, 1/math.Sqrt(norm*(norm+size)), x)
	return number.Scale(-norm, phase)
}

// subtract takes share·(vUᴴ)·t·U off the ends of the rows of v, which are from borrow. With a
// share of 1, T turns them into v·q and Tᴴ into v·qᴴ.
func (q *reflectors[W]) subtract(v Mat[W], share float64, t gemm.Panel[W]) {
	var arena gemm.Arena
	defer arena.Release()
	first, inner, outer := v.Cols-q.u.Cols, borrow[W](&arena, v.Rows, t.Rows), borrow[W](&arena, v.Rows, t.Rows)
	addProduct(inner.strips(0, v.Rows, 0), 1, v.Sub(0, first, v.Rows, q.u.Cols).panel(), false, q.uAdjoint)
	addProduct(outer.strips(0, v.Rows, 0), 1, inner.panel(), false, t)
	addProduct(v.strips(0, v.Rows, first), -share, outer.panel(), false, q.u)
}

// transform replaces the trailing block A of a by qᴴAq = A − UᴴZ − ZᴴU, for Z = (AUᴴT)ᴴ(I − ½UᴴTU).
func (q *reflectors[W]) transform(t *team.Team, a, u Mat[W]) {
	var arena gemm.Arena
	defer arena.Release()
	n, count, size := a.Rows, u.Rows, u.Cols
	first, au := n-size, borrow[W](&arena, size, count)
	eachSlab(t, first, n, size*count, func(lo, hi int) {
		rows := au.strips(lo-first, hi-first, 0)
		addProduct(rows, 1, a.Sub(first, lo, lo-first, hi-lo).panel(), true, q.uAdjoint.Sub(0, 0, lo-first, count))
		addProduct(rows, 1, a.Sub(lo, lo, hi-lo, n-lo).panel(), false, q.uAdjoint.Sub(lo-first, 0, n-lo, count))
	})
	stack := borrow[W](&arena, 3*count, size) // [U; Z; U], so that the update is one product
	for i := range count {
		copy(stack.Row(i), u.Row(i))
		copy(stack.Row(2*count+i), u.Row(i))
	}
	z := Mat[W]{count, size, stack.Stride, stack.Data[count*stack.Stride:]}
	addProduct(z.strips(0, count, 0), 1, q.t, true, packed(&arena, au, true))
	q.subtract(z, 0.5, q.t)
	right := packed(&arena, stack.Sub(count, 0, 2*count, size), false)
	eachSlab(t, first, n, size*count, func(lo, hi int) {
		addProduct(a.strips(lo, hi, lo), -1, stack.Sub(0, lo-first, 2*count, hi-lo).panel(), true, right.Sub(0, lo-first, 2*count, n-lo))
	})
}

// Shifted is the system (A + Shift·I)x = the right-hand side with this number.
type Shifted struct {
	Shift float64
	Side  int
}

// Solve returns each x, as a row. Equal shifts in succession share their factor. One that leaves the
// matrix indefinite gives NaNs.
func (b *Band[W]) Solve(t *team.Team, sides [][]W, systems []Shifted) Mat[W] {
	const taskRows = 16 // repay a read of Q
	var arena gemm.Arena
	defer arena.Release()
	n := b.h.Rows
	reduced, xs := borrow[W](&arena, len(sides), n), NewMat[W](len(systems), gemm.Padded[W](n))
	xs.Cols = n
	eachTask := func(m Mat[W], do func(first int, rows Mat[W])) {
		run(t, float64(n)*float64(n)*float64(m.Rows), ceilDiv(m.Rows, taskRows), func(k, _ int) {
			do(k*taskRows, Mat[W]{min(taskRows, m.Rows-k*taskRows), n, m.Stride, m.Data[k*taskRows*m.Stride:]})
		})
	}
	eachTask(reduced, func(first int, rows Mat[W]) {
		for i := range rows.Rows {
			copy(rows.Row(i), sides[first+i])
		}
		for k := 0; k < len(b.blocks) && !t.Halted(); k++ {
			b.blocks[k].subtract(rows, 1, b.blocks[k].t)
		}
	})
	eachTask(xs, func(first int, rows Mat[W]) {
		r := NewMat[W](n, b.h.Cols)
		for i, s := range systems[first:][:rows.Rows] {
			if i == 0 || s.Shift != systems[first+i-1].Shift {
				copy(r.Data, b.h.Data)
				bandCholesky(r, s.Shift)
			}
			copy(rows.Row(i), reduced.Row(s.Side))
			bandSolve(r, rows.Row(i))
		}
		for k := len(b.blocks) - 1; k >= 0 && !t.Halted(); k-- {
			b.blocks[k].subtract(rows, 1, b.blocks[k].tAdjoint)
		}
	})
	return xs
}

// bandCholesky replaces the band H by the R with RᴴR = H + shift·I, its diagonal inverted.
func bandCholesky[W number.Scalar](r Mat[W], shift float64) {
	for i := range r.Rows {
		row := r.Row(i)[:min(r.Cols, r.Rows-i)]
		pivot, _ := number.Parts(row[0])
		inverse := 1 / math.Sqrt(pivot+shift)
		for j, v := range row {
			row[j] = number.Scale(inverse, v)
		}
		row[0] = number.Make[W](inverse, 0)
		for j := 1; j < len(row); j++ {
			factor, rest := number.Conj(row[j]), row[j:]
			below := r.Data[(i+j)*r.Stride:][:len(rest)]
			for l, v := range rest {
				below[l] -= factor * v
			}
		}
	}
}

// bandSolve sets the row v to vR⁻¹R⁻ᴴ, for an R from bandCholesky.
func bandSolve[W number.Scalar](r Mat[W], v []W) {
	for i := range v {
		row := r.Row(i)[:min(r.Cols, len(v)-i)]
		own, rest := row[0]*v[i], v[i:][:len(row)]
		for j, e := range row {
			rest[j] -= e * own
		}
		v[i] = own
	}
	for i := len(v) - 1; i >= 0; i-- {
		row := r.Row(i)[:min(r.Cols, len(v)-i)]
		sum, rest := v[i], v[i:][:len(row)]
		for j := len(row) - 1; j > 0; j-- {
			sum -= number.Conj(row[j]) * rest[j]
		}
		v[i] = row[0] * sum
	}
}
