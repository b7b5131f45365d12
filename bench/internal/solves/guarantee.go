package solves

import (
	"context"
	"fmt"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/solvers"
)

const (
	// defaultTol is that of the tests on the residual. Given outright, it spares the checks of x.
	defaultTol = 1e-8
	// guaranteeCost is the most that those checks may multiply the time by.
	guaranteeCost = 1.3
)

// guarantee holds the default, which shows that x is right, against a solve that only meets
// the default tolerance. A is well conditioned, and b is A·ones with this share of noise.
func guarantee(source problem.Source, noise, tau float64) suite.Comparison {
	name := "guarantee/" + source.Name
	if noise > 0 {
		name += "-noisy"
	}
	if tau > 0 {
		name += "-ridge"
	}
	return suite.Comparison{Name: name, Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		a, err := b.Build(ctx, source)
		if err != nil {
			return nil, err
		}
		rhs := a.System(0).RHS
		if _, err := gallery.AddNoise(rhs, noise, suite.Seed); err != nil {
			return nil, err
		}
		var solves [2]measure.Contestant
		var routes [2]string
		for i, tol := range []float64{0, defaultTol} {
			solves[i] = measure.Calls(func() error {
				result, err := a.Solve(ctx, rhs, tau, solvers.Options[float64]{Tol: tol, Seed: suite.Seed, Threads: b.Threads})
				if err == nil {
					routes[i] = stages(result)
				}
				return err
			})
		}
		times, err := b.Race(ctx, solves[:]...)
		if err != nil {
			return nil, err
		}
		row := report.Cost(fmt.Sprintf("a tolerance of %g", defaultTol), report.Seconds, times[0], times[1], guaranteeCost)
		return []report.Row{row.Noting(fmt.Sprintf("ours: %s; theirs: %s", routes[0], routes[1]))}, nil
	}}
}
