package solvers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// run is one solve. A method changes x, and leaves in residual the norm of
// b − Ax for the x that it ends on.
type run[T matrix.Scalar] struct {
	*Solver[T]
	*workspace[T]
	ctx  context.Context
	team *team.Team
	op   *operator.Operator[T]
	rng  sample.Source

	// These are the caller's values times 2^exp. See normalise.
	exp       int
	b, x      []T
	y         []T // of a dual method
	exact     []T
	box       *vec.Box[T] // nil without bounds
	noise     float64
	reference float64 // ‖b‖, to which residuals are relative
	residual  float64

	fit   *fit[T]
	bMean T

	stages        []Stage
	iterations    int
	nextReport    int
	difference    []T // exact − x
	start         []T // the caller's, or nil
	longestStride float64
	gap           gap
	buffer        []T // for a residual
}

func (s *Solver[T]) solve(ctx context.Context, b, x0 []T, threads int) (*Result[T], error) {
	if err := checkVector("b", b, s.m, "row"); err != nil {
		return nil, err
	}
	r := &run[T]{
		Solver: s, workspace: s.takeWorkspace(), ctx: ctx, team: team.Start(threads), rng: sample.NewSource(s.Seed),
		b: b, start: x0, x: make([]T, s.n), exact: s.Exact, noise: s.Noise,
	}
	defer r.team.Stop()
	r.op = r.operator(s.a)
	copy(r.x, x0)

	status, err := r.runMethod()
	if failure := r.rowFailure(); failure != nil {
		return nil, fmt.Errorf("%w: %w", ErrInput, failure)
	}
	if status == "" {
		return nil, err
	}
	defer s.returnWorkspace(r.workspace)
	if norm := kernel.Norm(r.x); r.exp > 0 && norm > 0 && math.Ilogb(norm)-r.exp < leastExponent[T]() {
		return nil, inputError("the solution underflows %T; rescale A or b", r.bMean)
	}
	res := r.result(status, b)
	if vec.FirstNonFinite(res.X) >= 0 || !number.IsFinite(res.Intercept) {
		return nil, inputError("the solution overflows %T; rescale A or b", res.Intercept)
	}
	if s.Progress != nil {
		s.Progress(Progress{res.Method, res.Iterations, res.Residual, res.Error})
	}
	return res, err
}

// rowFailure returns an error from computing a row, which then counted as zero.
func (r *run[T]) rowFailure() (err error) {
	for _, op := range r.operators {
		err = cmp.Or(err, op.Err())
	}
	if r.fit != nil {
		err = cmp.Or(err, r.fit.source.Err())
	}
	return err
}

// restart takes x back to where the solve began.
func (r *run[T]) restart() {
	clear(r.x)
	copy(r.x, r.start)
	vec.Ldexp(r.x, r.exp)
	if r.box != nil {
		r.box.Clamp(r.x)
	}
}

func (r *run[T]) runMethod() (Status, error) {
	if r.given&fitOptions != 0 {
		if err := r.enterFit(); err != nil {
			return "", err
		}
	}
	if r.given&(hasMin|hasMax) != 0 {
		r.box = vec.NewBox[T](r.n, r.Min, r.Max, 0)
	}
	if r.method.accepts&isDual != 0 {
		r.y = make([]T, r.m)
	}
	if r.reference = kernel.Norm(r.b); math.IsInf(r.reference, 0) {
		return "", inputError("the norm of b overflows; rescale it")
	}
	if r.reference == 0 {
		clear(r.x) // no start is better, and none could meet a tolerance relative to 0
	}
	if r.box != nil {
		r.box.Clamp(r.x)
	}
	if r.reference == 0 && kernel.Norm(r.x) > 0 { // the bounds exclude 0
		r.op.Scan(r.x, r.b, r.floats.get(r.m), r.residualBuffer())
		r.reference = kernel.Norm(r.buffer)
	}
	if r.Method != Auto {
		r.begin(r.Method)
	}
	return r.method.run(r)
}

// operator returns the workspace's operator for a.
func (r *run[T]) operator(a matrix.Matrix[T]) *operator.Operator[T] {
	if r.operators[a] == nil {
		r.operators[a] = operator.New(a)
	}
	return r.operators[a].Use(r.team)
}

// residualBuffer returns m values that the stages of a solve share.
func (r *run[T]) residualBuffer() []T {
	if r.buffer == nil {
		r.buffer = r.vectors.get(r.m)
	}
	return r.buffer
}

// begin starts a stage.
func (r *run[T]) begin(m Method) {
	if last := len(r.stages) - 1; last >= 0 && (r.stages[last].Iterations == 0 || r.stages[last].Method == m) {
		r.stages[last].Method = m
		return
	}
	r.stages = append(r.stages, Stage{Method: m})
}

func (r *run[T]) count(iterations int) {
	r.iterations += iterations
	r.stages[len(r.stages)-1].Iterations += iterations
}

// limit returns the count of iterations at which to stop, for a stage that would
// by default take up to so many more.
func (r *run[T]) limit(more float64) int {
	return cmp.Or(r.MaxIter, int(min(float64(r.iterations)+more, math.MaxInt/2)))
}

// ratio is a/b, with 0/0 = 0.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}

// report calls Progress if that is due, with an estimate of the residual's norm.
// By default that is after about the work of reading 16 MB.
func (r *run[T]) report(residual, bytesPerIteration float64) {
	if r.Progress == nil || r.iterations < r.nextReport {
		return
	}
	every := cmp.Or(r.ProgressEvery, 1+min(int(16e6/bytesPerIteration), r.iterations/16))
	r.nextReport = r.iterations + min(every, math.MaxInt-r.iterations)
	r.Progress(Progress{r.stages[len(r.stages)-1].Method, r.iterations, ratio(residual, r.reference), r.error()})
}

// interruption returns the outcome of a solve whose context has ended.
func (r *run[T]) interruption() (Status, error) {
	status, err := Interrupted, r.ctx.Err()
	if errors.Is(err, context.DeadlineExceeded) {
		status = Timeout
	}
	return status, fmt.Errorf("%w after %d iterations: %w", ErrStoppedShort, r.iterations, err)
}

func (r *run[T]) outOfIterations() (Status, error) {
	return MaxIterations, fmt.Errorf("%w at the limit of %d iterations", ErrStoppedShort, r.iterations)
}

// stalled returns the outcome of a solve that gives up, with the likely cause.
func (r *run[T]) stalled(cause string) (Status, error) {
	if r.ErrorTol > 0 {
		cause += ", or the given exact solution is not the one that the method finds"
	}
	return MaxIterations, fmt.Errorf("%w after %d iterations: %w: %s", ErrStoppedShort, r.iterations, ErrStalled, cause)
}

// overflow explains a NaN or an infinity that has turned up in the arithmetic.
func (r *run[T]) overflow() (Status, error) {
	a := r.operator(r.a)
	return "", cmp.Or(checkNorms(a, rowNorms(a)),
		inputError("the arithmetic overflowed %T after %d iterations; rescale A or b", r.bMean, r.iterations))
}

// result undoes the scaling and the fit. b is the caller's.
func (r *run[T]) result(status Status, b []T) *Result[T] {
	res := &Result[T]{
		X: r.x, Y: r.y, Status: status, Error: r.error(),
		Method: r.stages[len(r.stages)-1].Method, Stages: r.stages, Iterations: r.iterations,
	}
	vec.Ldexp(r.x, -r.exp)
	vec.Ldexp(r.y, -r.exp)
	residual, norm := r.residual, kernel.Norm(r.b)
	if r.fit != nil {
		if r.Intercept {
			res.Intercept = r.bMean - kernel.Dot(r.fit.mean, r.x)
		}
		r.operator(r.a).Scan(r.x, b, r.fit.s, r.residualBuffer())
		vec.Subtract(r.buffer, res.Intercept)
		residual, norm, r.exp = kernel.Norm(r.buffer), kernel.Norm(b), 0
	}
	if res.Residual = residual / norm; norm == 0 {
		res.Residual = math.Ldexp(residual, -r.exp)
	}
	return res
}
