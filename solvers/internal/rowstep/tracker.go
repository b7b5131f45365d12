package rowstep

import (
	"github.com/kaczmarz/kaczmarz/solvers/internal/facts"
	"github.com/kaczmarz/kaczmarz/solvers/internal/greedy"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rule"
)

// tracker returns the fastest way to find, for a rule, large residuals of b − Ax
// weighted by w. For a sparse matrix, reach turns the residuals that a move along
// one row changes into those that one of the method's steps changes; nil leaves the
// number as it is.
func (s Steps[T]) tracker(r rule.Rule, b []T, w []float64, reach func(float64) float64) greedy.Tracker[T] {
	p := s.Problem
	system := greedy.System[T]{A: p.A, X: p.X, B: b, W: w, Whole: r.Whole}
	if r.Sample > 0 && p.A.IsSparse() {
		return greedy.NewScanner(system)
	}
	if system.R = p.Memory.Vectors.Get(p.M); r.Typical {
		system.Frobenius = p.RowSizes().Frobenius()
	}
	if p.A.IsCSR() {
		adjoint := p.Adjoint().Stored
		updates := greedy.UpdatesPerStep(adjoint)
		if reach != nil {
			updates = reach(updates)
		}
		return greedy.NewSparse(system, adjoint, updates)
	}
	// The copy holds rows scaled to norms of at most 1, which only these weights give.
	if reach == nil && p.A.Stored != nil && greedy.ScreeningPays[T](p.M, p.N) && s.copyFits() {
		return greedy.NewScreener(system, func() *greedy.Copy {
			return p.Facts.Copy.Get(p.Team, func() *greedy.Copy { return greedy.NewCopy(system) })
		})
	}
	return greedy.NewScanner(system)
}

func (s Steps[T]) copyFits() bool {
	p := s.Problem
	return p.Facts.Copy.Known() || facts.Fits(float64(greedy.CopyBytes[T](p.M, p.N)), s.ScreenBytes)
}
