package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// lsmr is Fong and Saunders' method, with no preconditioner.
func (r *run[T]) lsmr() (Status, error) {
	p, err := r.newScaled()
	if err != nil {
		return "", err
	}
	return newKrylov(p, nil).solve()
}

// krylov runs LSMR in cycles. The recurrences say when a cycle has done its work,
// and a pass over A then tests x. If it fails, the next cycle starts from the
// true residual, which is a step of iterative refinement.
type krylov[T matrix.Scalar] struct {
	*bidiagonal[T]
	h, hBar []T // times P

	// Auto sets these.
	everyRow   bool    // the residual test must also hold with the rows normalised
	thorough   bool    // the gradient is followed down to its rounding error
	trial      bool    // x is not the caller's, and has no progress or error to report
	basisAfter int     // the length of a cycle that calls for reorthogonalisation; 0 for never
	factorCost float64 // the steps that a Cholesky preconditioner is worth; 0 for never
}

func newKrylov[T matrix.Scalar](problem *scaled[T], p preconditioner[T]) *krylov[T] {
	return &krylov[T]{bidiagonal: newBidiagonal(problem, p), h: problem.vectors.get(problem.n), hBar: problem.vectors.get(problem.n)}
}

// ending is why a cycle ended.
type ending int

const (
	cutShort      ending = iota // by a limit, the context, the paper's rule, or a change of method
	smallResidual               // as far as the recurrence can tell
	smallGradient               // likewise, or rounding leaves it nothing to do
)

// solve starts from the last evaluation.
func (k *krylov[T]) solve() (Status, error) {
	limit := k.limit(100*float64(min(k.m, k.n)) + 1e4)
	bestSolved, bestAim, idle := math.Inf(1), math.Inf(1), 0
	for end, wasAllowed, begun := cutShort, false, false; ; begun = true {
		solved, f := k.solved(k.everyRow), k.findings()
		errorExcess, _ := k.errorExcess()
		// The allowance for rounding hides what small rows or a poor condition leave
		// undone. The recurrence does not suffer from that rounding, so the allowance
		// counts only after a whole cycle that began within it.
		allowed := k.Tol > 0 && f.allowed <= 1
		optimal := f.aim <= 1 && (begun || !k.thorough) ||
			allowed && wasAllowed && end == smallGradient && (k.tau > 0 || k.residual > 16*f.rounding)
		wasAllowed = allowed
		if end != cutShort {
			if idle++; solved.excess < 0.7*bestSolved || f.allowed < 0.7*bestAim {
				idle = 0
			}
			bestSolved, bestAim = min(bestSolved, solved.excess), min(bestAim, f.allowed)
		}
		switch {
		case !number.IsFinite(k.residual) || !number.IsFinite(kernel.Norm(k.g)):
			return k.overflow()
		case solved.excess <= 1 || errorExcess < 1:
			return Converged, nil
		case optimal:
			return k.optimalStatus(), nil
		case k.ctx.Err() != nil:
			return k.interruption()
		case k.iterations >= limit:
			return k.outOfIterations()
		case idle >= 2 && allowed && k.residual <= k.Tol*k.reference && k.tau == 0:
			return LeastSquares, nil // but for rows too small to matter, x even solves the system
		case idle >= 3:
			return k.stalled("rounding errors keep x from getting better; the tolerance is too small for this precision and condition")
		}
		end = k.cycle(limit, solved.excess, f.aim)
		k.evaluate()
	}
}

// cycle iterates until the residual should have fallen by one excess, or the
// gradient, relative to the residual, by the other.
func (k *krylov[T]) cycle(limit int, residualExcess, gradientExcess float64) ending {
	if k.start(); k.alpha == 0 {
		return smallGradient
	}
	s := newRecurrence(k.alpha, k.beta)
	epsilon, perResidual := number.Epsilon[T](), k.residual/k.beta
	// A margin spares cycles that miss narrowly; the noise level is not to be undercut.
	residualGoal, gradientGoal := max(0.9/residualExcess, epsilon)*k.beta, 0.7*k.alpha/gradientExcess
	residualGoal = max(residualGoal, k.noise/perResidual)
	firstGradient, firstResidual := k.alpha, k.beta
	copy(k.h, k.pv)
	clear(k.hBar)
	for steps := 1; ; steps++ {
		if !k.trial {
			k.report(s.residual*perResidual, k.op.RowBytes()*float64(k.m))
		}
		k.step()
		toHBar, toX, toH := s.step(k.alpha, k.beta)
		kernel.Axpby(1, k.h, -toHBar, k.hBar)
		kernel.Axpby(toX, k.hBar, 1, k.x)
		kernel.Axpby(1, k.pv, -toH, k.h)
		k.count(1)

		errorExcess, _ := k.errorExcess()
		// Below ε‖K‖‖r‖ the gradient is noise, and following it would let x grow
		// along the null space.
		leastGradient := max(gradientGoal*k.caution(&s), 4*epsilon*s.operatorLength)
		switch {
		case !(s.gradient() > leastGradient*s.residual):
			return smallGradient
		case s.residual <= residualGoal:
			return smallResidual
		case errorExcess < 1 && !k.trial || k.iterations >= limit || k.ctx.Err() != nil:
			return cutShort
		case k.factorCost > 0 && float64(steps) >= max(k.factorCost/4, 2) && k.factorCost+factorSteps < float64(steps)*
			min(shareLeft(firstGradient, s.gradient()/s.residual, leastGradient), shareLeft(firstResidual, s.residual, residualGoal)):
			k.factorCost = 0
			if c := k.cholesky(); c != nil {
				k.p, k.basis, k.basisAfter = c, nil, 0
				return cutShort
			}
		case k.basisAfter > 0 && steps >= k.basisAfter && k.basis == nil:
			k.keepBasis()
			return cutShort
		}
	}
}

// caution is the factor by which auto aims below the tolerance. The residual of an
// ill-conditioned problem can be far from least when its gradient is already small.
func (k *krylov[T]) caution(s *recurrence) float64 {
	switch {
	case k.thorough:
		return 0
	case k.everyRow:
		return min(1e3*s.leastRhoBar/s.operatorLength, 1)
	}
	return 1
}

// factorSteps are those that a solve still takes with a Cholesky preconditioner.
const factorSteps = 3

// shareLeft returns how many times longer than from first to now a value will take
// to fall to goal, at the same rate.
func shareLeft(first, now, goal float64) float64 {
	return math.Log(now/goal) / max(math.Log(first/now), 0)
}
