package route

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/errest"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// The routes Cholesky and SparseCholesky for many right-hand sides, in shared passes over A. These leave no residual
// vectors, so the test goes by norms, and passes only what those on the vectors would.

// Solution is that for one of many right-hand sides.
type Solution[T matrix.Scalar] struct {
	Answer problem.Answer[T] // its X is nil if it needs a solve of its own; its Residual is unweighted
	Status drive.Status
	Steps  int
	Norm   float64 // ‖b‖
}

const (
	// blockBytes bounds the right-hand sides that are copied at a time, but for blockVectors of
	// them, from which the block kernels are at their best.
	blockBytes, blockVectors = 64 << 20, 64
	// blockSteps are enough for a factor that gains two digits a step.
	blockSteps = 6
	// blockTarget is the share of the target that is met here, since no free step follows.
	blockTarget = 1.0 / 16
	// From directSides on, an evaluation costs arithmetic and not just a read of A, and Bᴴc is summed by panels.
	directSides = 8
)

// Many solves for each bs[k] + lows[k], from the start of the task, whose own b does not matter.
// One that is not finite gets no solution.
func Many[T, W matrix.Scalar](t *Task[W], f *Factors[W], r Route, bs, lows [][]T) []Solution[T] {
	q, solutions := t.Surveyed(), make([]Solution[T], len(bs))
	stage := CholeskyStage
	if r == (SparseCholesky{}) {
		stage = SparseStage
	}
	t.loop.Begin(stage)
	p, factor := q.Of, f.get(r, q, f.factorOf(t, r))
	if factor == nil || !factor.Null.HasBasis() || q.Unscale(1) != 1 || q.Power != 1 || q.At.Reference == 0 {
		return solutions
	}
	size := max(int(blockBytes/p.Whole.Rows)/number.Size[W](), blockVectors)
	copied := p.Given.Fitted() || number.IsSingle[T]()
	if !copied {
		size = len(bs)
	}
	model := newSeminormal(q, factor, 0)
	for lo := 0; lo < len(bs); lo += size {
		hi := min(lo+size, len(bs))
		solveBlock(model, solutions[lo:hi], func(k int) []W {
			if copied {
				return problem.Sum[W](bs[lo+k], lows[lo+k])
			}
			return vec.As[W](bs[lo+k])
		})
	}
	return solutions
}

// solveBlock fills in the solutions for the right-hand sides that b gives, which with a fit are copies.
func solveBlock[T, W matrix.Scalar](m *seminormal[W], solutions []Solution[T], b func(k int) []W) {
	p, count := m.q.Of, len(solutions)
	cs, means, norms := make([][]W, count), make([]W, count), make([]float64, count)
	reduce := func(k, _ int) {
		if cs[k] = b(k); p.Given.Fitted() {
			norms[k] = kernel.Norm(cs[k])
			means[k] = p.Reduce(cs[k], nil)
		}
	}
	if p.Group == nil && !p.Given.Weighted {
		p.Team.Run(team.Func(reduce), count)
	} else { // it may sum over the processes, or fail
		for k := range cs {
			reduce(k, 0)
		}
	}
	xs, cNorms := refineBlock(m, cs, solutions)
	if p.Group.Norms(norms); !p.Given.Fitted() {
		copy(norms, cNorms)
	}
	for k, x := range xs {
		a := &solutions[k].Answer
		solutions[k].Norm = norms[k]
		problem.SetIntercept(a, p, p.Intercept(means[k], x))
		if solutions[k].Status != "" && problem.Rescaling[W](cNorms[k], 1) == 0 && problem.Rescaling[W](kernel.Norm(x), 1) == 0 {
			a.X = vec.AppendAs[T](nil, x)
		}
		if p.Given.Weighted {
			cs[k] = b(k)
			vec.Subtract(cs[k], number.Make[W](number.Parts(a.Intercept)))
		}
	}
	if p.Given.Weighted {
		plain := operator.Fit(p.Linear, p.N, operator.Form[W]{S: vec.Fill(make([]float64, p.M), 1)}, p.Group, p.Team)
		operator.NewBlocked(plain).Block(xs, cs, vec.Vectors[W](count, p.N), norms)
		for k, norm := range norms {
			solutions[k].Answer.Residual = norm
		}
	}
}

// refineBlock returns the x and the norm of each of cs. If x is right, it sets the rest of its solution.
func refineBlock[T, W matrix.Scalar](m *seminormal[W], cs [][]W, solutions []Solution[T]) (xs [][]W, cNorms []float64) {
	q, p, count := m.q, m.q.Of, len(cs)
	xs, gs := vec.Vectors[W](count, p.N), vec.Vectors[W](count, p.N)
	open, cNorms, norms, gradients := vec.Count(count), make([]float64, count), make([]float64, count), make([]float64, count)
	fromZero := q.Damp > 0 || kernel.Norm(q.X) == 0 // a ridge solution does not depend on the start
	if !fromZero {
		for k, c := range cs {
			copy(xs[k], q.X)
			cNorms[k] = kernel.Norm(c)
		}
		p.Group.Norms(cNorms)
	}
	status, target := blockStatus(q), blockTarget*p.Goal().Target+4*p.Epsilon
	accept := func(k int32, e errest.Estimate, gradient, energy float64, steps int) bool {
		s := status(e.At, gradient, energy)
		if s == "" || !(e.Relative() <= target) {
			return false
		}
		solutions[k] = Solution[T]{Answer: problem.Answer[T]{Residual: e.At.R, Findings: factorFindings(q, m.factor)}, Status: s, Steps: steps}
		solutions[k].Answer.Findings.ErrorEstimate = e.Relative()
		return true
	}
	// A given tolerance is a test on the gradient, which only an evaluation shows.
	direct := fromZero && p.Given.Guaranteed && m.evidence.Whole && p.Whole.Sparse+p.Whole.MatrixFree == 0 && count >= directSides
	for step := 0; step <= blockSteps && len(open) > 0; step++ {
		b, deltas := operator.NewBlocked(q.B), gs[:len(open)]
		if step == 0 && fromZero {
			b.Block(nil, cs, deltas, norms)
			copy(cNorms, norms)
		} else {
			b.Block(vec.Pick(xs, open), vec.Pick(cs, open), deltas, norms[:len(open)])
		}
		for l, k := range open {
			kernel.Axpby(-q.Damp*q.Damp, xs[k], 1, deltas[l])
			gradients[l] = kernel.Norm(deltas[l])
		}
		energies, still := m.factor.Solve(p.Team, deltas...), open[:0]
		for l, k := range open {
			e := errest.Seminormal(q.EvaluationOf(xs[k], cNorms[k], norms[l]), m.evidence, m.correction(xs[k], deltas[l], energies[l]))
			if !number.IsFinite(cNorms[k]) || accept(k, e, gradients[l], energies[l], step) {
				continue
			}
			kernel.Axpy(1, deltas[l], xs[k])
			if round(p, xs[k]); direct && step == 0 {
				if e, energy, ok := errest.Direct(q.EvaluationOf(xs[k], cNorms[k], 0), m.evidence, energies[l]); ok && accept(k, e, math.Inf(1), energy, 1) {
					continue
				}
			}
			still = append(still, k)
		}
		open = still
	}
	return xs, cNorms
}

// blockStatus returns a function that gives the status of a success, or "", from ‖g‖ and ‖Pᴴg‖.
func blockStatus[W matrix.Scalar](q *problem.LeastSquares[W]) func(at errest.Evaluation, gradient, energy float64) drive.Status {
	p, tol := q.Of, q.Of.Given.Tol
	leastRow, largestRow := p.Group.Range(q.Rows)
	rowSpread := vec.Ratio(largestRow, leastRow)
	if !p.Group.All(!slices.Contains(q.Rows, 0)) {
		leastRow = 0
	}
	return func(at errest.Evaluation, gradient, energy float64) drive.Status {
		penalty := q.Damp * at.X
		optimal := energy <= tol*math.Hypot(at.R, penalty) && (p.Given.Guaranteed || gradient <= tol*(leastRow*at.R+q.Damp*penalty))
		switch {
		case q.Damp == 0 && at.R*rowSpread <= tol*at.C, q.Damp > 0 && optimal:
			return drive.Converged
		case optimal && at.R > tol*at.C:
			return drive.LeastSquares
		}
		return ""
	}
}
