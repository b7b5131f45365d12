package solves

import (
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/solvers"
)

const (
	aboutTenfold = 12
	// scalingSteps is enough for the 8-bit copy to be built, so that it counts.
	scalingSteps = 100
)

// scaling holds a dense matrix against its first tenth, which should be too large
// for the caches as well.
func scaling(source problem.Source) suite.Comparison {
	return suite.Comparison{Name: "scaling/" + source.Name, Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		whole, err := b.Build(ctx, source)
		if err != nil {
			return nil, err
		}
		tenth, err := problem.Dense(whole.M/10, whole.N, whole.Values[:whole.M/10*whole.N])
		if err != nil {
			return nil, err
		}
		var scans, solves [2]measure.Contestant
		var allocated [2]measure.Summary
		for i, a := range []*problem.Matrix{whole, tenth} {
			s, rows, weights, x := a.System(0), a.Rows(), problem.Ones(a.M), make([]float64, a.N)
			scans[i] = measure.Loop(func(repeats int) {
				for range repeats {
					rows.MaxResidual(x, s.RHS, weights, nil)
				}
			})
			steps := func() error {
				_, err := a.Solve(ctx, s.RHS, 0, solvers.Options[float64]{
					Method: solvers.PRK, RunToLimit: true, MaxIter: scalingSteps, Threads: b.Threads,
				})
				if errors.Is(err, solvers.ErrStoppedShort) {
					return ctx.Err()
				}
				return err
			}
			solves[i] = measure.Calls(steps)
			if allocated[i], err = allocation(steps); err != nil {
				return nil, err
			}
		}
		times, err := b.Race(ctx, scans[0], scans[1], solves[0], solves[1])
		if err != nil {
			return nil, err
		}
		const against = "a tenth of the rows"
		return []report.Row{
			report.Cost(against, report.Seconds, times[0], times[1], aboutTenfold).Noting("one plain scan, on one thread"),
			report.Cost(against, report.Seconds, times[2].Per(scalingSteps), times[3].Per(scalingSteps), aboutTenfold).
				Noting(fmt.Sprintf("one of %d steps of prk, with set-up", scalingSteps)),
			report.Cost(against, report.Bytes, allocated[0], allocated[1], aboutTenfold).
				Noting(fmt.Sprintf("allocated by those steps: %.0f%% of A", 100*allocated[0].Median/float64(8*len(whole.Values)))),
		}, nil
	}}
}

// allocation returns the bytes that work allocates, freed or not.
func allocation(work func() error) (measure.Summary, error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	err := work()
	runtime.ReadMemStats(&after)
	return measure.Summarize(float64(after.TotalAlloc - before.TotalAlloc)), err
}
