package prox_test

import (
	"testing"

	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/fixture"
	"github.com/kaczmarz/kaczmarz/solvers/internal/precond"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/prox"
	"github.com/kaczmarz/kaczmarz/solvers/internal/refine"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
)

func TestBothMethodsEndOnTheMinimiser(t *testing.T) {
	// Without bounds the first element is negative; with them the third comes down to its upper one.
	a, want := fixture.Dense(t, 3, 1, 1, 0, 0, 1, 0, 0, 0, 1e6, 1, 0, 0), []float64{0, 2, 1}
	for name, plan := range map[string]func(*problem.Squares[float64]) drive.Plan{
		"projected gradients": prox.Gradient[float64],
		"an active set": func(q *problem.Squares[float64]) drive.Plan {
			return refine.Plan(q, prox.NewActiveSet(q, precond.NewFactor[float64](q.Of.Team, q.B, q.Tall(), false)), stop.NewAccuracy(q), false)
		},
	} {
		p := fixture.Problem(t, a, problem.Spec[float64]{B: []float64{1, 3, 1e6 + 1, -1}, Min: []float64{0}, Max: []float64{9, 9, 1}, Tol: 1e-12})
		if out := fixture.Loop(t, p).Run(plan(problem.NewSquares(p))); out.Status != drive.LeastSquares || p.X[0] != 0 || p.X[2] != 1 {
			t.Errorf("%s: %v at %v", name, out, p.X)
		}
		fixture.Near(t, p.X, want, 1e-8)
	}
}
