package solvers

import (
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
)

// workspace is the memory of one solve, which the next one reuses.
type workspace[T matrix.Scalar] struct {
	vectors   arena[T]
	floats    arena[float64]
	indices   arena[int32]
	operators map[matrix.Matrix[T]]*operator.Operator[T]
}

// arena hands out zeroed slices. Solves of one problem ask for the same lengths
// in the same order, so all but the first find their memory waiting.
type arena[E any] struct {
	slices [][]E
	used   int
}

func (a *arena[E]) get(n int) []E {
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

func (a *arena[E]) clone(v []E) []E { return append(a.get(len(v))[:0], v...) }

func (s *Solver[T]) takeWorkspace() *workspace[T] {
	s.mu.Lock()
	defer s.mu.Unlock()
	last := len(s.idle) - 1
	if last < 0 {
		return &workspace[T]{operators: map[matrix.Matrix[T]]*operator.Operator[T]{}}
	}
	w := s.idle[last]
	s.idle = s.idle[:last]
	w.vectors.used, w.floats.used, w.indices.used = 0, 0, 0
	return w
}

func (s *Solver[T]) returnWorkspace(w *workspace[T]) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle = append(s.idle, w)
}
