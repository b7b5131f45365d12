package greedy

import (
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// Scanner recomputes the residual from the matrix at every step.
type Scanner[T matrix.Scalar] struct{ stored[T] }

// NewScanner returns the tracker that works for any system.
func NewScanner[T matrix.Scalar](s System[T]) *Scanner[T] { return &Scanner[T]{stored[T]{s}} }

// Largest implements Residuals.
func (s *Scanner[T]) Largest() (int, float64) {
	if s.AllRows {
		return s.A.Scan(s.X, s.B, s.W, s.R)
	}
	return s.A.Scan(s.X, s.B, s.W, nil)
}

// RMS implements Residuals.
func (s *Scanner[T]) RMS(Effort) (lo, hi float64) {
	t := kernel.Norm(s.R) / s.Frobenius
	return t, t
}

// MovedX implements Tracker.
func (*Scanner[T]) MovedX(T, []int32, []T) {}

// MovedB implements Tracker.
func (*Scanner[T]) MovedB(T, []int32, []T) {}

// Invalidate implements Tracker.
func (*Scanner[T]) Invalidate() {}
