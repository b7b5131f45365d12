package refine_test

import (
	"testing"

	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/fixture"
	"github.com/kaczmarz/kaczmarz/solvers/internal/precond"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/refine"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

func TestEveryModelEndsOnTheSameX(t *testing.T) {
	const m, n = 1500, 20
	a, _ := gallery.Correlated[float64](m, n, 1e5, 1)
	rng := sample.NewSource(1)
	want := vec.Random(make([]float64, n), &rng)
	b, _ := matrix.Mul(a, want)
	for name, newModel := range map[string]func(*problem.Squares[float64]) refine.Model{
		"a Gram matrix": func(q *problem.Squares[float64]) refine.Model {
			return refine.NewTall(q, precond.NewFactor[float64](q.Of.Team, q.B, q.Tall(), false), 0)
		},
		"a sketch": func(q *problem.Squares[float64]) refine.Model {
			return refine.NewTall(q, precond.NewFactor[float64](q.Of.Team, q.B.Sketch(12*n, 1), q.Tall(), false), 1.0/12)
		},
	} {
		p := fixture.Problem(t, a, problem.Spec[float64]{B: b, Guaranteed: true})
		q, loop := problem.NewSquares(p), fixture.Loop(t, p)
		test := stop.NewAccuracy(q)
		test.Patience = 4
		if out := loop.Run(refine.Plan(q, newModel(q), test, false)); out.Status != drive.Converged || loop.Iterations > 25 {
			t.Errorf("%s: %v after %d steps", name, out, loop.Iterations)
		}
		fixture.Near(t, p.X, want, min(1e-8, 10*p.Findings.ErrorEstimate))
	}
}

func TestWideFindsTheLeastNormOfDependentRows(t *testing.T) {
	p := fixture.Problem(t, fixture.Dense(t, 4, 1, 1, 0, 0, 2, 2, 0, 0, 0, 0, 1, 2), problem.Spec[float64]{B: []float64{4, 3, 5}, Guaranteed: true})
	q := problem.NewSquares(p)
	model := refine.NewWide(q, precond.NewFactor[float64](p.Team, q.B.Transposed(), q.Wide(), false))
	if out := fixture.Loop(t, p).Run(refine.Plan(q, model, stop.NewAccuracy(q), false)); out.Status != drive.LeastSquares {
		t.Errorf("it ended with %v", out)
	}
	fixture.Near(t, p.X, []float64{1, 1, 1, 2}, 1e-14)
}
