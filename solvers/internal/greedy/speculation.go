package greedy

import (
	"slices"

	"github.com/kaczmarz/kaczmarz/matrix"
)

const (
	// The kernel multiplies kernelQueries vectors at once, so a pass has a multiple of them.
	kernelQueries = 4
	// Speculation pays if reading a row of the copy costs much more than bounding its residual,
	// and the copy does not fit in the L2 cache.
	speculationWidth = 4 * boundBytes
	speculationBytes = 2 << 20
)

func speculationPays(c *Copy) bool {
	return c.width >= speculationWidth && len(c.planes[coarse]) >= speculationBytes
}

// speculation lets several steps share one read of the copy. It predicts the next iterates from a
// few candidate rows, and bounds all rows at all of those iterates in one pass. A set of bounds is
// used only if x equals its iterate exactly, so a wrong prediction costs time but cannot change a
// step.
type speculation[T matrix.Scalar] struct {
	estimator  *estimator[T]
	predictor  *predictor[T]
	iterates   [][]T
	bounds     []*bounds // at each iterate
	kept       *bounds   // the last bounds used before renew, which the predictor may still read
	made, used int
}

func newSpeculation[T matrix.Scalar](e *estimator[T]) *speculation[T] {
	s := &speculation[T]{estimator: e, predictor: newPredictor(e), kept: newBounds(e.all)}
	for range maxQueries / reals[T](1) {
		s.iterates, s.bounds = append(s.iterates, make([]T, e.A.N)), append(s.bounds, newBounds(e.all))
	}
	return s
}

// expects reports whether x is the next predicted iterate.
func (s *speculation[T]) expects(x []T) bool {
	return s.used < s.made && slices.Equal(s.iterates[s.used], x)
}

// take returns the bounds at that iterate.
func (s *speculation[T]) take() *bounds {
	s.used++
	return s.bounds[s.used-1]
}

// drop discards the remaining predictions.
func (s *speculation[T]) drop() { s.made = s.used }

// renew predicts the iterates from the current x, given the bounds of the last two steps. It looks
// further ahead if all of the last predictions were right, and less far if fewer than half were.
func (s *speculation[T]) renew(pick func(Residuals) int, omega float64, recent [2]*bounds) {
	unit, depth := kernelQueries/reals[T](1), s.made
	if s.used == s.made {
		depth += unit
	} else if s.used < s.made/2 {
		depth -= unit
	}
	if s.used > 0 { // keep the latest bounds from being overwritten
		s.kept, s.bounds[s.used-1] = s.bounds[s.used-1], s.kept
	}
	s.made, s.used = min(max(depth/unit, 1)*unit, len(s.iterates)), 0
	p := s.predictor
	p.start(s.estimator, recent)
	for k, b := range s.bounds[:s.made] {
		copy(s.iterates[k], p.X)
		if s.estimator.aim(b, p.X); k < s.made-1 {
			p.step(b.quantisedStep, pick, omega)
		}
	}
	s.estimator.boundAll(s.bounds[:s.made]...)
}
