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
	for k := range steps {
		a.needRow(steps[k].Row)
	}
	if a.IsSparse() {
		return a.sparseProject(steps, omega, reach, x)
	}
	writes(x)
	stride, bytes := a.layout()
	last, lead := len(steps)-1, 1+min(prefetchBytes/max(bytes, 1), 15)
	base, px := first(a.val), first(x)
	// An empty update comes first, so that the bits of a step do not depend on its
	// place in steps.
	var alpha T
	row := rowAt(base, stride, steps[0].Row)
	for k := range steps {
		s := &steps[k]
		next, ahead := rowAt(base, stride, s.Row), rowAt(base, stride, steps[min(k+lead, last)].Row)
		var product T
		if bytes <= chunkBytes {
			product = axpyDot(alpha, row, next, ahead, px, bytes)
		} else {
			product = axpyDotInChunks(alpha, row, next, ahead, px, bytes)
		}
		if s.Weight == 0 {
			s.weigh(a.denseRow(s.Row))
		}
		alpha, row = s.factor(product, omega), next
		if reach -= s.Residual * s.Weight; reach <= 0 {
			last = k
			break
		}
	}
	axpyDotInChunks(alpha, row, row, row, px, bytes)
	return last + 1
}

// weigh sets Weight from the row.
func (s *Step[T]) weigh(row []T) {
	if norm := Norm(row); norm != 0 {
		s.Weight = 1 / norm
	}
}

// factor sets Residual and returns the multiple of the conjugated row to add to x.
func (s *Step[T]) factor(product T, omega float64) T {
	r := s.B - product
	s.Residual = number.Abs(r)
	re, im := number.Parts(r)
	w := omega * s.Weight // Weight² alone could overflow
	return number.Make[T](re*s.Weight*w, im*s.Weight*w)
}
