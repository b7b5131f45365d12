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

const aboutTenfold = 12

// scaling holds a solve on a dense matrix against one on its first tenth, which
// should be too large for the caches as well.
func scaling(source problem.Source, opts solvers.Options[float64]) suite.Comparison {
	return suite.Comparison{Name: fmt.Sprintf("scaling/%s/%s", opts.Method, source.Name), Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		whole, err := b.Build(ctx, source)
		if err != nil {
			return nil, err
		}
		tenth, err := problem.Dense(whole.M/10, whole.N, whole.Values[:whole.M/10*whole.N])
		if err != nil {
			return nil, err
		}
		rhs, err := whole.Noisy(1, suite.Seed)
		if err != nil {
			return nil, err
		}
		opts.Threads = b.Threads
		var solves [2]measure.Contestant
		var allocated [2]measure.Summary
		for i, a := range []*problem.Matrix{whole, tenth} {
			solve := func() error {
				_, err := a.Solve(ctx, rhs[:a.M], 0, opts)
				if opts.RunToLimit && errors.Is(err, solvers.ErrStoppedShort) {
					return ctx.Err()
				}
				return err
			}
			solves[i] = measure.Calls(solve)
			if allocated[i], err = allocation(solve); err != nil {
				return nil, err
			}
		}
		times, err := b.Race(ctx, solves[:]...)
		if err != nil {
			return nil, err
		}
		const against = "a tenth of the rows"
		return []report.Row{
			report.Cost(against, report.Seconds, times[0], times[1], aboutTenfold),
			report.Cost(against, report.Bytes, allocated[0], allocated[1], aboutTenfold).
				Noting(fmt.Sprintf("allocated by the solve: %.1f%% of A", 100*allocated[0].Median/float64(8*len(whole.Values)))),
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
