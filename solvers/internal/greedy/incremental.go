package greedy

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/sparse"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

const (
	// treeCost is what an update of the tree costs, in residuals scanned.
	treeCost = 64
	// An update leaves a rounding error in proportion to the residual at that time. So R is
	// recomputed when its maximum has fallen by the factor maxDecay, and after max(m, minSteps)
	// steps, which amortise the cost.
	maxDecay = 256
	minSteps = 64
)

// Incremental keeps the residual of a sparse system up to date: a change in x[j]
// touches only the rows with an entry in column j.
type Incremental[T matrix.Scalar] struct {
	stored[T]
	adjoint *sparse.Rows[T]
	tree    *maxTree // nil if a step touches so many rows that a vector scan of R is faster
	factors []T      // scratch without the tree,
	changed []int32  // and with it

	// Since R was recomputed:
	fresh       bool
	steps       int
	peak        float64   // the largest cᵢ
	squares     float64   // (‖r‖/‖A‖_F)², kept beside the tree
	terms       []float64 // those of squares
	peakSquares float64   // the largest value of squares since it was recomputed
}

// UpdatesPerStep returns how many residuals an average step changes, if the
// step moves x along a row.
func UpdatesPerStep[T matrix.Scalar](adjoint *kernel.Rows[T]) (updates float64) {
	n, m := adjoint.Dims()
	for j := range n {
		rows, _ := adjoint.Row(j)
		updates += float64(len(rows)) * float64(len(rows))
	}
	return updates / float64(m)
}

// NewSparse returns the fastest tracker for a sparse system in which a step
// changes about so many residuals.
func NewSparse[T matrix.Scalar](s System[T], adjoint *kernel.Rows[T], updates float64) Tracker[T] {
	if updates > s.A.Entries {
		return NewScanner(s)
	}
	t := &Incremental[T]{stored: stored[T]{s}, adjoint: sparse.View(adjoint)}
	if updates < float64(s.A.M)/treeCost {
		if t.tree = newMaxTree(s.A.M); s.Frobenius > 0 {
			t.terms = make([]float64, s.A.M)
		}
	}
	return t
}

func (t *Incremental[T]) refresh() {
	_, t.peak = t.A.Scan(t.X, t.B, t.W, t.R)
	t.fresh, t.steps, t.squares, t.peakSquares = true, 0, 0, math.Inf(1)
	if t.tree != nil {
		t.tree.fill(len(t.R), t.At)
	}
	for i := range t.terms {
		t.terms[i] = t.term(i)
	}
}

// Largest implements Residuals.
func (t *Incremental[T]) Largest() (row int, c float64) {
	if t.steps++; t.fresh && t.steps < max(t.A.M, minSteps) {
		if row, c = t.top(); c > t.peak/maxDecay {
			t.peak = max(t.peak, c)
			return row, c
		}
	}
	t.refresh()
	return t.top()
}

func (t *Incremental[T]) top() (int, float64) {
	if t.tree != nil {
		return t.tree.largest()
	}
	return kernel.ArgMax(t.R, t.W)
}

// AtLeast implements Residuals.
func (t *Incremental[T]) AtLeast(c float64, rows []int) []int {
	if t.tree != nil {
		return t.tree.atLeast(c, rows)
	}
	return t.stored.AtLeast(c, rows)
}

// RMS implements Residuals.
func (t *Incremental[T]) RMS(Effort) (lo, hi float64) {
	// The running sum is recomputed before its relative error can reach 1e-9 in double precision,
	// or 3e-5 in single.
	if t.tree == nil || !(t.squares > t.peakSquares*max(0x1p-20, 0x1p15*number.Epsilon[T]())) {
		norm := kernel.Norm(t.R) / t.Frobenius
		t.squares, t.peakSquares = norm*norm, norm*norm
		return norm, norm
	}
	return math.Sqrt(t.squares), math.Sqrt(t.squares)
}

// MovedX implements Tracker.
func (t *Incremental[T]) MovedX(alpha T, cols []int32, dx []T) {
	if t.tree == nil {
		t.factors = t.factors[:0]
		for _, v := range dx {
			t.factors = append(t.factors, -alpha*v)
		}
		t.adjoint.AddRows(cols, t.factors, t.R)
		return
	}
	// The loop calls nothing, which for a few entries would cost more than they do.
	r, ptr, index, values := t.R, t.adjoint.Ptr, t.adjoint.Col, t.adjoint.Val[:len(t.adjoint.Col)]
	count := 0
	for _, j := range cols {
		count += ptr[j+1] - ptr[j]
	}
	t.changed = slices.Grow(t.changed[:0], count)
	changed, n := t.changed[:count], 0
	for k, j := range cols {
		factor := -alpha * dx[k]
		for l, end := ptr[j], ptr[j+1]; l < end; l++ {
			i := index[l]
			r[i] += factor * number.Conj(values[l])
			changed[n] = i
			n++
		}
	}
	t.updateTree(changed)
}

// MovedB implements Tracker.
func (t *Incremental[T]) MovedB(alpha T, rows []int32, db []T) {
	if vec.AddAt(alpha, rows, db, t.R); t.tree != nil {
		t.changed = append(t.changed[:0], rows...)
		t.updateTree(t.changed)
	}
}

// updateTree enters the new cᵢ of these rows in the tree, and destroys the list.
func (t *Incremental[T]) updateTree(rows []int32) {
	if t.terms != nil {
		for _, i := range rows {
			now := t.term(int(i))
			t.squares += now - t.terms[i]
			t.terms[i], t.peakSquares = now, max(t.peakSquares, t.squares)
		}
	}
	setSizes(t.tree, rows, t.R, t.W)
}

func (t *Incremental[T]) term(i int) float64 {
	share := number.Abs(t.R[i]) / t.Frobenius
	return share * share
}

// Invalidate implements Tracker.
func (t *Incremental[T]) Invalidate() { t.fresh = false }
