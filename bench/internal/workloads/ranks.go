package workloads

import (
	"context"
	"fmt"
	"os/exec"
	"time"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/python"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

const twoRanksTarget = 1.7

// onRanks holds two MPI ranks of one thread each against one, on this host.
func onRanks(source problem.Source) suite.Comparison {
	return suite.Comparison{Name: "mpi/" + source.Name, Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		if _, err := exec.LookPath("mpirun"); err != nil {
			b.Lacks("mpirun is not installed: apt-get install openmpi-bin")
			return nil, nil
		}
		py := b.Python(ctx, python.Kaczmarz, python.MPI)
		if py == nil {
			return nil, nil
		}
		a, err := b.Build(ctx, source)
		if err != nil {
			return nil, err
		}
		rhs, err := a.Noisy(1, suite.Seed)
		if err != nil {
			return nil, err
		}
		if err := py.Share(a, rhs); err != nil {
			return nil, err
		}
		var x [3][]float64 // by the number of ranks
		on := func(ranks int) measure.Contestant {
			return func(int) (took time.Duration, err error) { // a solve is too long to be repeated
				x[ranks], took, err = py.SolveOnRanks(ctx, ranks, a.N)
				return took, err
			}
		}
		times, err := b.Race(ctx, on(2), on(1))
		if err != nil {
			return nil, err
		}
		difference := measure.RelativeError(x[2], x[1])
		if !(difference <= promised) {
			return nil, fmt.Errorf("the solutions on one rank and on two differ by %.1e", difference)
		}
		return []report.Row{report.Speedup("one rank", times[0], times[1], twoRanksTarget).Noting(fmt.Sprintf("x differs by %.1e", difference))}, nil
	}}
}
