// Package solves holds whole solves, set-up included, against textbook loops in C
// and against SciPy and scikit-learn.
package solves

import (
	"github.com/kaczmarz/kaczmarz/bench/internal/child"
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// Jobs returns what this package runs in processes with another back end.
func Jobs() []child.Server { return []child.Server{onAVX2} }

var onAVX2 = suite.OnAVX2("greedy-case", greedyCases)

// greedyCases are prk and grk on dense rows of several kinds. Rows that are not
// Gaussian would take too long to converge.
func greedyCases() (cases []suite.Comparison) {
	for _, c := range []struct {
		textbook
		prk, grk float64 // the targets
	}{
		{textbook{source: problem.Randn(5000, 1000), errorTol: 1e-6}, 14, 9},
		{textbook{source: problem.Uniform(20000, 500), steps: 600}, 8, 8},
		{textbook{source: problem.Correlated(20000, 500, 4), steps: 600}, 12, 7},
		{textbook{source: problem.UJI(), steps: 600}, 5, 5},
	} {
		c.method, c.target = solvers.PRK, c.prk
		cases = append(cases, c.comparison())
		c.method, c.target = solvers.GRK, c.grk
		cases = append(cases, c.comparison())
	}
	return cases
}

// Cases returns the benchmark.
func Cases() []suite.Comparison {
	small, tall, tallest := problem.Randn(5000, 1000), problem.Randn(300000, 500), problem.Randn(300000, 1000)
	cases := greedyCases()
	for _, c := range greedyCases() {
		cases = append(cases, onAVX2.Case(c.Name))
	}
	return append(cases,
		textbook{source: tall, method: solvers.PRK, errorTol: 1e-6, target: 14}.comparison(),
		textbook{source: tall, method: solvers.GRK, errorTol: 1e-6, target: 9}.comparison(),
		textbook{source: small, method: solvers.PRKS, eta: 0.05, errorTol: 1e-6, target: 3}.comparison(),
		textbook{source: tallest, method: solvers.PRKS, eta: 0.001, errorTol: 1e-6, target: 1.8}.comparison(),
		textbook{source: tallest, method: solvers.PRKS, eta: 0.001, errorTol: 1e-6, noVerify: true}.comparison(),
		textbook{source: problem.Randn(300000, 200), method: solvers.PRKS, eta: 0.001, ownEta: true, errorTol: 1e-6}.comparison(),
		textbook{source: problem.File("paper", "airfoil1_dual"), method: solvers.PRK, errorTol: 1e-3, target: 50}.comparison(),
		textbook{source: problem.File("paper", "abtaha2"), method: solvers.PRK, errorTol: 1e-3, target: 2}.comparison(),
		textbook{source: problem.Chessboard(8, 8), method: solvers.PRK, tau: 0.1, errorTol: 1e-3, target: 8}.comparison(),
		ridgeNorms(small, 1.3),

		consistent(small, 2),
		consistent(tallest, 3),
		noisy(small),
		noisy(tallest),
		sparseLeastSquares(problem.File("lsq", "well1850"), 4),
		sparseLeastSquares(problem.File("lsq", "illc1033"), 5),
		sparseRidge(problem.File("regression", "a9a")),
		denseRidge(problem.Randn(100000, 500)),

		guarantee(small, 0, 0),
		guarantee(small, 0.01, 0),
		guarantee(small, 0.01, 1),
		guarantee(tall, 0, 0),
		guarantee(tall, 0.01, 0),
		guarantee(problem.Randn(100000, 50), 0.01, 0),
		guarantee(problem.Randn(3000, 1000), 0.01, 0),
		guarantee(problem.Randn(1000, 5000), 0, 0),
		guarantee(problem.File("paper", "abtaha2"), 0.01, 0),

		scaling(problem.Correlated(500000, 200, 4), solvers.Options[float64]{Method: solvers.Auto}),
		// These steps are enough for the 8-bit copy to be built, so that it counts.
		scaling(problem.Randn(500000, 500), solvers.Options[float64]{Method: solvers.PRK, RunToLimit: true, MaxIter: 100}),
		wrapper(tallest),
	)
}
