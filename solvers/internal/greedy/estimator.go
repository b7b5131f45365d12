package greedy

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/asm/screen"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// estimator keeps an estimate of every weighted residual, and bounds them from a Copy.
type estimator[T matrix.Scalar] struct {
	System[T]
	copy     *Copy
	all      *rowSet
	moved    *displacement[T]       // of the estimates in all
	zeroRows float64                // the norm of the residual in the zero rows of A, which have no estimate, over ‖A‖_F
	spare    [screen.Planes]*bounds // for queries whose bounds nobody reads

	// For boundSample.
	sample      []*bounds // one for each query, on the same rows
	sampleMoved *displacement[T]
}

func newEstimator[T matrix.Scalar](s System[T], c *Copy) *estimator[T] {
	return &estimator[T]{System: s, copy: c, all: newRowSet(c, s.A.Team(), reals[T](1), s.A.M, c.tiles), moved: newDisplacement[T](c, s.A.N)}
}

// resetReference makes x the reference point. It computes R, which takes one read of A unless x is 0,
// and returns the largest cᵢ.
func (s *estimator[T]) resetReference() (row int, c float64) {
	if slices.ContainsFunc(s.X, func(e T) bool { return e != 0 }) {
		row, c = s.A.Scan(s.X, s.B, s.W, s.R)
	} else {
		copy(s.R, s.B)
		row, c = kernel.ArgMax(s.R, s.W)
	}
	s.moved.restart(s.X, max(c, 0x1p-1000))
	for _, part := range s.all.estimates {
		clear(part)
	}
	for i, r := range s.R {
		s.shift(i, r)
	}
	s.measureZeroRows()
	return row, c
}

func (s *estimator[T]) measureZeroRows() {
	s.zeroRows = 0
	for i, w := range s.W {
		if w == 0 && s.Frobenius > 0 {
			s.zeroRows = math.Hypot(s.zeroRows, number.Abs(s.B[i])/s.Frobenius)
		}
	}
}

// shift adds to the estimate of residual i.
func (s *estimator[T]) shift(i int, change T) {
	re, im := number.Parts(change)
	w, scale := s.W[i], s.moved.scale
	s.all.estimates[0][uint(i)/tileRows][uint(i)%tileRows] += float32(re * w / scale)
	if number.IsComplex[T]() {
		s.all.estimates[1][uint(i)/tileRows][uint(i)%tileRows] += float32(im * w / scale)
	}
}

// movedB updates the estimates for a change in b[i].
func (s *estimator[T]) movedB(i int, change T) {
	if s.shift(i, change); s.W[i] == 0 {
		s.measureZeroRows()
	}
	s.moved.grow(number.Abs(change) * s.W[i] / s.moved.scale)
}

// aim sets b's step to the coarse query that leads to x. It must then go to boundAll.
func (s *estimator[T]) aim(b *bounds, x []T) {
	s.moved.moveTo(x)
	s.moved.quantise(&b.quantisedStep, coarse)
}

// boundAll is computeBounds for all rows.
func (s *estimator[T]) boundAll(targets ...*bounds) {
	s.all.computeBounds(targets...)
	s.moved.peak = float64(slices.Max(targets[len(targets)-1].tops))
}

// fineQueryPays reports whether that would at least halve the error bound.
func (s *estimator[T]) fineQueryPays() bool {
	e := s.moved.errors()
	return e[fine] > e[coarse]+e[lost]
}

// spareQuery returns the next query of a plane, which must then go to boundAll.
func (s *estimator[T]) spareQuery(plane int) *bounds {
	if s.spare[plane] == nil {
		s.spare[plane] = newBounds(s.all)
	}
	s.moved.quantise(&s.spare[plane].quantisedStep, plane)
	return s.spare[plane]
}

// boundClosely sets b to bounds for all rows at x, from both planes. The second query of the coarse
// one takes out the rounding error of the first.
func (s *estimator[T]) boundClosely(b *bounds) {
	s.moved.moveTo(s.X)
	first, second := s.spareQuery(fine), s.spareQuery(coarse)
	s.moved.quantise(&b.quantisedStep, coarse)
	s.boundAll(first, second, b)
}

// sampleQueries reach the accuracy of the copy: one of the fine plane, and three of the coarse.
const sampleQueries = 4

// boundSample returns bounds for the listed rows at x, and leaves the estimates as they are. It adds
// queries until the error bound is below tolerance or they no longer help, and returns their number too.
func (s *estimator[T]) boundSample(list []int, tolerance float64) (_ *bounds, queries int) {
	if s.sample == nil || len(s.sample[0].tops) < tilesFor(len(list)) {
		rows := s.all.newSubset(len(list))
		s.sample, s.sampleMoved = s.sample[:0], newDisplacement[T](s.copy, s.A.N)
		for range sampleQueries {
			s.sample = append(s.sample, newBounds(rows))
		}
	}
	d, used := s.sampleMoved, 0
	d.copyFrom(s.moved)
	d.moveTo(s.X)
	for plane := coarse; used < len(s.sample); {
		d.quantise(&s.sample[used].quantisedStep, plane)
		used++
		e := d.errors()
		if e[coarse]+e[fine] < max(tolerance-e[lost], e[lost]) {
			break
		}
		if plane = coarse; e[fine] > e[coarse] {
			plane = fine
		}
	}
	last := s.sample[used-1]
	last.rowSet.selectRows(s.all, list)
	last.rowSet.computeBounds(s.sample[:used]...)
	return last, used
}
