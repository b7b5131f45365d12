package kernel

import "github.com/kaczmarz/kaczmarz/internal/number"

// Step is one projection for [Rows.Project].
type Step[T Scalar] struct {
	Row      int     // the row a
	B        T       // its right-hand side
	Weight   float64 // 1/‖a‖; if 0, Project computes it, and leaves 0 for a zero row
	Residual float64 // set by Project to |B − a·x| before the step
}

// prefetchBytes is how far Project reads ahead of the row that it works on.
const prefetchBytes = 4 << 10

// Project takes Kaczmarz steps in turn, prefetching the rows to come:
//
//	x += omega·(B − a·x)·Weight²·conj(a)
//
// It stops after the step that brings the sum of Residual·Weight to reach, and
// returns the number of steps taken. Pass +Inf to take them all.
func (a *Rows[T]) Project(steps []Step[T], omega, reach float64, x []T) int {
	needLen("x", len(x), a.n)
	if len(steps) == 0 {
		return 0
	}
	if a.IsSparse() {
		return a.sparseProject(steps, omega, reach, x)
	}
	last := len(steps) - 1
	lead := 1 + min(prefetchBytes/max(bytesOf(x), 1), 15)
	row := a.denseRow(steps[0].Row)
	// An empty update, so that the bits of a step do not depend on its place in steps.
	product := axpyDotAhead(0, row, row, a.denseRow(steps[min(1, last)].Row), x)
	for k := range steps {
		s := &steps[k]
		alpha := s.factor(product, omega, row)
		if reach -= s.Residual * s.Weight; reach <= 0 || k == last {
			axpyDotAhead(alpha, row, row, row, x)
			return k + 1
		}
		next := a.denseRow(steps[k+1].Row)
		product = axpyDotAhead(alpha, row, next, a.denseRow(steps[min(k+1+lead, last)].Row), x)
		row = next
	}
	return len(steps)
}

// factor completes s and returns the multiple of the conjugated row to add to x.
func (s *Step[T]) factor(product T, omega float64, row []T) T {
	if s.Weight == 0 {
		if norm := Norm(row); norm != 0 {
			s.Weight = 1 / norm
		}
	}
	r := s.B - product
	s.Residual = number.Abs(r)
	re, im := number.Parts(r)
	w := omega * s.Weight // Weight² alone could overflow
	return number.Make[T](re*s.Weight*w, im*s.Weight*w)
}
