package greedy

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/asm/screen"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// displacement records how much of x − x₀ the estimates of the residuals still lack, and so bounds
// their error.
//
// The estimates start from the exact residual at a reference point x₀. Let x − x₀ have the component t
// along the common direction u, and d orthogonal to it. The product with a row v = α·u + v₀ + v₁ + v₂
// has then changed by α·t + (v₀ + v₁ + v₂)·d. Integer products give that of one plane with an 8-bit
// vector, a query, exactly. Each query quantises pₖ, which is d less the earlier queries of that plane
// (error feedback), and leaves only its own rounding error there, however far x is from x₀. No
// query goes to v₂, so p₂ = d. By Cauchy–Schwarz an estimate is off by
//
//	|Σ vₖ·pₖ| ≤ ‖p₀‖ + Error·(‖p₀‖ + ‖p₁‖ + ‖p₂‖/fineGain).
//
// The estimates and the pₖ are in single precision, and in units of the largest cᵢ at x₀.
type displacement[T matrix.Scalar] struct {
	copy    *Copy
	x       []T
	pending [parts][]float32
	progress

	step []float32
}

// progress holds the scalars of a displacement.
type progress struct {
	scale         float64        // the unit of the estimates
	referenceNorm float64        // ‖x₀‖
	along         [2]float64     // what the estimates lack of t
	sizes         [parts]float64 // bound the norms of pending
	peak          float64        // bounds the estimates

	drift       float64 // bounds their accumulated rounding error
	spreadDrift float64 // the same, for each unit of a row's Error
	roundoff    float64 // allows for that of a cᵢ computed from A, at x and at x₀
}

const (
	// An update of an estimate goes through about a dozen roundings of 2⁻²⁴ each, from the difference of
	// two iterates on. Adding it to the estimate is one more, and the bound takes two of its own.
	updateRounding = 0x1p-20
	addRounding    = 0x1p-22
)

func newDisplacement[T matrix.Scalar](c *Copy, n int) *displacement[T] {
	d := &displacement[T]{copy: c, x: make([]T, n), step: make([]float32, c.width)}
	for k := range d.pending {
		d.pending[k] = make([]float32, c.width)
	}
	return d
}

// restart makes x the reference point, at which the largest cᵢ is scale.
func (d *displacement[T]) restart(x []T, scale float64) {
	copy(d.x, x)
	for _, p := range d.pending {
		clear(p)
	}
	d.progress = progress{scale: scale, referenceNorm: kernel.Norm(x), peak: 1, drift: addRounding}
}

func (d *displacement[T]) copyFrom(other *displacement[T]) {
	copy(d.x, other.x)
	for k, p := range d.pending {
		copy(p, other.pending[k])
	}
	d.progress = other.progress
}

// moveTo makes x the point that the next queries lead to.
func (d *displacement[T]) moveTo(x []T) {
	kernel.Axpby(1, x, -1, d.x)
	vec.Conj(d.x)
	along := deflate(d.copy, d.step, 1/d.scale, d.x)
	d.along[0], d.along[1] = d.along[0]+along[0], d.along[1]+along[1]
	d.drift += updateRounding * kernel.Norm(d.x) / d.scale
	copy(d.x, x)
	for k, p := range d.pending {
		kernel.Axpy(1, d.step, p)
		d.sizes[k] = normSlack * kernel.Norm(p)
	}
	d.spreadDrift += addRounding * (d.sizes[fine] + d.sizes[lost]/fineGain)
	d.roundoff = number.Epsilon[T]() * (dotRoundings[T](len(x))*max(kernel.Norm(x), d.referenceNorm)/d.scale + 4*d.peak)
}

// dotRoundings is the error allowed for two products of a unit row with an x of n elements, in units of ε‖x‖. In double
// precision it is twice the bound that package kernel documents. In single that would end screening at a relative
// error of 1e-2, so it is the typical error, and a residual within some roundings of the largest may be picked in its place.
func dotRoundings[T matrix.Scalar](n int) float64 {
	if number.IsSingle[T]() {
		return 1
	}
	return 2 * float64(n+4)
}

// grow accounts for an update that adds up to so much to an estimate.
func (d *displacement[T]) grow(update float64) {
	d.peak += update
	d.drift += updateRounding*update + addRounding*d.peak
}

// quantise sets q to the next query of a plane. The queries must be applied to the estimates in order.
func (d *displacement[T]) quantise(q *quantisedStep, plane int) {
	before, unit := d.sizes[plane], unitFor(d.pending[plane], queryLimit)
	_, squares := screen.Round(q.queries[0], d.pending[plane], unit, queryZero, 0)
	d.sizes[plane] = normBound(squares)
	move, update := screen.Move{Plane: plane, Unit: float64(unit), Along: d.along}, before+d.sizes[plane]
	if plane == fine {
		move.Unit, update = move.Unit/fineLevels, update*d.copy.maxError
	} else {
		update *= 1 + d.copy.maxError
	}
	d.grow(update + math.Hypot(d.along[0], d.along[1]))
	d.along = [2]float64{}

	p := d.sizes
	move.Spread, move.Margin = p[coarse]+p[fine]+p[lost]/fineGain+d.spreadDrift, p[coarse]+d.drift+d.roundoff
	if q.moves[0] = move; number.IsComplex[T]() {
		timesI(q.queries[1], q.queries[0], queryZero)
		q.moves[1] = screen.Move{Plane: plane, Unit: move.Unit, Along: [2]float64{-move.Along[1], move.Along[0]}}
	}
	q.scale, q.rmsError = d.scale, d.copy.norms[coarse]*p[coarse]+d.copy.norms[fine]*p[fine]+d.rmsFloor()
}

// rmsFloor is the part of the error bound of ‖r‖/‖A‖_F that no query reduces.
func (d *displacement[T]) rmsFloor() float64 {
	return d.copy.norms[lost]*(d.sizes[lost]+fineGain*d.spreadDrift) + d.drift + d.roundoff
}

// errors splits the error bound of an average row by what would reduce it: a query of the coarse plane, one
// of the fine plane, or only a new reference point. It is in the units of cᵢ.
func (d *displacement[T]) errors() [parts]float64 {
	e := d.copy.meanError
	return [parts]float64{
		coarse: d.scale * d.sizes[coarse] * (1 + e),
		fine:   d.scale * d.sizes[fine] * e,
		lost:   d.scale * (e*(d.sizes[lost]/fineGain+d.spreadDrift) + d.drift + d.roundoff),
	}
}
