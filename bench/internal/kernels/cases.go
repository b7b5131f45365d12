// Package kernels holds package kernel against OpenBLAS, vek, gonum and the
// machine's read bandwidth. Gram matrices get all processors, and the rest one.
package kernels

import (
	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
)

// Cases returns the benchmark.
func Cases() []suite.Comparison {
	cases := append(vectorCases(), gramCases()...)
	for _, c := range cases {
		cases = append(cases, onAVX2(c.Name))
	}
	cases = append(cases, againstFallback(dot), againstFallback(axpy))
	for _, build := range []func(problem.Source) suite.Comparison{scanCase, stepsCase} {
		for _, size := range [][2]int{{1000, 200}, {5000, 1000}, {300000, 50}, {300000, 1000}} {
			cases = append(cases, build(problem.Randn(size[0], size[1])))
		}
	}
	return cases
}

func vectorCases() (cases []suite.Comparison) {
	for _, op := range []operation{dot, axpy} {
		cases = append(cases,
			vectorCase(op, 50, float64Peers(0)),
			vectorCase(op, 200, float64Peers(2)),
			vectorCase(op, 1000, float64Peers(2)),
			vectorCase(op, 100000, float64Peers(0)),
			vectorCase(op, 1000, float32Peers()),
			vectorCase(op, 1000, complex128Peers()),
			vectorCase(op, 1000, complex64Peers()),
		)
	}
	return cases
}
