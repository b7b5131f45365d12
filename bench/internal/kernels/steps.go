package kernels

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/kernel"
)

const (
	// walkBytes is how much one walk reads: so much that no cache remembers its
	// first rows when it is repeated, unless A itself fits.
	walkBytes = 256 << 20
	// batch is the number of steps for one call of Project.
	batch = 256
)

// walk is a sequence of random rows, drawn beforehand for both sides.
type walk struct {
	rows    []int32
	b       []float64
	weights []float64 // 1/‖aᵢ‖, for us
	scales  []float64 // 1/‖aᵢ‖², for the peer
}

// newWalk takes a b that no x fits. On a consistent system the steps would come
// to be zero, and daxpy would skip them.
func newWalk(a *problem.Matrix) walk {
	w := walk{rows: make([]int32, walkBytes/8/a.N), b: normals(a.M), weights: make([]float64, a.M), scales: make([]float64, a.M)}
	rng := rand.New(rand.NewPCG(suite.Seed, 0))
	for k := range w.rows {
		w.rows[k] = rng.Int32N(int32(a.M))
	}
	a.Rows().Norms(w.weights)
	for i, norm := range w.weights {
		w.weights[i], w.scales[i] = 1/norm, 1/(norm*norm)
	}
	return w
}

func (w walk) project(repeats int, a *kernel.Rows[float64], x []float64) {
	var steps [batch]kernel.Step[float64]
	for range repeats {
		for rows := range slices.Chunk(w.rows, batch) {
			for k, i := range rows {
				steps[k] = kernel.Step[float64]{Row: int(i), B: w.b[i], Weight: w.weights[i]}
			}
			a.Project(steps[:len(rows)], 1, math.Inf(1), x)
		}
	}
}

// stepsCase times one step of randomized Kaczmarz.
func stepsCase(source problem.Source) suite.Comparison {
	return suite.Comparison{Name: "rk/" + source.Name, Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		a, err := b.Build(ctx, source)
		if err != nil {
			return nil, err
		}
		w, rows, x := newWalk(a), a.Rows(), make([]float64, a.N)
		contestants := []measure.Contestant{measure.Loop(func(repeats int) { w.project(repeats, rows, x) })}
		blas := b.BLAS()
		if blas != nil {
			theirs := make([]float64, a.N)
			blas.Steps(1, a, w.rows, w.b, w.scales, theirs)
			w.project(1, rows, x)
			if err := agree("OpenBLAS", x, theirs, 1e-10); err != nil {
				return nil, err
			}
			contestants = append(contestants, measure.Loop(func(repeats int) { blas.Steps(repeats, a, w.rows, w.b, w.scales, x) }))
		}
		times, err := b.Race(ctx, contestants...)
		if err != nil {
			return nil, err
		}
		step := times[0].Per(len(w.rows))
		if blas == nil {
			return []report.Row{report.Alone(step)}, nil
		}
		return []report.Row{report.Speedup("ddot + daxpy", step, times[1].Per(len(w.rows)), 1.3).Noting("one step")}, nil
	}}
}

// normals returns n Gaussian values that have nothing to do with any matrix.
func normals(n int) []float64 {
	rng, v := rand.New(rand.NewPCG(suite.Seed, uint64(n))), make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}
