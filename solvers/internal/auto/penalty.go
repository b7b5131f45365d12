package auto

import (
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/prox"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
)

// The names of the stages for penalties.
const (
	descentStage  = "coordinate-descent"
	proximalStage = "proximal-gradient"
)

// The tolerances where none is given, in either precision. Each digit of TV's duality
// gap doubles or triples the work.
const (
	l1Tol = 1e-8
	tvTol = 1e-6
)

// penalised minimises an objective with L1 or TV, in double precision.
func (c *choice[T]) penalised() drive.Outcome {
	target := c.loop.Target
	defer func() { c.loop.Target = target }()
	c.loop.Begin(proximalStage)
	return problem.InDouble(c.p, penalisedIn[float64](c), penalisedIn[complex128](c))
}

// penalisedIn gives L1 the Gram matrix if that fits: at once if it is cheap, and otherwise
// when gradient steps have cost as much.
func penalisedIn[W, T matrix.Scalar](c *choice[T]) func(*problem.Problem[W]) drive.Outcome {
	return func(p *problem.Problem[W]) drive.Outcome {
		tol := func(standard float64) float64 {
			if p.Given.Guaranteed {
				return standard
			}
			return p.Given.Tol
		}
		c.loop.Target = stop.NewDistance(p)
		q, gram := problem.NewSquares(p), c.costs.tall
		if p.Given.TV > 0 {
			return c.loop.Run(prox.Variation(q, tol(tvTol)))
		}
		if !gram.fits || gram.double > boundedPasses && gram.double*p.Whole.Pass > cheapBytes {
			plan := prox.L1Gradient(q, tol(l1Tol))
			plan.Quit = func(steps int, _ float64) bool { return gram.fits && float64(steps) > gram.double }
			if out := c.loop.Run(plan); !out.Stalled() || !gram.fits {
				return out
			}
		}
		c.loop.Begin(descentStage)
		return c.loop.Run(prox.L1Descent(q, tol(l1Tol)))
	}
}
