package solves

import (
	"math"
	"testing"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/solvers"
)

func TestTheCLoopsAgreeWithTheSolvers(t *testing.T) {
	for _, c := range []struct {
		textbook
		allowed float64 // the share by which steps differ, through random rows or tied residuals
	}{
		{textbook{source: problem.Randn(500, 100), method: solvers.PRK}, 0},
		{textbook{source: problem.Randn(500, 100), method: solvers.GRK}, 0.2},
		{textbook{source: problem.Randn(500, 100), method: solvers.PRKS, eta: 0.05}, 0.2},
		{textbook{source: problem.BIBD(12, 5), method: solvers.PRK}, 0.1},
		{textbook{source: problem.Chessboard(5, 5), method: solvers.PRK, tau: 0.1}, 0.1},
	} {
		t.Run(c.comparison().Name, func(t *testing.T) {
			const errorTol = 1e-4
			b := &suite.Bench{Config: suite.Config{Threads: 1}}
			a, err := b.Build(t.Context(), c.source)
			if err != nil {
				t.Fatal(err)
			}
			peer, _ := textbookFor(b, a)
			if peer == nil {
				t.Skip(b.Missing)
			}
			c.errorTol = errorTol
			task := c.task(a, 1)
			_, ours, err := solveTask(t.Context(), task)
			if err != nil {
				t.Fatal(err)
			}
			solution, theirs, err := peer.Solve(task)
			if err != nil {
				t.Fatal(err)
			}
			if e := measure.RelativeError(task.Exact, solution); !(e*e < errorTol*(1+1e-6)) {
				t.Errorf("the C loop stopped at a squared error of %g", e*e)
			}
			if math.Abs(float64(ours)/float64(theirs)-1) > c.allowed {
				t.Errorf("%d steps of ours, and %d in C", ours, theirs)
			}
		})
	}
}
