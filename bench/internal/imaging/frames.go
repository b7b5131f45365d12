package imaging

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// The size of a scan of 19³ voxels, and the sweeps that MPIReco takes.
const (
	frequencies, voxels = 4000, 19 * 19 * 19
	frameCount, sweeps  = 64, 10
	// timedAlone of the frames are solved singly in a turn; all take the same steps.
	timedAlone        = 8
	leastFrameSpeedup = 4
)

// frames holds SolveMany against single solves of one prepared Solver.
type frames solvers.Options[complex64]

func (f frames) run(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
	a, err := gallery.Randn[complex64](frequencies, voxels, suite.Seed)
	if err != nil {
		return nil, err
	}
	bs := make([][]complex64, frameCount)
	for k := range bs {
		x := make([]complex64, voxels)
		for j := k; j < voxels; j += 50 {
			x[j] = 1
		}
		if bs[k], err = matrix.Mul(a, x); err != nil {
			return nil, err
		}
	}
	opts := solvers.Options[complex64](f)
	opts.MaxIter, opts.RunToLimit, opts.Threads = sweeps*frequencies, true, b.Threads
	solver, err := solvers.New(a, &opts)
	if f.Method == solvers.VRK {
		solver, err = solvers.NewRidge(a, 0.01*frequencies, &opts)
	}
	if err != nil {
		return nil, err
	}

	var together []*solvers.Result[complex64]
	alone := make([]*solvers.Result[complex64], timedAlone)
	atLimit := func(err error) error {
		if errors.Is(err, solvers.ErrStoppedShort) {
			return ctx.Err()
		}
		return err
	}
	times, err := b.Race(ctx, measure.Calls(func() (err error) {
		together, err = solver.SolveMany(ctx, bs)
		return atLimit(err)
	}), func(repeats int) (time.Duration, error) {
		took, err := measure.Calls(func() (err error) {
			for k := 0; k < len(alone) && err == nil; k++ {
				alone[k], err = solver.Solve(ctx, bs[k])
				err = atLimit(err)
			}
			return err
		})(repeats)
		return took * frameCount / timedAlone, err
	})
	if err != nil {
		return nil, err
	}
	for k, want := range alone {
		if miss := distance(together[k].X, want.X); !(miss < 1e-4) {
			return nil, fmt.Errorf("frame %d is %g from its single solve", k+1, miss)
		}
	}
	return []report.Row{report.Speedup("64 single solves", times[0], times[1], leastFrameSpeedup).
		Noting(fmt.Sprintf("%d sweeps of %d×%d complex64; the singles are %d, timed and scaled", sweeps, frequencies, voxels, timedAlone))}, nil
}

// distance returns ‖got − want‖/‖want‖.
func distance[T matrix.Scalar](got, want []T) float64 {
	miss := append([]T(nil), got...)
	kernel.Axpy(-1, want, miss)
	return kernel.Norm(miss) / kernel.Norm(want)
}
