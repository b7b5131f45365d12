package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// vrgs is Hefny, Needell and Ramdas' randomized Gauss–Seidel method for ridge
// regression. It draws column j with probability ∝ ‖Aⱼ‖² + τ and minimises over xⱼ:
//
//	δ = (Aⱼᴴr − τxⱼ)/(‖Aⱼ‖² + τ);  xⱼ += δ;  r −= δAⱼ
func (r *run[T]) vrgs() (Status, error) {
	p, adjoint, columns, err := r.columnProblem()
	if err != nil {
		return "", err
	}
	next, residual := byNorm(columns, &r.rng), r.vectors.get(r.m)
	refresh := func() {
		copy(residual, p.u)
		vec.Ldexp(residual, -math.Ilogb(p.power))
	}
	refresh()
	return r.iterate(iteration{
		advance: singly(func() (c, moved float64) {
			j := next()
			column, w := adjoint.Row(j), columns.weights[j]
			slope := number.Scale(w, column.Dot(0, residual)-number.Scale(r.tau, r.x[j]))
			delta := number.Scale(r.Relax*w, slope)
			r.x[j] += delta
			column.AxpyConj(-delta, 0, residual)
			return number.Abs(slope) * p.power, number.Abs(delta)
		}),
		check: func(final bool) verdict {
			defer refresh() // against drift
			return p.check(final)
		},
		window: min(r.n, 32), sweep: r.n, stepBytes: 2 * adjoint.RowBytes(),
		cause: illConditioned,
	})
}
