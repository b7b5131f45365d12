// Package workloads holds the default solver, called from Python at its default
// tolerance, against the fastest peer on real and correlated least squares.
package workloads

import (
	"fmt"
	"math"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/python"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/gallery"
)

var (
	sklearn  = peer{name: "scikit-learn", solver: python.Ridge, variant: "cholesky"}
	ridgeCV  = peer{name: "RidgeCV", solver: python.RidgeCV}
	refined  = peer{name: "Cholesky, refined once", solver: python.Cholesky, variant: "refined"}
	twice    = peer{name: "Cholesky, refined twice", solver: python.Cholesky, variant: "refined twice"}
	cholesky = peer{name: "Cholesky", solver: python.Cholesky}
	gelsd    = peer{name: "numpy.linalg.lstsq", solver: python.Lstsq}
	lu       = peer{name: "LU", solver: python.LU}
	cg       = peer{name: "SciPy cg, diagonally scaled", solver: python.CG}
	nnls     = peer{name: "SciPy nnls", solver: python.NNLS}
	trf      = peer{name: "SciPy lsq_linear, trf", solver: python.LsqLinear, variant: "trf"}
	bvls     = peer{name: "SciPy lsq_linear, bvls", solver: python.LsqLinear, variant: "bvls"}
)

// ordinary is the number of the workloads, from the first, that share these targets.
const (
	ordinary   = 13
	eachTarget = 1
	meanTarget = 1.5
)

const (
	versusGelsd  = 8
	boundsTarget = 5
)

// Cases returns the benchmark.
func Cases() (cases []suite.Comparison) {
	uji, ridge := problem.UJI(), python.Call{Tau: 1, Intercept: true}
	forRidge, forFit := []peer{sklearn, cholesky}, []peer{refined, cholesky}
	andGelsd := []peer{refined, cholesky, {name: gelsd.name, solver: gelsd.solver, target: versusGelsd}}
	taus := make([]float64, 30)
	for k := range taus {
		taus[k] = math.Pow(10, float64(k)/3-2)
	}
	choice := python.Call{Taus: taus, Intercept: true}
	for k, w := range []workload{
		{source: uji, model: ridge, peers: forRidge},
		{source: uji, suffix: "-fortran", layout: python.Layout{Fortran: true}, model: ridge, peers: forRidge},
		{source: uji, suffix: "-float32", layout: python.Layout{Single: true}, model: ridge, peers: forRidge},
		{source: problem.Ames(), model: ridge, peers: forRidge},
		{source: problem.Changed(problem.File("regression", "a9a"), (*problem.Matrix).Densified), model: ridge, peers: forRidge},
		{source: problem.Correlated(100000, 500, 4), peers: andGelsd},
		{source: problem.Correlated(100000, 500, 7), peers: append([]peer{twice}, andGelsd...)},
		{source: problem.Correlated(20000, 1000, 4), peers: andGelsd},
		{source: problem.Correlated(1000000, 50, 4), peers: andGelsd},
		{source: problem.Correlated(20000, 3000, 3), peers: forFit},
		{source: problem.Changed(problem.Correlated(500, 50000, 4), withRandomB), peers: forFit},
		{source: problem.Correlated(50000, 300, 2), suffix: "-200-sides", sides: 200, peers: forFit},
		{source: problem.Zipf(2000000, 200000, 10), model: python.Call{Tau: 1}, peers: []peer{cg}},
		{source: problem.Correlated(100000, 500, 11), peers: []peer{gelsd}, target: 5},
		{source: uji, suffix: "-30-taus", model: choice, peers: []peer{ridgeCV}, target: 5},
		{source: problem.Randn(2000, 2000), peers: []peer{lu}, target: 0.5},
		{source: problem.Correlated(6000, 440, 4), suffix: "-30-taus", model: choice, peers: []peer{ridgeCV}, target: 4},
		{source: problem.Correlated(500, 3000, 4), suffix: "-30-taus", model: choice, peers: []peer{ridgeCV}},
	} {
		cases = append(cases, w.comparison(fmt.Sprintf("%02d/", k+1)))
	}
	// Uncentred, uji's signals are mostly +100 and its longitudes negative: x would be 0.
	for _, source := range []problem.Source{problem.Correlated(20000, 500, 4), problem.Changed(uji, centred)} {
		w := workload{source: source, model: python.Call{NonNegative: true}, peers: []peer{nnls, trf, bvls}, target: boundsTarget}
		cases = append(cases, w.comparison("nnls/"))
	}
	return append(cases, onRanks(problem.Correlated(400000, 500, 4)))
}

func withRandomB(a *problem.Matrix) (*problem.Matrix, error) {
	b, err := gallery.Randn[float64](1, a.M, suite.Seed)
	if err == nil {
		a.B = b.Row(0)
	}
	return a, err
}

// centred takes the mean out of b and of each column, as an intercept does.
func centred(a *problem.Matrix) (*problem.Matrix, error) {
	sums, sum := a.ColumnSums(), 0.0
	for k := range a.Values {
		a.Values[k] -= sums[k%a.N] / float64(a.M)
	}
	for _, e := range a.B {
		sum += e
	}
	for i := range a.B {
		a.B[i] -= sum / float64(a.M)
	}
	return a, nil
}
