package solves

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/python"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// rival is a solver in Python.
type rival struct {
	name       string
	call       python.Call
	iterative  bool
	unverified bool    // it reads only some rows, and so does the job of NoVerify
	target     float64 // against this rival, whichever is fastest
}

// tune finds the fewest iterations that reach the goal, and the time they took. It
// gives up after a failure that took longer than limit.
func (r rival) tune(py *python.Process, in *instance, limit time.Duration) (runner, time.Duration, error) {
	search, call := measure.Search{Goal: in.goal, MaxEffort: 1, MaxTime: limit}, r.call
	if r.iterative {
		search.MaxEffort = 1 << 20
	}
	trial, err := search.Run(func(iterations int) (measure.Trial, error) {
		call.Iterations = iterations
		x, took, err := py.Solve(call, 1)
		return measure.Trial{Effort: iterations, Error: measure.RelativeError(x, in.want), Took: took}, err
	})
	if err != nil {
		return runner{}, 0, err
	}
	call.Iterations = trial.Effort
	note := fmt.Sprintf("error %.1e", trial.Error)
	if r.iterative {
		note = fmt.Sprintf("%d iterations, %s", trial.Effort, note)
	}
	if !search.Reached(trial) {
		return runner{note: fmt.Sprintf("short of the goal after %s: %s", report.Seconds.Format(trial.Took.Seconds()), note)}, 0, nil
	}
	return runner{miss: trial.Error, note: note, run: func(repeats int) (time.Duration, error) {
		_, took, err := py.Solve(call, repeats)
		return took, err
	}}, trial.Took, nil
}

// entry is one way to call our default solver.
type entry struct {
	suffix   string // for the name of the case
	noVerify bool
	densify  bool
	untuned  bool // Tol keeps its default
	target   float64
}

var atDefaultTol = entry{suffix: " at the default tol", untuned: true}

// The tolerances that tuning tries fall from 1 in equal ratios.
const (
	tolsPerDecade = 8
	tolDecades    = 14
)

func tolerance(effort int) float64 { return math.Pow(10, -float64(effort)/tolsPerDecade) }

// tune finds the loosest tolerance that reaches the goal.
func (e entry) tune(ctx context.Context, in *instance, threads int) (_ runner, err error) {
	a := in.a
	if e.densify {
		if a, err = a.Densified(); err != nil {
			return runner{}, err
		}
	}
	opts := solvers.Options[float64]{NoVerify: e.noVerify, Intercept: in.intercept, Seed: suite.Seed, Threads: threads}
	if !e.untuned {
		search := measure.Search{Goal: in.goal, MaxEffort: tolsPerDecade * tolDecades}
		trial, err := search.Run(func(effort int) (measure.Trial, error) {
			opts.Tol = tolerance(effort)
			result, err := a.Solve(ctx, in.b, in.tau, opts)
			// A probe below the rounding error may stall, and its x still counts.
			if err != nil && (!errors.Is(err, solvers.ErrStoppedShort) || ctx.Err() != nil) {
				return measure.Trial{}, err
			}
			return measure.Trial{Effort: effort, Error: measure.RelativeError(result.X, in.want)}, nil
		})
		if err != nil {
			return runner{}, err
		}
		if !search.Reached(trial) {
			return runner{}, fmt.Errorf("our error stays at %.1e, above %g", trial.Error, in.goal)
		}
		opts.Tol = tolerance(trial.Effort)
	}

	result, err := a.Solve(ctx, in.b, in.tau, opts)
	if err != nil {
		return runner{}, err
	}
	miss := measure.RelativeError(result.X, in.want)
	note := fmt.Sprintf("%s, error %.1e", stages(result), miss)
	if !e.untuned {
		note = fmt.Sprintf("tol %.1e, %s", opts.Tol, note)
	}
	return runner{miss: miss, note: note, run: measure.Calls(func() error {
		_, err := a.Solve(ctx, in.b, in.tau, opts)
		return err
	})}, nil
}

// stages is like "4096 rk + 3 lsmr".
func stages(result *solvers.Result[float64]) string {
	var parts []string
	for _, s := range result.Stages {
		parts = append(parts, fmt.Sprintf("%d %s", s.Iterations, s.Method))
	}
	return strings.Join(parts, " + ")
}
