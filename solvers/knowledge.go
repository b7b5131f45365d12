package solvers

import (
	"math"
	"sync"

	"github.com/kaczmarz/kaczmarz/internal/memory"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/greedy"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// knowledge is what the solves of one Solver share. Each part is computed by the
// first that needs it, and no choice depends on whether it was there already.
type knowledge[T matrix.Scalar] struct {
	fit           lazy[*fit[T]]
	rows, columns lazy[*sizes]
	gramRows      lazy[[]float64]
	adjoint       lazy[matrix.Matrix[T]]
	copy          lazy[*greedy.Copy]

	cholesky, normalisedCholesky lazy[*cholesky[T]]
}

type lazy[V any] struct {
	mu    sync.Mutex
	done  bool
	value V
}

// get returns the value, from compute unless an earlier call succeeded.
func (l *lazy[V]) get(compute func() (V, error)) (_ V, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.done {
		l.value, err = compute()
		l.done = err == nil
	}
	return l.value, err
}

// sizes describes the rows of a matrix, each with √τ appended in a ridge problem.
type sizes struct {
	norms   []float64
	weights []float64 // 1/norm, or 0 for a zero row

	frobenius func() float64
	shares    func() []float64    // norm²/frobenius²
	table     func() sample.Alias // draws a row with the probability of its share
}

// newSizes takes over norms, which are those of the rows of a.
func newSizes[T matrix.Scalar](a *operator.Operator[T], norms []float64, tau float64) (*sizes, error) {
	if err := checkNorms(a, norms); err != nil {
		return nil, err
	}
	if tau > 0 {
		vec.Hypot(norms, norms, math.Sqrt(tau))
	}
	s := &sizes{norms: norms, weights: vec.Reciprocals(make([]float64, len(norms)), norms)}
	if i := vec.FirstNonFinite(s.weights); i >= 0 {
		return nil, inputError("A has a row or column of norm %g, too small to divide by (number %d); rescale it", norms[i], i+1)
	}
	s.frobenius = sync.OnceValue(func() float64 { return kernel.Norm(norms) })
	s.shares = sync.OnceValue(func() []float64 { return vec.Shares(norms) })
	s.table = sync.OnceValue(func() sample.Alias { return sample.NewAlias(s.shares()) })
	return s, nil
}

// checkNorms traces a row norm that is not finite to its cause.
func checkNorms[T matrix.Scalar](a *operator.Operator[T], norms []float64) error {
	i := vec.FirstNonFinite(norms)
	if i < 0 {
		return nil
	}
	row := a.Row(i)
	cols, values := row.Row(0)
	k := vec.FirstNonFinite(values)
	if k < 0 {
		return inputError("the norm of row %d of A overflows; rescale it", i+1)
	}
	j := k
	if row.IsSparse() {
		j = int(cols[k])
	}
	return inputError("A has %v in row %d, column %d; every value must be finite", values[k], i+1, j+1)
}

func rowNorms[T matrix.Scalar](a *operator.Operator[T]) []float64 {
	norms := make([]float64, a.M)
	a.Norms(norms)
	return norms
}

// rowSizes reads A if need be, and so finds any NaN in it.
func (r *run[T]) rowSizes() (*sizes, error) {
	return r.known.rows.get(func() (*sizes, error) { return newSizes(r.op, rowNorms(r.op), r.tau) })
}

// columns returns Aᴴ, whose rows are the conjugated columns.
func (r *run[T]) columns() (*operator.Operator[T], error) {
	adjoint, err := r.known.adjoint.get(r.op.Adjoint)
	if err != nil {
		return nil, err
	}
	return r.operator(adjoint), nil
}

// sizedColumns returns Aᴴ and the sizes of its rows, after checking A.
func (r *run[T]) sizedColumns() (*operator.Operator[T], *sizes, error) {
	if _, err := r.rowSizes(); err != nil {
		return nil, nil, err
	}
	adjoint, err := r.columns()
	if err != nil {
		return nil, nil, err
	}
	s, err := r.known.columns.get(func() (*sizes, error) { return newSizes(adjoint, rowNorms(adjoint), r.tau) })
	return adjoint, s, err
}

// tracker returns the fastest way to find large residuals in s. For a sparse
// matrix, reach turns the residuals that a move along one row changes into those
// that one of the method's steps changes; nil leaves the number as it is.
func (r *run[T]) tracker(s greedy.System[T], reach func(float64) float64) (greedy.Tracker[T], error) {
	s.A, s.X = r.op, r.x
	if r.op.IsSparse() {
		adjoint, err := r.columns()
		if err != nil {
			return nil, err
		}
		updates := greedy.UpdatesPerStep(adjoint.Stored)
		if reach != nil {
			updates = reach(updates)
		}
		return greedy.NewSparse(s, adjoint.Stored, updates), nil
	}
	// The copy holds rows scaled to norms of at most 1, which only these weights give.
	if reach == nil && r.op.Stored != nil && greedy.ScreeningPays[T](r.m, r.n) && r.copyFits() {
		return greedy.NewScreener(s, func() *greedy.Copy {
			c, _ := r.known.copy.get(func() (*greedy.Copy, error) { return greedy.NewCopy(s), nil })
			return c
		}), nil
	}
	return greedy.NewScanner(s), nil
}

func (r *run[T]) copyFits() bool {
	size := greedy.CopyBytes[T](r.m, r.n)
	if r.ScreenBytes != 0 {
		return size <= r.ScreenBytes
	}
	r.known.copy.mu.Lock()
	defer r.known.copy.mu.Unlock()
	return r.known.copy.done || size <= 16<<20 || size <= memory.Available()/2
}
