package errest

import "math"

// Direct returns the estimate for x = PPᴴBᴴc, the solution of the normal equations, with no evaluation at
// x. It is given ‖PᴴBᴴc‖, and finds p.R from that. It also returns the estimate of ‖K(x* − x)‖, and whether
// cancellation has left R half of its digits. P must be a Whole factor, and the sums of BᴴB and Bᴴc
// taken by panels of rows.
func Direct(p Evaluation, f Factor, fit float64) (e Estimate, energy float64, ok bool) {
	// In units of ‖c‖, since squares may be out of range.
	fit, penalty, size := fit/p.C, p.Lambda*p.X/p.C, 1+p.DX/p.C
	square, sum := (1-fit)*(1+fit)-penalty*penalty, p.Unit*math.Sqrt(p.Rows+p.Cols)
	p.R = p.C * math.Sqrt(square)
	gradient := sum * size * p.C // a typical element of g, over the norm of its column
	energy = f.Scaled*gradient + p.Epsilon/2*p.DX
	e = Seminormal(p, f, Correction{Norm: f.Gradient * gradient, Energy: energy})
	return e, energy, sum*size*size <= math.Sqrt(p.Unit)*square
}
