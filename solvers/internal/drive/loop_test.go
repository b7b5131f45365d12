package drive

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/solvers/internal/fault"
)

type noTarget struct{}

func (noTarget) Excess() (float64, float64) { return math.Inf(1), math.Inf(1) }
func (noTarget) Error() float64             { return 0 }

// falling runs a made-up method whose residual is a function of its steps, to 1e-6.
func falling(l *Loop, residual func(steps float64) float64) (out Outcome, checks int) {
	steps := 0.0
	l.Target = noTarget{}
	l.Begin("made up")
	return l.Run(Plan{
		Stepper: Step(func() (float64, float64) { steps++; return residual(steps), 1 }),
		Criterion: Test(func() Verdict {
			checks++
			return Verdict{Excess: residual(steps) / 1e-6, Status: Converged, Residual: residual(steps)}
		}),
		Pace:  Pace{Window: 10, Limit: 1e6, WarmUp: 1000, PassSteps: 1000, StepBytes: 1},
		Cause: "the cause",
	}), checks
}

func geometric(steps float64) float64 { return math.Exp(-steps / 100) }

func TestTheSecondCheckComesWhenTheSignalHasFallenEnough(t *testing.T) {
	l := &Loop{Context: t.Context()}
	if out, checks := falling(l, geometric); out != (Outcome{Status: Converged}) || checks != 2 || l.Iterations < 1382 || l.Iterations > 1410 {
		t.Errorf("%v after %d steps and %d checks", out, l.Iterations, checks)
	}
}

func TestStoppingShort(t *testing.T) {
	l := &Loop{Context: t.Context()}
	if out, _ := falling(l, func(steps float64) float64 { return 1 + 1/(1+steps) }); !out.Stalled() || l.Iterations > 1e5 || !strings.Contains(out.Err.Error(), "the cause") {
		t.Errorf("a flat residual: %v", out)
	}
	l = &Loop{Context: t.Context(), MaxIter: 25}
	if out, _ := falling(l, geometric); out.Status != MaxIterations || out.Stalled() || !errors.Is(out.Err, fault.ErrStoppedShort) || l.Iterations != 25 {
		t.Errorf("at the limit: %v", out)
	}
	if out, _ := falling(&Loop{Context: t.Context()}, func(float64) float64 { return math.NaN() }); !errors.Is(out.Err, ErrOverflow) {
		t.Errorf("after a NaN: %v", out)
	}
}

func TestAStageWithNoStepIsDropped(t *testing.T) {
	l := &Loop{Stages: []Stage{{"a", 2}}}
	l.Begin("b")
	l.Begin("a")
	l.Begin("c")
	if want := []Stage{{"a", 2}, {"c", 0}}; !slices.Equal(l.Stages, want) {
		t.Errorf("got %v", l.Stages)
	}
}
