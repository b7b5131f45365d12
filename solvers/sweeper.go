package solvers

import (
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
)

const (
	stallCause = "the system may be inconsistent or ill-conditioned, or the tolerance below the rounding error; " +
		"the methods auto and lsmr find a least-squares solution"
	boundedStallCause = "no x within the bounds may solve the system, or it is ill-conditioned; " +
		"the method auto finds a least-squares solution within them"
)

// rowIteration returns the parts of an iteration that the row methods share.
func (r *run[T]) rowIteration() iteration {
	it := iteration{check: r.verifier().check, window: 1, sweep: 1, cause: stallCause}
	if r.box != nil {
		it.cause = boundedStallCause
	}
	return it
}

// sweeper steps on rows that are chosen without a look at x. It asks for them
// ahead of time, so that the kernel can prefetch them and fuse the steps.
type sweeper[T matrix.Scalar] struct {
	*run[T]
	next    func() int
	weights []float64 // nil or 0 leaves a row's norm to the step that reads it
	learns  bool      // weights is filled in by those steps
	batch   []kernel.Step[T]
	queue   []kernel.Step[T] // the rest of batch
}

// sweep returns the iteration that steps on the rows that next gives.
func (r *run[T]) sweep(next func() int, weights []float64) iteration {
	learns := weights == nil && r.m/16 <= r.n // the rows are likely to come back
	if learns {
		weights = r.floats.get(r.m)
	}
	it := r.rowIteration()
	it.window, it.sweep, it.stepBytes = min(max(r.n/2, 64), 256, r.m), r.m, 2*r.op.RowBytes()
	it.advance = (&sweeper[T]{run: r, next: next, weights: weights, learns: learns, batch: make([]kernel.Step[T], it.window)}).advance
	return it
}

func (s *sweeper[T]) refill() {
	s.queue = s.batch
	for k := range s.queue {
		s.queue[k] = kernel.Step[T]{Row: s.next()}
	}
	// A loop of its own lets the cache misses overlap.
	for k := range s.queue {
		step := &s.queue[k]
		if step.B = s.b[step.Row]; s.weights != nil {
			step.Weight = s.weights[step.Row]
		}
	}
}

func (s *sweeper[T]) advance(limit int, reach float64) (st stride) {
	if len(s.queue) == 0 {
		s.refill()
	}
	steps := s.queue[:min(limit, len(s.queue))]
	if s.box != nil {
		steps = steps[:1]
	}
	st.steps = s.op.Project(steps, s.Relax, reach/s.Relax, s.x)
	for _, step := range steps[:st.steps] {
		c := step.Residual * step.Weight
		st.squares, st.travel = st.squares+c*c, st.travel+s.Relax*c
		if s.learns {
			s.weights[step.Row] = step.Weight
		}
	}
	s.clampAfter(steps[0].Row)
	s.queue = s.queue[st.steps:]
	return st
}

// clampAfter restores the bounds after a step on row i.
func (r *run[T]) clampAfter(i int) {
	switch {
	case r.box == nil:
	case r.op.IsSparse():
		cols, _ := r.op.Stored.Row(i)
		r.box.ClampAt(r.x, cols)
	default:
		r.box.Clamp(r.x)
	}
}
