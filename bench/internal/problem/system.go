package problem

import "slices"

// System is one of the paper's test problems, whose solution is all ones.
type System struct {
	*Matrix
	Tau   float64   // 0 for Ax = b; otherwise the system is (AAᵀ + τI)y = b
	RHS   []float64 // b
	Exact []float64 // the ones: x, or y if Tau is set
}

// Ones returns n ones.
func Ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// System returns Ax = b if tau is 0, and otherwise the dual system of a ridge
// regression.
func (p *Matrix) System(tau float64) System {
	s := System{Matrix: p, Tau: tau, RHS: make([]float64, p.M), Exact: Ones(p.N)}
	x := s.Exact
	if tau != 0 {
		s.Exact, x = Ones(p.M), p.ColumnSums()
	}
	rows := p.Rows()
	for i := range s.RHS {
		s.RHS[i] = rows.Dot(i, x) + tau
	}
	return s
}

// ColumnSums returns Aᵀy for y = ones, the x of a ridge System.
func (p *Matrix) ColumnSums() []float64 {
	rows, sums := p.Rows(), make([]float64, p.N)
	for i := range p.M {
		rows.AxpyConj(1, i, sums)
	}
	return sums
}
