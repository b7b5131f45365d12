package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
)

// rek is Zouzias and Freris' randomized extended Kaczmarz method. Column steps on
// Aᴴz = 0 take z from b to the part of b that no x can reach; row steps solve
// Ax = b − z. An iteration is one of each.
func (r *run[T]) rek() (Status, error) {
	p, adjoint, columns, err := r.columnProblem()
	if err != nil {
		return "", err
	}
	rows, err := r.rowSizes()
	if err != nil {
		return "", err
	}
	z, step := r.vectors.clone(p.c), make([]kernel.Step[T], 1) // z is scaled by p.power, so that Aᴴz is finite
	nextRow, nextColumn := byNorm(rows, &r.rng), byNorm(columns, &r.rng)
	return r.iterate(iteration{
		advance: singly(func() (c, moved float64) {
			j := nextColumn()
			step[0] = kernel.Step[T]{Row: j, Weight: columns.weights[j]}
			adjoint.Project(step, r.Relax, math.Inf(1), z)

			i := nextRow()
			step[0] = kernel.Step[T]{Row: i, B: r.b[i] - number.Scale(1/p.power, z[i]), Weight: rows.weights[i]}
			r.op.Project(step, r.Relax, math.Inf(1), r.x)
			c = step[0].Residual * rows.weights[i]
			return c, r.Relax * c
		}),
		check:  p.check,
		window: min(r.m, 32), sweep: max(r.m, r.n), stepBytes: 2 * (r.op.RowBytes() + adjoint.RowBytes()),
		cause: illConditioned,
	})
}

const illConditioned = "the problem may be ill-conditioned or badly scaled, or the tolerance below the rounding error; " +
	"the method auto copes best with the first two"

// columnProblem prepares a method that steps on columns.
func (r *run[T]) columnProblem() (*scaled[T], *operator.Operator[T], *sizes, error) {
	adjoint, columns, err := r.sizedColumns()
	if err != nil {
		return nil, nil, nil, err
	}
	p, err := r.newScaled()
	return p, adjoint, columns, err
}

// check is the check of a method that minimises by row or column steps.
func (p *scaled[T]) check(bool) verdict {
	p.evaluate()
	return p.solved(false).or(p.unaided(p.findings()))
}
