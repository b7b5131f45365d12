package solves

import (
	"context"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// ridgeNorms holds one step of ridge prk, before which it computes the row norms of
// AAᵀ + τI, against OpenBLAS's AAᵀ alone, which is given its m×m result.
func ridgeNorms(source problem.Source, limit float64) suite.Comparison {
	return suite.Comparison{Name: "ridge-norms/" + source.Name, Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		blas := b.BLAS()
		if blas == nil {
			return nil, nil
		}
		a, err := b.Build(ctx, source)
		if err != nil {
			return nil, err
		}
		task := textbook{method: solvers.PRK, tau: 1}.task(a, b.Threads)
		task.MaxSteps = 1
		transposed, product := make([]float64, len(a.Values)), make([]float64, a.M*a.M)
		for k, v := range a.Values {
			transposed[k%a.N*a.M+k/a.N] = v
		}
		var ours outcome
		times, err := b.Race(ctx, ours.of(ctx, task), measure.Loop(func(repeats int) {
			for range repeats {
				native.Gram(blas, a.N, a.M, transposed, product)
			}
		}))
		if err != nil {
			return nil, err
		}
		return []report.Row{report.Cost("OpenBLAS syrk", report.Seconds, times[0], times[1], limit).Noting("ours includes one step")}, nil
	}}
}
