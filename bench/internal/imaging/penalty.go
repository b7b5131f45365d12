package imaging

import (
	"context"
	"fmt"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/python"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// lasso is ridge on uji with τ = 1, an intercept and this weight of L1.
type lasso struct{ weight float64 }

// run gives ElasticNet its default tolerance, and the faster of its two ways.
func (l lasso) run(ctx context.Context, b *suite.Bench) (rows []report.Row, err error) {
	a, err := b.Build(ctx, problem.UJI())
	if err != nil {
		return nil, err
	}
	var ours *solvers.Result[float64]
	contestants := []measure.Contestant{measure.Calls(func() (err error) {
		ours, err = a.Solve(ctx, a.B, 1, solvers.Options[float64]{L1: l.weight, Intercept: true, Threads: b.Threads})
		return err
	})}
	variants := []string{"columns", "gram"}
	theirs := make([][]float64, len(variants))
	peer := b.Python(ctx, python.Sklearn)
	if peer != nil {
		if err := peer.Load(a, a.B); err != nil {
			return nil, err
		}
		if err := peer.Adopt(python.Layout{Fortran: true}); err != nil {
			return nil, err
		}
		for k, variant := range variants {
			contestants = append(contestants, func(repeats int) (took time.Duration, err error) {
				theirs[k], took, err = peer.Solve(python.Call{Solver: python.ElasticNet, Variant: variant, Tau: 1, Penalty: l.weight, Intercept: true}, repeats)
				return took, err
			})
		}
	}
	times, err := b.Race(ctx, contestants...)
	if err != nil || peer == nil {
		return alone(times, err)
	}
	best, zeros := 0, 0
	if times[2].Median < times[1].Median {
		best = 1
	}
	for _, v := range ours.X {
		if v == 0 {
			zeros++
		}
	}
	return []report.Row{report.Speedup("ElasticNet on the "+variants[best], times[0], times[1+best], 1).
		Noting(fmt.Sprintf("λ = %g, %d zeros; at its default tolerance it stops %.1e from our x", l.weight, zeros, distance(theirs[best], ours.X)))}, peer.Unload()
}

func alone(times []measure.Summary, err error) ([]report.Row, error) {
	if err != nil {
		return nil, err
	}
	return []report.Row{report.Alone(times[0])}, nil
}

// denoise is TV with A = I. Chambolle's method gets a fixed number of steps, and ours a
// tolerance at which it is at least as near to the minimiser.
func denoise(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
	const side, weight, peerSteps, tolerance = 128, 0.2, 5000, 1e-5
	_, image, err := gallery.Sinogram[float64](side)
	if err == nil {
		_, err = gallery.AddNoise(image, 0.3, suite.Seed)
	}
	if err != nil {
		return nil, err
	}
	diagonal := make([]int, len(image))
	for j := range diagonal {
		diagonal[j] = j
	}
	identity, err := matrix.FromTriplets(len(image), len(image), diagonal, diagonal, problem.Ones(len(image)))
	if err != nil {
		return nil, err
	}
	opts := solvers.Options[float64]{TV: weight, Shape: [2]int{side, side}, Threads: 1}
	want, err := solvers.Ridge(ctx, identity, image, 0, &opts)
	if err != nil {
		return nil, err
	}
	var ours *solvers.Result[float64]
	var theirs []float64
	opts.Tol = tolerance
	contestants := []measure.Contestant{measure.Calls(func() (err error) {
		ours, err = solvers.Ridge(ctx, identity, image, 0, &opts)
		return err
	})}
	peer := b.Python(ctx, python.Skimage)
	if peer != nil {
		noisy, err := problem.Dense(side, side, image)
		if err == nil {
			err = peer.Load(noisy, make([]float64, side))
		}
		if err != nil {
			return nil, err
		}
		contestants = append(contestants, func(repeats int) (took time.Duration, err error) {
			theirs, took, err = peer.Solve(python.Call{Solver: python.Chambolle, Penalty: weight, Iterations: peerSteps}, repeats)
			return took, err
		})
	}
	times, err := b.Race(ctx, contestants...)
	if err != nil || peer == nil {
		return alone(times, err)
	}
	ourMiss, theirMiss := distance(ours.X, want.X), distance(theirs, want.X)
	if !(ourMiss <= theirMiss && theirMiss < 1e-2) {
		return nil, fmt.Errorf("ours is %g and Chambolle's %g from our default result", ourMiss, theirMiss)
	}
	return []report.Row{report.Speedup("denoise_tv_chambolle", times[0], times[1], 0).
		Noting(fmt.Sprintf("one thread each; %.1e from the default result, against %.1e after %d steps", ourMiss, theirMiss, peerSteps))}, peer.Unload()
}
