package solvers_test

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	. "github.com/kaczmarz/kaczmarz/solvers"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

var (
	trials     = flag.Int("trials", 600, "the problems in TestSuccessMeansThatXIsRight")
	firstTrial = flag.Int("first", 0, "the seed of the first")
)

// spectrum returns singular values from 1 down: spread evenly, with a gap, or with a few tiny.
func spectrum(rng *rand.Rand, rank int, condition float64) []float64 {
	sigmas, kind, edge := make([]float64, rank), rng.IntN(3), 1+rng.IntN(rank)
	for k := range sigmas {
		switch sigmas[k] = 0.5 + rng.Float64()/2; {
		case kind == 0:
			sigmas[k] = math.Pow(condition, -float64(k)/float64(max(rank-1, 1)))
		case kind == 1 && k >= edge, kind == 2 && k > 0 && k >= rank-2:
			sigmas[k] /= condition
		}
	}
	return sigmas
}

// awkwardMatrix has what real tables have: scales, offsets, and dependent, constant and rare
// columns. Its dependences are exact in T.
func awkwardMatrix[T matrix.Scalar](rng *rand.Rand, m, n int, condition, spread float64) (a plain, traits string) {
	rank := min(m, n)
	u, v, sigmas := orthonormal[T](rng, rank, m), orthonormal[T](rng, rank, n), spectrum(rng, rank, condition)
	a = make(plain, m)
	for i := range a {
		a[i] = make([]complex128, n)
		for k, sigma := range sigmas {
			for j := range n {
				a[i][j] += complex(sigma*math.Sqrt(float64(m)), 0) * u[k][i] * v[k][j]
			}
		}
	}
	set := func(j int, value func(i int) complex128) {
		for i := range a {
			a[i][j] = value(i)
		}
	}
	for range rng.IntN(4) {
		j, other, trait := rng.IntN(n), rng.IntN(n), oneOf(rng, "offset", "copy", "constant", "zero", "rare", "one-hot")
		switch offset := complex(math.Pow(spread, rng.Float64()/2), 0); trait {
		case "offset":
			set(j, func(i int) complex128 { return a[i][j] + offset })
		case "copy":
			set(j, func(i int) complex128 { return -4 * a[i][other] })
		case "constant":
			set(j, func(int) complex128 { return offset })
		case "zero":
			set(j, func(int) complex128 { return 0 })
		case "rare":
			set(j, func(i int) complex128 { return map[bool]complex128{true: 1}[i == other%m] })
		case "one-hot":
			for l := range min(3, n) {
				set((j+l)%n, func(i int) complex128 { return map[bool]complex128{true: 1}[i*i%7%min(3, n) == l] })
			}
		}
		traits += " " + trait
	}
	if a = rounded[T](a); rng.IntN(2) == 0 {
		for j := range n {
			scale := complex(math.Exp2(math.Round(math.Log2(spread)*(rng.Float64()-0.5))), 0)
			set(j, func(i int) complex128 { return scale * a[i][j] })
		}
		traits += " scaled"
	}
	return a, traits
}

// trial is a drawn problem, and the way to solve it.
type trial struct {
	regression
	name     string
	storage  storage
	copies   int // of each row, which leave the solution as it is and make the problem large
	noFactor bool
}

func drawTrial[T matrix.Scalar](seed int) (c trial) {
	rng := seeded(seed)
	m, n := oneOf(rng, 1, 3, 12, 40, 90), oneOf(rng, 1, 2, 5, 9, 16)
	condition, spread := oneOf(rng, 1, 10, 1e3, 1e5, 1e8, 1e11, 1e13), oneOf(rng, 1e2, 1e4, 1e8)
	if number.IsSingle[T]() {
		condition, spread = oneOf(rng, 1, 10, 1e2, 1e3, 1e4), oneOf(rng, 1e2, 1e4)
	}
	c.copies, c.storage = 1, oneOf(rng, "dense", "dense", "csr", "csr", "columns", "func", "sparsefunc", storage("products"))
	bounded := rng.IntN(4) == 0
	switch rng.IntN(16) {
	case 0, 1, 2, 3:
		c.copies = 1 + 17000/(m*n)
	case 4:
		m, n, bounded = min(m, 12), 300, false
	case 5, 6: // without a factor, far less can be asked
		c.noFactor, condition, spread = true, min(condition, map[bool]float64{true: 1e2, false: 1e5}[number.IsSingle[T]()]), 1e2
	}
	var traits string
	c.a, traits = awkwardMatrix[T](rng, m, n, condition, spread)
	noise := oneOf(rng, 0, 0, 1e-6, 1e-2, 1)
	c.b = c.a.mul(gaussian[T](rng, n))
	c.b = widen(narrow[T](minus(c.b, times(complex(cmp.Or(noise*norm(c.b), noise)/math.Sqrt(float64(m)), 0), gaussian[T](rng, m)))))
	c.tau, c.intercept, c.real = oneOf(rng, 0, 0, 0, 1e-10, 1e-4, 1), rng.IntN(3) == 0, !number.IsComplex[T]() || bounded || rng.IntN(8) == 0
	if number.IsSingle[T]() && c.tau > 0 {
		c.tau = max(c.tau, 1e-4)
	}
	for weighted := rng.IntN(4) == 0; weighted && len(c.weights) < m; {
		c.weights = append(c.weights, oneOf(rng, 1, 0.01+rng.Float64(), 100*rng.Float64(), float64(max(1-len(c.weights), 0))))
	}
	for bounded && len(c.lower) < n {
		c.lower, c.upper = append(c.lower, oneOf(rng, 0, 0, -0.5, math.Inf(-1))), append(c.upper, oneOf(rng, 1, math.Inf(1), math.Inf(1)))
	}
	c.name = fmt.Sprintf("seed %d: %T %s %d×%d ×%d,%s, κ %g, spread %g, noise %g, τ %g, intercept %v, weights %v, bounds %v, real %v, no factor %v",
		seed, *new(T), c.storage, m, n, c.copies, traits, condition, spread, noise, c.tau, c.intercept, c.weights != nil, bounded, c.real, c.noFactor)
	return c
}

func solveRegression[T matrix.Scalar](ctx context.Context, r regression, s storage, copies int, o Options[T]) (*Result[T], error) {
	a, b := build[T](slices.Repeat(r.a, copies), s), narrow[T](slices.Repeat(r.b, copies))
	o.Weights, o.Intercept, o.Min, o.Max, o.Real = slices.Repeat(r.weights, copies), r.intercept, r.lower, r.upper, r.real
	if r.tau == 0 && r.weights == nil && !r.intercept {
		return Solve(ctx, a, b, &o)
	}
	return Ridge(ctx, a, b, r.tau*float64(copies), &o)
}

// svdError returns the error of a solve by the singular value decomposition, as LAPACK's gelsd
// makes it: in T's precision, on the columns that no bound holds.
func svdError[T matrix.Scalar](r regression, want []complex128) float64 {
	columns, _, c := r.reduced(number.IsComplex[T]())
	x := slices.Concat(narrow[float64](want), narrow[float64](times(-1i, want)))[:len(columns)]
	var free []int
	for j, column := range columns {
		if r.lower == nil || x[j] > r.lower[j] && x[j] < r.upper[j] {
			free = append(free, j)
		} else {
			lessDD(c, dd{hi: x[j]}, column)
		}
	}
	if len(free) == 0 {
		return 0
	}
	a, b, rng := mat.NewDense(len(c)+len(free), len(free), nil), mat.NewVecDense(len(c)+len(free), nil), seeded(0)
	for l, j := range free {
		for i, e := range columns[j] {
			a.Set(i, l, e.hi)
			b.SetVec(i, c[i].hi)
		}
		a.Set(len(c)+l, l, math.Sqrt(r.tau))
	}
	if rows, cols := a.Dims(); number.IsSingle[T]() { // the backward error of a factorisation in single precision
		grain := number.Epsilon[T]() / 2 * mat.Norm(a, 2) / math.Sqrt(float64(rows*cols))
		a.Apply(func(_, _ int, v float64) float64 { return v + grain*rng.NormFloat64() }, a)
	}
	var svd mat.SVD
	var got mat.VecDense
	if !svd.Factorize(a, mat.SVDThin) || svd.Rank(number.Epsilon[T]()) == 0 {
		return 1
	}
	svd.SolveVecTo(&got, b, svd.Rank(number.Epsilon[T]()))
	var miss float64
	for l, j := range free {
		miss = math.Hypot(miss, got.AtVec(l)-x[j])
	}
	return vec.Ratio(miss, norm(want))
}

// judgeTrial returns what came of it, and reports a wrong success or a false estimate.
func judgeTrial[T matrix.Scalar](t *testing.T, seed int) string {
	c, o := drawTrial[T](seed), Options[T]{Seed: uint64(seed), Threads: 1}
	if c.noFactor {
		o.FactorBytes = -1
	} else if c.copies > 1 && seed%2 == 0 { // room for the factor, and not for the entries of an operator
		o.FactorBytes = 48 << 10
	}
	res, err := solveRegression(t.Context(), c.regression, c.storage, c.copies, o)
	if res == nil || err != nil && !errors.Is(err, ErrStalled) && !c.noFactor {
		t.Errorf("%s: %v", c.name, err)
		return "failed"
	}
	if c.copies == 1 || !number.IsSingle[T]() && c.storage != "products" { // long sums have more than its slack
		checkResidual(t, c.a, c.b, res)
	}
	if err != nil {
		t.Logf("%s: %v", c.name, err)
		return "stopped short"
	}
	x, epsilon := widen(res.X), number.Epsilon[T]()
	for j := range c.lower {
		if real(x[j]) < c.lower[j] || real(x[j]) > c.upper[j] || imag(x[j]) != 0 {
			t.Errorf("%s: element %d is %v, beyond its bounds", c.name, j, x[j])
		}
	}
	want := c.solve(number.IsComplex[T](), x)
	if want.least < 16*epsilon { // the rank is a matter of rounding, and the exact solution one of noise
		return "no exact solution"
	}
	if norm(want.x) < 1e-22*norm(c.b) { // what the reference's own rounding leaves of 0
		clear(want.x)
	}
	e, promise := vec.Ratio(norm(minus(x, want.x)), max(norm(x), norm(want.x))), map[bool]float64{true: 1e-3, false: 1e-6}[number.IsSingle[T]()]
	if e > promise && e <= 10*res.ErrorEstimate && e <= 100*svdError[T](c.regression, want.x) {
		return "as right as the conditioning allows"
	}
	// Of many minimisers within bounds, the reference need not have found the nearest.
	unique := c.lower == nil || want.rank == len(x)
	if e > promise || unique && e > max(10*res.ErrorEstimate, 16*epsilon) || !(res.ErrorEstimate > 0) {
		t.Errorf("%s: %s after %v with error %.1e, estimated as %.1e; that of the SVD is %.1e, and the least remainder %.1e",
			c.name, res.Status, res.Stages, e, res.ErrorEstimate, svdError[T](c.regression, want.x), want.least)
		return "wrong"
	}
	if rank := want.rank / map[bool]int{true: 1, false: 2}[c.real]; res.Rank >= 0 && res.Rank != rank {
		t.Errorf("%s: the rank is given as %d, and is %d", c.name, res.Rank, rank)
	}
	return "right"
}

// judgeSeed gives each type its turn.
func judgeSeed(t *testing.T, seed int) string {
	judges := []func(*testing.T, int) string{judgeTrial[float64], judgeTrial[float32], judgeTrial[float64], judgeTrial[complex128], judgeTrial[complex64]}
	return judges[seed%len(judges)](t, seed)
}

func TestSuccessMeansThatXIsRight(t *testing.T) {
	count, outcomes := *trials, map[string]int{}
	if testing.Short() {
		count /= 12
	}
	for seed := *firstTrial; seed < *firstTrial+count; seed++ {
		outcomes[judgeSeed(t, seed)]++
	}
	// A short run may have a few more that stop short than one in a hundred.
	if t.Log(outcomes); outcomes["stopped short"] >= min(count/100+6, max(count/100, 10)) || outcomes["right"] < count*8/10 {
		t.Errorf("too few were solved: %v", outcomes)
	}
}
