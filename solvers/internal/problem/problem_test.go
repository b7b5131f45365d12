package problem_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/fixture"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
)

func TestAnExtremeFitIsScaledAndRestored(t *testing.T) {
	a := fixture.Dense(t, 1, 1e-200, 2e-200, 3e-200, 9e-200)
	p := fixture.Problem(t, a, problem.Spec[float64]{B: []float64{3, 5, 7, 100}, Intercept: true, Weights: []float64{1, 4, 1, 0}})
	q := problem.NewSquares(p)
	if q.Columns[0] < 0.1 || q.Columns[0] > 10 {
		t.Fatalf("the column has the norm %g", q.Columns[0])
	}
	norm := q.B.Normal([]float64{1}, 0, make([]float64, 4), make([]float64, 1))
	p.X[0] = q.G[0] / norm / norm // which solves for one column
	if err := p.Restore(); err != nil {
		t.Fatal(err)
	}
	fixture.Near(t, []float64{p.X[0] / 1e200, p.Intercept}, []float64{2, 1}, 1e-14)
	fixture.Near(t, p.Misfit(), []float64{0, 0, 0, 81}, 1e-14)
}

func TestASinglePrecisionProblemTakesOverItsDouble(t *testing.T) {
	a, _ := matrix.NewDense(1, 1, []float32{1})
	for x, fault := range map[float64]string{0.1: "<nil>", 1e60: "overflows float32", 1e-60: "underflows float32"} {
		p := fixture.Problem(t, a, problem.Spec[float32]{B: []float32{1}})
		epsilon := problem.InDouble(p, func(w *problem.Problem[float64]) float64 { w.X[0] = x; return w.Epsilon }, nil)
		if err := p.Restore(); !strings.Contains(fmt.Sprint(err), fault) || p.X[0] != float32(x) || epsilon != 0x1p-23 {
			t.Errorf("%g became %g, %v", x, p.X[0], err)
		}
	}
}
