package auto

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/errest"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/route"
)

// dense is the situation of a guaranteed solve, for a matrix that is never made.
func dense(m, n float64, changes ...func(*situation)) situation {
	s := situation{hasTol: true, memory: 1 << 40, Shape: route.Shape{
		A: operator.Shape{Rows: m, Entries: m * n, Pass: 8 * m * n}, Cols: n, Goal: errest.NewGoal(true, 1e-8, 0x1p-52), Tol: 1e-8, FlopsPerByte: 4.7,
	}}
	for _, change := range changes {
		change(&s)
	}
	return s
}

func noMemory(s *situation)   { s.memory = -1 }
func single(s *situation)     { s.SingleData = true }
func ridge(s *situation)      { s.regression, s.Ridge = true, true }
func bounded(s *situation)    { s.Bounded, s.Real = true, true }
func matrixFree(s *situation) { s.A.MatrixFree, s.A.Pass = 1, 256*(s.A.Rows+s.Cols) }

func sparse(s *situation) {
	s.A.Entries, s.Pairs = 3*s.A.Rows, 9*s.A.Rows
	s.A.Sparse, s.A.Pass = s.A.Entries, operator.SparseBytes(s.A.Rows, s.A.Entries)
}

// describe names a step, without the budgets.
func describe(s route.Step) string {
	name := strings.TrimPrefix(fmt.Sprintf("%T", s.Route), "route.")
	options := fmt.Sprintf("%+v", s.Route)
	for _, flag := range []struct {
		name string
		set  bool
	}{
		{"single", strings.Contains(options, "Single:true")}, {"scaled", strings.Contains(options, "ScaleColumns:true")},
		{"basis", strings.Contains(options, "Basis:true")},
		{"entries", s.Form == route.Entries}, {"rank-one", s.Form == route.SparsePlusRankOne}, {"normal-rows", s.UnitRows}, {"double-double", s.DoubleDouble},
	} {
		if flag.set {
			name += " " + flag.name
		}
	}
	return name
}

func TestNext(t *testing.T) {
	var loop drive.Loop
	success := func(v errest.Verdict) route.Report {
		return route.Report{Outcome: drive.Outcome{Status: drive.LeastSquares}, Verdict: v}
	}
	stall := func(v errest.Verdict) route.Report { return route.Report{Outcome: loop.Stall(""), Verdict: v} }
	with := func(r route.Report, deficient bool, rowSpread float64) route.Report {
		r.Deficient, r.RowSpread = deficient, rowSpread
		return r
	}
	right, slow, nothing := success(errest.Accurate), stall(errest.Unfinished), route.Report{}
	overBudget, hasBasis := slow, stall(errest.RoundingLimited)
	overBudget.OverBudget, hasBasis.HasBasis = true, true
	slight, heavy := route.Report{Fill: route.Fill{Entries: 2e6, Flops: 1e8}}, route.Report{Fill: route.Fill{Entries: 1e9, Flops: 1e13}}
	type turn struct {
		step   string
		report route.Report
	}
	for name, c := range map[string]struct {
		situation
		turns []turn
	}{
		"a tiny problem is factored at once": {dense(100, 5), []turn{{"Cholesky double-double", right}}},
		"a tall consistent system":           {dense(3e5, 1000), []turn{{"Sweeps", right}}},
		"a tall noisy one": {dense(3e5, 1000), []turn{
			{"Sweeps", slow}, {"RowProbe", route.Report{WellConditioned: true}}, {"Survey", nothing}, {"LSMR", right},
		}},
		"correlated columns": {dense(1e5, 1000), []turn{
			{"Sweeps", slow}, {"RowProbe", nothing}, {"SampleSpectrum", route.Report{Decay: route.Gentle}}, {"Cholesky single", slow}, {"Cholesky", right},
		}},
		"a sample would cost half as much as the factor": {dense(2e4, 3000, ridge), []turn{
			{"Survey", nothing}, {"LSMR", slow}, {"Cholesky single", slow}, {"SampleSpectrum", route.Report{Decay: route.Steep}}, {"Sketch", right},
		}},
		"a steep spectrum": {dense(1e5, 500), []turn{
			{"Sweeps", slow}, {"RowProbe", nothing}, {"SampleSpectrum", route.Report{Decay: route.Steep}},
			{"Sketch", success(errest.IllConditioned)}, {"Sketch double-double", right},
		}},
		"a huge matrix is tried by iteration, and then sketched": {dense(1e7, 8000, ridge), []turn{
			{"RowProbe", nothing}, {"Sketch", right},
		}},
		"rank-deficient, in single precision": {dense(2e4, 1000, single, ridge), []turn{
			{"RowProbe", nothing}, {"SampleSpectrum", route.Report{Decay: route.Moderate}}, {"Cholesky single", with(right, true, 1)},
		}},
		"a wide matrix is factored by its rows": {dense(100, 2000), []turn{
			{"DualCholesky", stall(errest.RankUnclear)}, {"Cholesky", right},
		}},
		"with no surer route to afford": {dense(500, 1e5), []turn{
			{"DualCholesky", success(errest.IllConditioned)}, {"DualCholesky double-double", success(errest.IllConditioned)},
		}},
		"small rows may hold the rank": {dense(100, 5), []turn{
			{"Cholesky double-double", with(right, true, 1e9)}, {"Cholesky normal-rows double-double", stall(errest.Inconsistent)},
		}},
		"no memory, and a null space": {dense(3000, 1000, noMemory), []turn{
			{"Survey", route.Report{ColumnSpread: 100}}, {"LSMR scaled", with(stall(errest.Unbounded), true, 1)}, {"LSMR", with(stall(errest.RoundingLimited), true, 1)},
		}},
		"no memory, and unequal rows": {dense(3000, 1000, noMemory), []turn{
			{"Survey", route.Report{RowSpread: 1e6}}, {"Survey normal-rows", nothing}, {"LSMR normal-rows", stall(errest.Inconsistent)},
			{"LSMR", stall(errest.RoundingLimited)}, {"LSMR double-double", right},
		}},
		"a limit ends the solve": {dense(3e5, 1000), []turn{{"Sweeps", route.Report{Outcome: loop.Interruption(context.Canceled)}}}},
		"bounds":                 {dense(100, 5, bounded), []turn{{"ActiveSet double-double", right}}},
		"bounds and no memory":   {dense(100, 50, bounded, noMemory), []turn{{"Survey", nothing}, {"ProjectedGradient", right}}},
		"a small operator":       {dense(1000, 20, matrixFree), []turn{{"Cholesky entries", right}}},
		"a large one": {dense(1e6, 20, matrixFree), []turn{
			{"Survey", nothing}, {"LSMR", slow}, {"Cholesky", stall(errest.RoundingLimited)}, {"Cholesky entries", right},
		}},
		"a table that is mostly one value": {dense(2e4, 520, ridge, func(s *situation) { s.departures, s.pairs = 4e5, 4e6 }), []turn{
			{"Cholesky rank-one", right},
		}},
		"an easy sparse problem is never analysed": {dense(1e6, 3e5, sparse), []turn{{"Survey", nothing}, {"LSMR", right}}},
		"a hard one with little fill":              {dense(1e6, 3e5, sparse), []turn{{"Survey", nothing}, {"LSMR", overBudget}, {"Analyse", slight}, {"SparseCholesky", right}}},
		"with much fill": {dense(1e6, 3e5, sparse), []turn{
			{"Survey", nothing}, {"LSMR", overBudget}, {"Analyse", heavy}, {"LSMR", overBudget}, {"SparseCholesky", right},
		}},
		"with more than fits": {dense(1e6, 3e5, sparse), []turn{{"Survey", nothing}, {"LSMR", overBudget}, {"Analyse", route.Report{Fill: route.TooMuch}}, {"LSMR", slow}}},
		"a sparse factor that fails": {dense(1e7, 3e6, sparse), []turn{
			{"Survey", nothing}, {"LSMR", overBudget}, {"Analyse", slight}, {"SparseCholesky", slow}, {"SparseCholesky basis", slow}, {"LSMR", slow},
		}},
		"and a dense one that fits": {dense(1e6, 1e4, sparse, ridge), []turn{
			{"Survey", nothing}, {"LSMR", overBudget}, {"Analyse", slight}, {"SparseCholesky", hasBasis}, {"SparseCholesky double-double", hasBasis}, {"Cholesky", right},
		}},
		"L1": {dense(1e5, 5000, ridge, func(s *situation) { s.Penalties.L1 = true }), []turn{{"ProximalGradient", slow}, {"CoordinateDescent", slow}}},
	} {
		var seen observations
		for _, turn := range append(c.turns, turn{step: "<nil>"}) {
			step := next(c.situation, seen)
			if got := describe(step); got != turn.step {
				t.Errorf("%s: step %d is %s, want %s", name, len(seen)+1, got, turn.step)
				break
			}
			seen = append(seen, observation{Step: step, Report: turn.report})
		}
	}
}

func TestAFormThatCannotBeBuiltIsPassedOver(t *testing.T) {
	s := dense(1000, 20, matrixFree)
	if got := describe(next(s, observations{{Step: next(s, nil), unavailable: true}})); got != "Cholesky" {
		t.Errorf("the step is %s", got)
	}
}

// The threads are not part of the situation, so they cannot change the choice.
func TestThePathTakesTheFactorsThatFit(t *testing.T) {
	const n, folds = 100, 5
	for squares, want := range map[float64]int{11: 0, 12: 1, 15: 4} {
		s := dense(1000, n)
		s.memory = squares * 8 * n * n
		if r, factors, _ := s.pathFactor(folds); r != (route.Cholesky{}) || factors != want {
			t.Errorf("%g squares hold %d factors of %T, want %d", squares, factors, r, want)
		}
	}
}
