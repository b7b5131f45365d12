package kernels

import (
	"context"
	"fmt"
	"path"
	"runtime"
	"strings"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/native"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/internal/dense"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
)

var gramShapes = [][2]int{{1000000, 50}, {200000, 128}, {100000, 500}, {20000, 1000}, {20000, 3000}}

// gramRounds are enough for turns that last up to seconds.
const gramRounds = 7

func gramCases() (cases []suite.Comparison) {
	for _, build := range []func(m, n int) suite.Comparison{
		gramCase[float64, float64], gramCase[float64, float32], gramCase[complex128, complex128], gramCase[complex128, complex64],
	} {
		for _, shape := range gramShapes {
			cases = append(cases, build(shape[0], shape[1]))
		}
	}
	return cases
}

// gramCase times AᴴA as the solvers form it, on all processors. Our time includes making
// the result, in double precision; OpenBLAS is given its own.
func gramCase[W, T number.Scalar](m, n int) suite.Comparison {
	return suite.Comparison{Name: fmt.Sprintf("gram/%T/%dx%d", T(0), m, n), Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		const period = 1000003 // a prime, so that no two rows are alike
		a, values := dense.NewMat[T](m, n).Data, normals(2*period)
		for k := range a {
			a[k] = number.Make[T](values[k%period], values[period+k%period])
		}
		threads := runtime.GOMAXPROCS(0)
		var ours dense.Mat[W]
		contestants := []measure.Contestant{measure.Calls(func() error {
			t := team.Start(threads)
			defer t.Stop()
			ours = dense.Gram(t, dense.Operand[W]{A: dense.View[W](m, n, n, a, false)}, number.IsSingle[T]())
			return nil
		})}
		blas, theirs := b.BLAS(), dense.NewMat[T](n, n).Data
		if blas != nil {
			blas.SetThreads(threads)
			contestants = append(contestants, measure.Calls(func() error {
				native.Gram(blas, m, n, a, theirs)
				return nil
			}))
		}
		plan := measure.Plan{Rounds: min(b.Rounds, gramRounds), Sample: 50 * time.Millisecond, Settle: native.Settle, Patience: b.Patience}
		times, err := plan.Race(ctx, contestants...)
		if err != nil {
			return nil, err
		}
		if blas == nil {
			return []report.Row{report.Alone(times[0])}, nil
		}
		peer, flops := "OpenBLAS syrk", float64(m)*float64(n)*float64(n)
		if number.IsComplex[T]() {
			peer, flops = "OpenBLAS herk", 4*flops
		}
		wide := make([]W, len(theirs))
		for k, v := range theirs {
			wide[k] = number.Make[W](number.Parts(v))
		}
		note := fmt.Sprintf("%.0f GFlop/s on %d threads", flops/times[0].Median/1e9, threads)
		return []report.Row{report.Speedup(peer, times[0], times[1], 1).Noting(note)}, agree(peer, ours.Data, wide, 1000*number.Epsilon[T]())
	}}
}

// MeanOf puts the Gram cases of each type and back end together.
func MeanOf(name string) report.Mean {
	if !strings.Contains(name, "gram/") {
		return report.Mean{}
	}
	mean := report.Mean{Name: path.Dir(name), Against: "OpenBLAS", Cases: len(gramShapes), Target: 1.4}
	if strings.HasPrefix(name, suite.AVX2Prefix) {
		mean.Target = 1
	}
	return mean
}
