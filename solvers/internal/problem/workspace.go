package problem

import (
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
)

// Workspace is the memory of one solve, which the next one reuses. The zero value
// is ready.
type Workspace[T matrix.Scalar] struct {
	Vectors   Arena[T]
	Floats    Arena[float64]
	Indices   Arena[int32]
	operators map[matrix.Matrix[T]]*operator.Operator[T]
}

// Reset frees everything for the next solve.
func (w *Workspace[T]) Reset() { w.Vectors.used, w.Floats.used, w.Indices.used = 0, 0, 0 }

func (w *Workspace[T]) operator(a matrix.Matrix[T]) *operator.Operator[T] {
	if w.operators == nil {
		w.operators = map[matrix.Matrix[T]]*operator.Operator[T]{}
	}
	if w.operators[a] == nil {
		w.operators[a] = operator.New(a)
	}
	return w.operators[a]
}

// Arena hands out slices. Solves of one problem ask for the same lengths in the
// same order, so all but the first find their memory waiting.
type Arena[E any] struct {
	slices [][]E
	used   int
}

// Get returns n zeros.
func (a *Arena[E]) Get(n int) []E {
	if a.used == len(a.slices) {
		a.slices = append(a.slices, nil)
	}
	s := &a.slices[a.used]
	a.used++
	if cap(*s) < n {
		*s = make([]E, n)
	} else {
		*s = (*s)[:n]
		clear(*s)
	}
	return *s
}

// Clone returns a copy of v.
func (a *Arena[E]) Clone(v []E) []E { return append(a.Get(len(v))[:0], v...) }
