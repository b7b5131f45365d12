package route_test

import (
	"testing"

	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/errest"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/route"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

func run(t *testing.T, it *problem.Iterate[float64], step route.Step) (route.Report, *drive.Loop) {
	loop := &drive.Loop{Context: t.Context()}
	return route.RunInDouble(route.NewTask(loop, it, route.RowOptions{Relax: 1}, 1<<30), new(route.Factors[float64]), step), loop
}

func TestEachFactorFindsXAndTheRank(t *testing.T) {
	const m, n = 3000, 30
	for _, c := range []struct {
		route     route.Route
		condition float64
		steps     int
	}{
		{route.Cholesky{Single: true}, 100, 4},
		{route.Cholesky{}, 1e4, 3},
		{route.Sketch{}, 1e6, 30},
		{route.Sketch{}, 1e11, 40},
	} {
		a, _ := gallery.Correlated[float64](m, n, c.condition, 1)
		want := vec.Fill(make([]float64, n), 1)
		for i := range m {
			a.Row(i)[1] = a.Row(i)[0]
		}
		b, _ := matrix.Mul(a, want)
		it := newIterate(t, a, problem.Spec[float64]{B: b, Parameters: problem.Parameters{Guaranteed: true}})
		report, loop := run(t, it, route.Step{Route: c.route})
		// Rounding stops the last of them, which then asks for double-double.
		if (report.Verdict == errest.Accurate) != (c.condition < 1e10) || report.Verdict != errest.Accurate && !report.Verdict.NeedsPrecision() ||
			loop.Iterations > c.steps || report.Findings.Rank != n-1 {
			t.Errorf("%+v: %+v after %v", c, report, loop.Stages)
		}
		near(t, it.X, want, min(max(1e-8, 1e-15*c.condition), 10*report.Findings.ErrorEstimate))
	}
}

func TestTheDualFindsTheLeastNormOfDependentRows(t *testing.T) {
	it := newIterate(t, newDense(t, 4, 1, 1, 0, 0, 2, 2, 0, 0, 0, 0, 1, 2), problem.Spec[float64]{B: []float64{4, 3, 5}, Parameters: problem.Parameters{Guaranteed: true}})
	if report, _ := run(t, it, route.Step{Route: route.DualCholesky{}}); report.Outcome.Status != drive.LeastSquares {
		t.Errorf("it ended with %+v", report)
	}
	near(t, it.X, []float64{1, 1, 1, 2}, 1e-14)
}

// The rows differ by far less than their rounding, but only in a column that is as small.
func TestTheDualDoesNotLoseARowInATinyColumn(t *testing.T) {
	it := newIterate(t, newDense(t, 3, 1, 2, 0, 1, 2, 1e-20), problem.Spec[float64]{B: []float64{1, 2}, Parameters: problem.Parameters{Guaranteed: true}})
	if report, _ := run(t, it, route.Step{Route: route.DualCholesky{}}); report.Verdict != errest.RankUnclear || report.Outcome.Err == nil {
		t.Errorf("it ended with %+v at %v", report, it.X)
	}
}

func TestBothBoundedRoutesEndOnTheMinimiser(t *testing.T) {
	// Without bounds the first element is negative; with them the third comes down to its upper one.
	a, want := newDense(t, 3, 1, 1, 0, 0, 1, 0, 0, 0, 1e6, 1, 0, 0), []float64{0, 2, 1}
	for _, r := range []route.Route{route.ProjectedGradient{}, route.ActiveSet{}} {
		it := newIterate(t, a, problem.Spec[float64]{B: []float64{1, 3, 1e6 + 1, -1}, Parameters: problem.Parameters{Min: []float64{0}, Max: []float64{9, 9, 1}, Tol: 1e-12}})
		if report, _ := run(t, it, route.Step{Route: r}); report.Outcome.Status != drive.LeastSquares || it.X[0] != 0 || it.X[2] != 1 {
			t.Errorf("%T: %+v at %v", r, report, it.X)
		}
		near(t, it.X, want, 1e-8)
	}
}

// The sample's prediction must agree with what the factor then measures, up to where that takes two passes.
func TestTheSampleTellsWhetherSinglePrecisionWillDo(t *testing.T) {
	for _, c := range []struct {
		m, n      int
		condition float64
		gentle    bool
	}{{4000, 150, 2e3, true}, {4000, 150, 7e3, true}, {4000, 150, 3e4, false}} {
		a, _ := gallery.Correlated[float64](c.m, c.n, c.condition, 1)
		want := vec.Fill(make([]float64, c.n), 1)
		b, _ := matrix.Mul(a, want)
		it := newIterate(t, a, problem.Spec[float64]{B: b, Parameters: problem.Parameters{Guaranteed: true}})
		sample, _ := run(t, it, route.Step{Route: route.SampleSpectrum{}})
		report, loop := run(t, it, route.Step{Route: route.Cholesky{Single: true}})
		if (sample.Decay == route.Gentle) != c.gentle || (report.Outcome.Err == nil) != c.gentle {
			t.Errorf("%+v: the decay is %d, and after %d steps the outcome %v", c, sample.Decay, loop.Iterations, report.Outcome.Err)
		}
		if kernel.Axpy(-1, it.X, want); c.gentle && kernel.Norm(want) > 1e-7 {
			t.Errorf("%+v: the error is %g", c, kernel.Norm(want))
		}
	}
}
