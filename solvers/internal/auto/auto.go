// Package auto chooses methods, and holds every threshold of that choice. Each
// follows from the data and the seed, never from the clock.
package auto

import (
	"math"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/prox"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rowstep"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rule"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// The names of the stages.
const (
	cyclicStage   = "cyclic"
	lsmrStage     = "lsmr"
	gradientStage = "projected-gradient"
)

// Wishes are the caller's say in the choice.
type Wishes struct {
	Order    rule.Sequence // of the row steps; nil for auto's own
	Tuned    bool          // an order or a relaxation was given, so row steps are wanted
	Sampling func(on bool) // told when scattered rows are read; may be nil
}

const (
	// tallRatio is the m/n from which row steps beat LSMR on a well-conditioned system.
	tallRatio = 4
	// strayed is the length of a stride, beside that of x, which shows that a tiny row
	// with a wrong b threw x far out. The rounding errors of the way back stay in the
	// null space.
	strayed = 1024
)

// Solve takes row steps while they pay, and leaves the rest to a method that
// minimises the residual.
func Solve[T matrix.Scalar](loop *drive.Loop, steps rowstep.Steps[T], w Wishes) drive.Outcome {
	p := steps.Problem
	if p.M/tallRatio >= p.N || w.Tuned || steps.Trusting && p.M > p.N {
		if out := sweep(loop, steps, w); !out.Stalled() {
			return out
		}
		if loop.Longest > strayed*kernel.Norm(p.X) {
			p.Restart()
		}
	}
	if p.Box != nil {
		loop.Begin(gradientStage)
		return loop.Run(prox.Gradient(problem.NewSquares(p)))
	}
	return LeastSquares(loop, p)
}

// sweep takes rows in random order. Unlike RK it needs no row's norm before it
// reads that row, so on a tall system it ends before it has read most of them.
func sweep[T matrix.Scalar](loop *drive.Loop, steps rowstep.Steps[T], w Wishes) drive.Outcome {
	loop.Begin(cyclicStage)
	p := steps.Problem
	sampling := w.Sampling != nil && steps.Trusting && w.Order == nil
	stopSampling := func() {
		if sampling {
			sampling = false
			w.Sampling(false)
		}
	}
	if sampling {
		w.Sampling(true)
	}
	defer stopSampling()
	p.A.BeforePass = stopSampling

	i, top := vec.Largest(p.B, nil)
	row := p.A.Row(i)
	_, values := row.Row(0)
	p.Normalise(top, kernel.Norm(values))
	if w.Order == nil {
		w.Order = rule.ShuffledOnce(p.Deck(), &p.Rand)
	}
	plan := steps.Sweep(w.Order, nil)
	halved, halvedAt := math.Inf(1), 0
	plan.Pace.WarmUp, plan.Quit = 0, func(taken int, signal float64) bool {
		if taken >= p.M/4 { // by now, reading ahead costs less than it saves
			stopSampling()
		}
		if signal < halved/math.Sqrt2 {
			halved, halvedAt = signal, taken
		}
		if w.Tuned {
			return float64(taken-halvedAt) > 4*float64(max(p.M, p.N))/steps.Relax
		}
		return taken-halvedAt > patience(p.M, p.N, taken)
	}
	return loop.Run(plan)
}

// patience is how many row steps may go by, after so many, without halving the squared
// error. A well-conditioned system takes 0.7n. The taller it is, the more row steps
// a pass is worth.
func patience(m, n, steps int) int { return max(2*n+64, min(max(m/32, steps/4), m/2)) }
