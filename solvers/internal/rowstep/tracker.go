package rowstep

import (
	"math"

	"github.com/kaczmarz/kaczmarz/solvers/internal/cache"
	"github.com/kaczmarz/kaczmarz/solvers/internal/greedy"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rule"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// tracker returns the fastest tracker that serves the rule r on the residual b − Ax, weighted by
// w. fillIn is nil if a step moves x along one row of A. Otherwise it maps the number of residuals
// that such a step would change to the number that the method's step changes.
func (s Steps[T]) tracker(r rule.Rule, b []T, w []float64, fillIn func(float64) float64) greedy.Tracker[T] {
	it, p := s.Iterate, s.Iterate.Of
	system := greedy.System[T]{A: p.A, X: it.X, B: b, W: w, AllRows: r.AllRows}
	if r.Sample > 0 && p.A.IsSparse() {
		return greedy.NewScanner(system)
	}
	if system.R = p.Memory.Vectors.Get(p.M); r.RMS {
		system.Frobenius = p.RowSizes().Frobenius()
	}
	if p.A.IsCSR() {
		adjoint := p.Adjoint().Stored
		updates := greedy.UpdatesPerStep(adjoint)
		if fillIn != nil {
			updates = fillIn(updates)
		}
		return greedy.NewSparse(system, adjoint, updates)
	}
	// The copy scales the rows by the weights of RowSizes, which are w if fillIn is nil.
	if fillIn == nil && s.screens() {
		return greedy.NewScreener(system, func() *greedy.Copy { return s.copy(r.RMS) }, p.Cache.Copy.Known())
	}
	return greedy.NewScanner(system)
}

// screens reports whether the 8-bit copy would speed up a scan of A, and fits.
func (s Steps[T]) screens() bool {
	p := s.Iterate.Of
	return p.A.Stored != nil && !p.A.IsSparse() && greedy.ScreeningPays[T](p.M, p.N) &&
		(p.Cache.Copy.Known() || cache.Fits(float64(greedy.CopyBytes[T](p.M, p.N)), s.ScreenBytes))
}

// copy returns the 8-bit copy, and keeps the row norms that come with it.
func (s Steps[T]) copy(rms bool) *greedy.Copy {
	p := s.Iterate.Of
	return p.Cache.Copy.Get(p.Team, func() *greedy.Copy {
		c, norms := greedy.NewCopy(p.A, p.Given.Tau, rms)
		p.Cache.Rows.Get(p.Team, func() *cache.Sizes {
			p.A.CheckNorms(norms)
			return cache.NewSizes(p.Team, norms, p.Given.Tau)
		})
		return c
	})
}

// Expect prepares for a rule on Ax = b that examines so many rows in each of at most maxIter steps, or of
// any number for 0. If the solve is likely to repay the 8-bit copy, it builds that now, in the
// read that would otherwise only find the row norms.
func (s Steps[T]) Expect(rows, maxIter int, rms bool) {
	p := s.Iterate.Of
	// Among k normal residuals the largest square is about 2 ln k times the mean, so a step takes at most
	// about 2 ln k/n of the squared error. Few systems converge faster.
	tol := max(p.Given.Tol, math.Sqrt(p.Given.ErrorTol), vec.Ratio(s.Iterate.Noise, s.Iterate.Reference))
	steps := float64(p.N) * -math.Log(tol) / math.Log(float64(rows)+1)
	if maxIter > 0 {
		steps = min(steps, float64(maxIter))
	}
	if rows >= greedy.MinSample && steps*float64(rows) > greedy.CopyCost*float64(p.M) && len(p.Given.Start) == 0 && s.screens() {
		s.copy(rms)
	}
}
