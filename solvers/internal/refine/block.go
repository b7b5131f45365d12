package refine

import (
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Answer is that for one of many right-hand sides.
type Answer[T matrix.Scalar] struct {
	X        []T // nil if the block could not settle it
	Status   drive.Status
	Steps    int
	UNorm    float64
	Estimate float64
}

// blockSteps are enough for a factor that gains two digits a step. What is left after
// them needs the care of a single solve.
const blockSteps = 6

// Many refines the solutions for all of cs together, in shared passes over A. They stand
// in the place of q's C, have these norms, and start from q's x.
func (t *Tall[T]) Many(cs [][]T, cNorms []float64) []Answer[T] {
	q, p := t.q, t.q.Of
	answers, xs, gs := make([]Answer[T], len(cs)), vec.Vectors[T](len(cs), p.N), vec.Vectors[T](len(cs), p.N)
	open, norms, gradients := vec.Count(len(cs)), make([]float64, len(cs)), make([]float64, len(cs))
	for _, x := range xs {
		copy(x, p.X)
	}
	test := stop.NewBlockTest(q)
	for step := 0; step <= blockSteps && len(open) > 0; step++ {
		from, deltas := vec.Pick(xs, open), gs[:len(open)]
		if step == 0 && kernel.Norm(p.X) == 0 {
			from = nil
		}
		q.B.Block(from, vec.Pick(cs, open), deltas, norms[:len(open)])
		for l, k := range open {
			kernel.Axpby(-q.Damp*q.Damp, xs[k], 1, deltas[l])
			gradients[l] = kernel.Norm(deltas[l])
		}
		energies, still := t.factor.Solve(p.Team, deltas...), open[:0]
		for l, k := range open {
			x := xs[k]
			e, drift := t.estimate(x, deltas[l], energies[l], cNorms[k], norms[l])
			e.Hidden += drift
			estimate := e.Relative(kernel.Norm(x), p.Epsilon)
			if status := test.Status(estimate, kernel.Norm(x), cNorms[k], norms[l], gradients[l], energies[l]); status != "" {
				answers[k] = Answer[T]{x, status, step, norms[l], estimate}
				continue
			}
			kernel.Axpy(1, deltas[l], x)
			round(p, x)
			still = append(still, k)
		}
		open = still
	}
	return answers
}
