package stop_test

import (
	"testing"

	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/fixture"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
)

func TestASmallRowCountsInTheResidual(t *testing.T) {
	p := fixture.Problem(t, fixture.Dense(t, 2, 1, 0, 0, 1e9), problem.Spec[float64]{B: []float64{1, 1e9}})
	for first, holds := range []bool{false, true} {
		p.X[0], p.X[1] = float64(first), 1
		if v := stop.Residual(p, false).Check(0, true); (v.Excess <= 1) != holds || v.Residual > 1e-8 {
			t.Errorf("at %v: %+v", p.X, v)
		}
	}
}

func TestAccuracyNeedsMoreThanASmallGradient(t *testing.T) {
	p := fixture.Problem(t, fixture.Dense(t, 1, 1, 1), problem.Spec[float64]{B: []float64{0, 2}, Start: []float64{1}, Guaranteed: true})
	q := problem.NewSquares(p)
	for name, c := range map[string]struct {
		e                      stop.Estimate
		spent, strict, success bool
	}{
		"right":                           {e: stop.Estimate{Seen: 1e-9}, success: true},
		"not yet right":                   {e: stop.Estimate{Seen: 1e-5}},
		"as right as rounding allows":     {e: stop.Estimate{Seen: 1e-5, Hidden: 1e-5}, spent: true, success: true},
		"but another method may do more":  {e: stop.Estimate{Seen: 1e-5, Hidden: 1e-5}, spent: true, strict: true},
		"stuck above the rounding":        {e: stop.Estimate{Seen: 1e-4, Noise: 1e-9}, spent: true},
		"with no digit left to the data":  {e: stop.Estimate{Hidden: 0.5}, spent: true},
		"with a small element still open": {e: stop.Estimate{Seen: 1e-9, Worst: 1}},
	} {
		test := stop.NewAccuracy(q)
		test.Strict = c.strict
		if v := test.Judge(c.e, c.spent, false); (v.Excess <= 1) != c.success || (v.Futile != "") != (c.spent && !c.success) || c.success && v.Status != drive.LeastSquares {
			t.Errorf("%s: %+v", name, v)
		}
	}
}
