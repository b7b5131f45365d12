package auto

import (
	"testing"

	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/fixture"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// costsOf plans for a dense matrix that is never made.
func costsOf(t *testing.T, m, n float64, limit int64) costs {
	p := fixture.Problem(t, fixture.Dense(t, 1, 1), problem.Spec[float64]{B: []float64{1}, Guaranteed: true})
	p.N, p.Whole = int(n), operator.Shape{Rows: m, Entries: m * n, Pass: 8 * m * n}
	return newCosts(p, limit)
}

func TestTheCostModelPicksTheObviousWay(t *testing.T) {
	const plenty = 1 << 40
	if c := costsOf(t, 1e6, 2, plenty); c.direct > c.iterative || c.tall.single < c.tall.double {
		t.Errorf("a few columns should be factored at once, in double precision: %+v", c)
	}
	if c := costsOf(t, 1e7, 5000, plenty); c.direct != c.tall.sketch || c.direct < c.iterative || c.tall.single > c.tall.double {
		t.Errorf("a huge matrix should be tried by iteration, and then sketched: %+v", c)
	}
	if c := costsOf(t, 500, 1e5, 1<<30); !c.isWide || !c.fits || c.tall.fits {
		t.Errorf("a wide matrix should be factored by its rows: %+v", c)
	}
	if c := costsOf(t, 1e5, 1000, 1<<20); c.fits {
		t.Errorf("the limit was ignored: %+v", c)
	}
}

// Only huge matrices make these the cheapest ways, so the costs are made up.
func TestEachFactorSolvesAndASurerOneTakesOver(t *testing.T) {
	const m, n = 3000, 30
	for _, c := range []struct {
		condition float64
		cost      side
		stage     string
		steps     int
	}{
		{100, side{double: 3, single: 1, sketch: 2}, choleskyStage, 4},
		{1e6, side{double: 3, single: 1, sketch: 2}, sketchStage, 30},
		{1e4, side{double: 2, single: 1, sketch: 3}, choleskyStage, 3},
		{1e11, side{double: 2, single: 1, sketch: 3}, sketchStage, 40},
	} {
		a, _ := gallery.Correlated[float64](m, n, c.condition, 1)
		want := vec.Fill(make([]float64, n), 1)
		for i := range m {
			a.Row(i)[1] = a.Row(i)[0]
		}
		b, _ := matrix.Mul(a, want)
		p := fixture.Problem(t, a, problem.Spec[float64]{B: b, Guaranteed: true})
		loop := fixture.Loop(t, p)
		out := factoring[float64]{loop: loop, costs: costs{tall: c.cost}}.solve(problem.NewSquares(p))
		if out.Err != nil || len(loop.Stages) != 1 || loop.Stages[0].Name != c.stage || loop.Iterations > c.steps || p.Findings.Rank != n-1 {
			t.Errorf("%+v: %v after %v, with %+v", c, out, loop.Stages, p.Findings)
		}
		fixture.Near(t, p.X, want, max(1e-8, 1e-15*c.condition))
	}
}
