package operator

import (
	"math"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// copySlack is how far, in units of the rounding of a sum, a product may differ from that of a copy.
const copySlack = 8

// Copy returns the entries of A, from its products with the unit vectors of the shorter side.
// It returns nil unless a product from the other side agrees with them to rounding: they
// cannot stand for an operator that is inexact, or whose adjoint is wrong.
func (p *Products[T]) Copy() matrix.Matrix[T] {
	forward := func(dst, v []T) { p.call("A", p.apply, dst, v) }
	backward := func(dst, v []T) { p.call("Aᴴ", p.adjoint, dst, v) }
	count, length := p.n, p.m
	if p.m < p.n {
		forward, backward, count, length = backward, forward, p.m, p.n
	}
	rng := sample.NewSource(0)
	data, unit, miss := make([]T, count*length), make([]T, count), make([]T, count)
	random := vec.Random(make([]T, length), &rng)
	backward(miss, random)
	for k := range count {
		line := data[k*length:][:length]
		clear(unit)
		unit[k] = 1
		forward(line, unit)
		miss[k] -= vec.Inner(line, random)
	}
	if !(kernel.Norm(miss) <= copySlack*p.epsilon*math.Sqrt(float64(length))*kernel.Norm(data)) {
		return nil
	}
	if p.m < p.n {
		vec.Conj(data)
		rows, _ := matrix.NewDense(p.m, p.n, data) // the sizes are those of a matrix
		return rows
	}
	columns, _ := matrix.NewColumnMajor(p.m, p.n, p.m, data)
	return columns
}
