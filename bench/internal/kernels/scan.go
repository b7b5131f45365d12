package kernels

import (
	"context"
	"fmt"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

// scanCase times the search for the largest residual. The weights are ones, which
// cost us as much as any and spare the peer a pass.
func scanCase(source problem.Source) suite.Comparison {
	return suite.Comparison{Name: "scan/" + source.Name, Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		a, err := b.Build(ctx, source)
		if err != nil {
			return nil, err
		}
		rows, x, rhs, weights := a.Rows(), normals(a.N), normals(a.M), problem.Ones(a.M)
		contestants := []measure.Contestant{measure.Loop(func(repeats int) {
			for range repeats {
				rows.MaxResidual(x, rhs, weights, nil)
			}
		})}

		blas := b.BLAS()
		if blas != nil {
			r := make([]float64, a.M)
			theirs := blas.Scan(1, a, x, rhs, r)
			row, value := rows.MaxResidual(x, rhs, weights, nil)
			if row != theirs {
				return nil, fmt.Errorf("we pick row %d and OpenBLAS row %d", row, theirs)
			}
			if err := agree("OpenBLAS", []float64{value}, []float64{max(r[row], -r[row])}, 1e-12); err != nil {
				return nil, err
			}
			contestants = append(contestants, measure.Loop(func(repeats int) { blas.Scan(repeats, a, x, rhs, r) }))
		}
		firstReader := len(contestants)
		if plain := b.Plain(); plain != nil {
			contestants = append(contestants, readers(plain, a.Values)...)
		}

		times, err := b.Race(ctx, contestants...)
		if err != nil {
			return nil, err
		}
		if len(times) == 1 {
			return []report.Row{report.Alone(times[0])}, nil
		}
		var out []report.Row
		if blas != nil {
			out = append(out, report.Speedup("dgemv + idamax", times[0], times[1], 1.1))
		}
		if reads := times[firstReader:]; len(reads) > 0 {
			best, gigabytes := reads[measure.Least(reads)], 8e-9*float64(len(a.Values))
			out = append(out, report.Speedup("only reading A", times[0], best, 0.9).
				Noting(fmt.Sprintf("%.1f of %.1f GB/s", gigabytes/times[0].Median, gigabytes/best.Median)))
		}
		report.Either(out)
		return out, nil
	}}
}

// readers are several ways to do nothing but load data. Which is fastest depends
// on the CPU and on the level of cache, and that one is the read bandwidth.
func readers(plain native.Plain, data []float64) (contestants []measure.Contestant) {
	for _, streams := range []int{1, 2, 4, 8} {
		for _, ahead := range []int{0, 8192 / streams} {
			contestants = append(contestants, measure.Loop(func(repeats int) { plain.Read(repeats, data, streams, ahead) }))
		}
	}
	return contestants
}
