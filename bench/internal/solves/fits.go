package solves

import (
	"slices"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/python"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

var (
	lsqr     = rival{name: "SciPy lsqr", call: python.Call{Solver: python.LSQR}, iterative: true}
	lsmr     = rival{name: "SciPy lsmr", call: python.Call{Solver: python.LSMR}, iterative: true}
	cholesky = rival{name: "Cholesky", call: python.Call{Solver: python.Cholesky}}
	lu       = rival{name: "LU of the first n rows", call: python.Call{Solver: python.LU}, unverified: true}
	superLU  = rival{name: "SuperLU on the normal equations, refined once", call: python.Call{Solver: python.SparseLU}}
)

// consistent is Ax = b with x = ones, to three digits.
func consistent(source problem.Source, target float64) suite.Comparison {
	return fit{
		source: source, goal: 1e-3, needs: python.SciPy,
		rivals: []rival{lsqr, lsmr, cholesky, lu},
		entries: []entry{
			{target: target},
			{suffix: " --no-verify", noVerify: true},
			atDefaultTol,
		},
	}.comparison("auto/")
}

// noisy has 1% noise in b. A Gaussian matrix is so well conditioned that the
// normal equations give the reference to full accuracy.
func noisy(source problem.Source) suite.Comparison {
	return fit{
		source: source, noise: 0.01, goal: 1e-6, needs: python.SciPy, reference: cholesky.call,
		rivals:  []rival{lsqr, lsmr, cholesky},
		entries: []entry{{target: 1.5}, atDefaultTol},
	}.comparison("noisy/")
}

// sparseLeastSquares takes b from the file. The direct rivals get a dense copy for free.
func sparseLeastSquares(source problem.Source, lsmrTarget float64) suite.Comparison {
	iterative, dense := lsmr, cholesky
	iterative.target = lsmrTarget
	dense.name, dense.call.Densify, dense.call.Variant = "Cholesky, refined once, densified", true, "refined"
	return fit{
		source: source, goal: 1e-6, needs: python.SciPy, reference: python.Call{Solver: python.Lstsq, Densify: true},
		rivals:  []rival{iterative, lsqr, superLU, dense},
		entries: []entry{{}, atDefaultTol},
	}.comparison("lsq/")
}

// sparseRidge has an intercept, with which only three of scikit-learn's solvers
// take a sparse matrix. All get a dense copy for free.
func sparseRidge(source problem.Source) suite.Comparison {
	model := python.Call{Solver: python.Ridge, Tau: 1, Intercept: true}
	dense := model
	dense.Densify = true
	return fit{
		source: source, tau: 1, intercept: true, goal: 1e-6, needs: python.Sklearn, reference: ridgeRivals(dense, "svd")[0].call,
		rivals:  slices.Concat(ridgeRivals(dense, ridgeVariants...), ridgeRivals(model, "sparse_cg", "lsqr", "sag")),
		entries: []entry{{target: 1.5}, {suffix: " densified", densify: true}, atDefaultTol},
	}.comparison("ridge/")
}

// denseRidge has no intercept, which spares scikit-learn a copy of the matrix.
func denseRidge(source problem.Source) suite.Comparison {
	rivals := ridgeRivals(python.Call{Solver: python.Ridge, Tau: 1}, ridgeVariants...)
	return fit{
		source: source, tau: 1, noise: 0.01, goal: 1e-6, needs: python.Sklearn, reference: rivals[0].call,
		rivals:  rivals,
		entries: []entry{{target: 1.5}, atDefaultTol},
	}.comparison("ridge/")
}

// ridgeVariants are Ridge's solvers, less lbfgs, which is for positive coefficients.
var ridgeVariants = []string{"cholesky", "sparse_cg", "lsqr", "svd", "sag", "saga"}

func ridgeRivals(model python.Call, variants ...string) (rivals []rival) {
	for _, variant := range variants {
		r := rival{name: "scikit-learn " + variant, call: model, iterative: variant != "cholesky" && variant != "svd"}
		if r.call.Variant = variant; model.Densify {
			r.name += ", densified"
		}
		rivals = append(rivals, r)
	}
	return rivals
}
