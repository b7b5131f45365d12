package solvers

import (
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/greedy"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// dual is the system My = b with M = AAᴴ + τI, whose solution gives the ridge
// solution x = Aᴴy. M is never formed: x and c = b − τy are kept beside y, and
// b − My is then c − Ax, a residual that the trackers of Ax = b can follow.
type dual[T matrix.Scalar] struct {
	*run[T]
	rows    *sizes // norms² are the diagonal of M, dᵢ = ‖aᵢ‖² + τ
	c       []T
	ones    []float64
	zero    []T // n values
	tracker greedy.Tracker[T]

	// index and unit are row i and the number 1, as a sparse vector.
	index [1]int32
	unit  [1]T
}

func (r *run[T]) newDual() (*dual[T], error) {
	rows, err := r.rowSizes()
	if err != nil {
		return nil, err
	}
	r.normaliseRows(rows)
	return &dual[T]{
		run: r, rows: rows, c: r.vectors.clone(r.b), ones: vec.Fill(r.floats.get(r.m), 1), zero: r.vectors.get(r.n),
		tracker: greedy.NewScanner(greedy.System[T]{}), unit: [1]T{1},
	}, nil
}

// track makes the residuals, weighted by w, available to a rule.
func (d *dual[T]) track(n needs, w []float64, reach func(float64) float64) (err error) {
	d.tracker, err = d.trackerFor(n, d.c, w, d.rows, reach)
	return err
}

// iteration returns the iteration that repeats step, for a rule with these needs.
func (d *dual[T]) iteration(n needs, step func() (c, moved float64)) iteration {
	it := iteration{
		advance: singly(step), check: d.check, window: 1, sweep: 1,
		cause: "AAᴴ + τI is too ill-conditioned for this method, or the tolerance below the rounding error; " +
			"the methods auto and lsmr do not depend on it",
	}
	d.pacing(&it, n)
	return it
}

// check recomputes x and c from y, which ends their drift, and tests b − My. The
// gradient of the ridge objective is Aᴴ times that residual.
func (d *dual[T]) check(bool) verdict {
	u := d.residualBuffer()
	copy(u, d.y)
	d.op.Normal(d.zero, 1, d.ones, u, d.x)
	copy(d.c, d.b)
	vec.AddScaled(-d.tau, d.y, d.c)
	d.tracker.Forget()

	d.op.Scan(d.x, d.c, d.ones, u)
	v := verdict{d.residualExcess(u, d.b, d.rows.weights), Converged}
	vec.AddScaled(d.tau, d.y, u)
	d.residual = kernel.Norm(u)
	return v
}

// coordinateStep is the step of VRK, which solves equation i for yᵢ:
//
//	δ = (bᵢ − aᵢx − τyᵢ)/dᵢ;  yᵢ += δ;  x += δ·conj(aᵢ)
func (d *dual[T]) coordinateStep(i int) (c, moved float64) {
	row, w := d.op.Row(i), d.rows.weights[i]
	residual := number.Scale(w, d.c[i]-row.Dot(0, d.x))
	delta := number.Scale(d.Relax*w, residual)
	d.y[i] += delta
	row.AxpyConj(delta, 0, d.x)
	change := number.Scale(-d.tau, delta)
	d.c[i] += change

	d.index[0] = int32(i)
	d.tracker.MovedB(change, d.index[:], d.unit[:])
	if d.op.IsSparse() {
		cols, values := row.Row(0)
		for k, v := range values {
			d.tracker.MovedX(delta*number.Conj(v), cols[k:k+1], d.unit[:])
		}
	}
	return number.Abs(residual), number.Abs(delta)
}
