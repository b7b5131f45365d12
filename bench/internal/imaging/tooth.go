package imaging

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/child"
	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/python"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/matrixio"
	"github.com/kaczmarz/kaczmarz/solvers"
	"github.com/kaczmarz/kaczmarz/tomo"
)

// The targets.
const (
	leastSweepSpeedup = 15
	leastRunSpeedup   = 5
	mostBytes         = 100e6
)

// toothCentre is given to both sides where the search is not timed.
const toothCentre = 295.6

// scan names the files, and how to reconstruct them.
type scan struct {
	Sinogram, Angles string
	OneSweep         bool // or else the default run, with the search for the centre
}

type reconstruction struct {
	Took             time.Duration
	Sweeps           int
	Residual, Centre float64
	Peak             int64 // the bytes resident in the whole process, or 0 if unknown
}

// toothJob runs in a new process, so that the peak is that of one reconstruction.
var toothJob = child.Job[scan, reconstruction]{Name: "tomo", Do: reconstruct}

func reconstruct(ctx context.Context, s scan) (r reconstruction, err error) {
	sinogram, err := matrixio.ReadMatrix[float32](ctx, s.Sinogram, nil)
	if err != nil {
		return r, err
	}
	g, opts := tomo.Geometry{Centre: new(toothCentre)}, tomo.Options{}
	if g.Angles, err = matrixio.ReadVector[float64](ctx, s.Angles, nil); err != nil {
		return r, err
	}
	start := time.Now()
	if s.OneSweep {
		opts.MaxIter, opts.RunToLimit = 1, true
	} else if *g.Centre, err = tomo.FindCentre(sinogram, g); err != nil {
		return r, err
	}
	image, err := tomo.Reconstruct(ctx, sinogram, g, &opts)
	if err != nil && (!s.OneSweep || !errors.Is(err, solvers.ErrStoppedShort)) {
		return r, err
	}
	r = reconstruction{Took: time.Since(start), Sweeps: image.Iterations, Residual: image.Residual, Centre: image.Centre}
	r.Peak = measure.PeakMemory() // the parent reports a 0 as missing
	return r, nil
}

func tooth(ctx context.Context, b *suite.Bench) (rows []report.Row, err error) {
	var s scan
	if s.Sinogram, err = problem.Locate(b.Data, "imaging", "tooth_sino.npy"); err != nil {
		return nil, err
	}
	if s.Angles, err = problem.Locate(b.Data, "imaging", "tooth_theta_deg.npy"); err != nil {
		return nil, err
	}
	var run reconstruction
	ours := func(oneSweep bool, threads int) measure.Contestant {
		return func(repeats int) (took time.Duration, err error) {
			for range repeats {
				r, err := toothJob.Run(ctx, scan{s.Sinogram, s.Angles, oneSweep}, "GOMAXPROCS="+strconv.Itoa(threads))
				if err != nil {
					return 0, err
				}
				if took += r.Took; !oneSweep {
					run = r
				}
			}
			return took, nil
		}
	}
	// scikit-image has one thread, so ours has one too, whatever the run allows.
	contestants := []measure.Contestant{ours(true, 1), ours(false, 1), ours(false, b.Threads)}
	var theirs python.Sweeps
	peer := b.Python(ctx, python.Skimage)
	if peer != nil {
		contestants = append(contestants, func(int) (took time.Duration, err error) {
			theirs, err = peer.SART(s.Sinogram, s.Angles, toothCentre, 2)
			return theirs.Took, err
		})
	}
	times, err := b.Race(ctx, contestants...)
	if err != nil {
		return nil, err
	}

	note := fmt.Sprintf("centre %.2f found, then %d sweeps to a residual of %.2f%%", run.Centre, run.Sweeps, 100*run.Residual)
	add := func(suffix string, row report.Row) {
		row.Case = suffix
		rows = append(rows, row)
	}
	if peer == nil {
		add("/sweep", report.Alone(times[0]))
		add("/default", report.Alone(times[1]).Noting(note))
	} else if run.Residual > theirs.Residual {
		return nil, fmt.Errorf("%s, but scikit-image reaches %.2f%%", note, 100*theirs.Residual)
	} else {
		add("/sweep", report.Speedup("iradon_sart", times[0], times[3].Per(2), leastSweepSpeedup).Noting("one thread each; ours with its set-up and residual"))
		add("/default", report.Speedup("two sweeps of iradon_sart", times[1], times[3], leastRunSpeedup).
			Noting(fmt.Sprintf("one thread each; %s, against %.2f%%", note, 100*theirs.Residual)))
	}
	add("/threads", report.Speedup("one thread", times[2], times[1], 0))
	if run.Peak == 0 {
		b.Lacks("measuring peak memory needs Linux")
		return rows, nil
	}
	add("/memory", report.Within(report.Bytes, measure.Summarize(float64(run.Peak)), mostBytes).
		Noting("peak resident memory of the whole process"))
	return rows, nil
}
