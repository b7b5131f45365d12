package problem

import (
	"math/rand/v2"
	"slices"
)

// System is a test problem with a known solution.
type System struct {
	*Matrix
	Tau   float64   // 0 for Ax = b; otherwise the system is (AAᵀ + τI)y = b
	RHS   []float64 // b
	Exact []float64 // x, or y if Tau is set
}

// Ones returns n ones.
func Ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// System returns the paper's problem, whose solution is all ones: Ax = b if tau is
// 0, and otherwise the dual system of a ridge regression.
func (p *Matrix) System(tau float64) System {
	s := System{Matrix: p, Tau: tau, Exact: Ones(p.N)}
	x := s.Exact
	if tau != 0 {
		s.Exact, x = Ones(p.M), p.ColumnSums()
	}
	s.RHS = p.times(x, tau)
	return s
}

// RandomSystem returns Ax = b for a normal x.
func (p *Matrix) RandomSystem(seed uint64) System {
	r, x := rand.New(rand.NewPCG(seed, 1)), make([]float64, p.N)
	for j := range x {
		x[j] = r.NormFloat64()
	}
	return System{Matrix: p, RHS: p.times(x, 0), Exact: x}
}

// times returns Ax + shift.
func (p *Matrix) times(x []float64, shift float64) []float64 {
	rows, b := p.Rows(), make([]float64, p.M)
	for i := range b {
		b[i] = rows.Dot(i, x) + shift
	}
	return b
}

// ColumnSums returns Aᵀy for y = ones, the x of a ridge System.
func (p *Matrix) ColumnSums() []float64 {
	rows, sums := p.Rows(), make([]float64, p.N)
	for i := range p.M {
		rows.AxpyConj(1, i, sums)
	}
	return sums
}
