package solvers_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/internal/testenv"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	. "github.com/kaczmarz/kaczmarz/solvers"
)

// meeting is a Group of goroutines.
type meeting struct {
	size   int
	mu     sync.Mutex
	parts  [][]float64
	here   int
	summed chan struct{}
	hook   func(rank, call int) error // before each Sum
}

type member struct {
	*meeting
	rank, calls, floats int
}

func (m *member) Rank() int { return m.rank }
func (m *member) Size() int { return m.size }

func (m *member) Sum(v []float64) error {
	m.calls, m.floats = m.calls+1, m.floats+len(v)
	if err := m.hook(m.rank, m.calls); err != nil {
		return err
	}
	m.mu.Lock()
	summed := m.summed
	m.parts[m.rank] = v
	if m.here++; m.here == m.size {
		total := make([]float64, len(v))
		for _, part := range m.parts {
			kernel.Axpy(1, part, total) // it panics if the ranks are out of step
		}
		for _, part := range m.parts {
			copy(part, total)
		}
		m.here, m.summed = 0, make(chan struct{})
		close(summed)
	}
	m.mu.Unlock()
	select {
	case <-summed:
		return nil
	case <-time.After(20 * time.Second):
		panic(fmt.Sprintf("rank %d was left waiting in call %d", m.rank, m.calls))
	}
}

// together runs work on so many ranks. The hook may be nil.
func together(size int, hook func(rank, call int) error, work func(g *member)) {
	m := &meeting{size: size, parts: make([][]float64, size), summed: make(chan struct{}), hook: hook}
	if hook == nil {
		m.hook = func(int, int) error { return nil }
	}
	var members sync.WaitGroup
	for rank := range size {
		members.Go(func() { work(&member{meeting: m, rank: rank}) })
	}
	members.Wait()
}

// edges share 120 rows unequally among four ranks, one of which has none.
var edges = []int{0, 70, 70, 73, 120}

// solveShare solves a rank's share of r, which the ranks store in different ways.
func solveShare[T matrix.Scalar](ctx context.Context, g *member, r regression, o Options[T]) (*Result[T], error) {
	lo, hi := edges[g.rank], edges[g.rank+1]
	var a matrix.Matrix[T] = must(matrix.NewDense[T](0, len(r.a[0]), nil))
	if lo < hi {
		a = build[T](r.a[lo:hi], []storage{"dense", "", "csr", "columns"}[g.rank])
	}
	if r.weights != nil {
		o.Weights = r.weights[lo:hi]
	}
	o.Group, o.Intercept, o.Min, o.Threads = g, r.intercept, r.lower, 1
	if r.tau == 0 && r.weights == nil && !r.intercept {
		return Solve(ctx, a, narrow[T](r.b[lo:hi]), &o)
	}
	return Ridge(ctx, a, narrow[T](r.b[lo:hi]), r.tau, &o)
}

func groupsAgree[T matrix.Scalar](t *testing.T) {
	rng := seeded(1)
	easy, noisy, weights := gaussianRows[T](rng, 120, 7), gaussian[T](rng, 120), make([]float64, 120)
	hard := rounded[T](conditioned[T](rng, 120, 7, 7, 100))
	for i := range weights {
		weights[i] = float64(i % 3)
		hard[i][5], hard[i][6] = 2*hard[i][0], 1000+hard[i][6]*1000
	}
	hard = rounded[T](hard)
	consistent := widen(narrow[T](easy.mul(gaussian[T](rng, 7))))
	for name, c := range map[string]struct {
		regression
		Options[T]
	}{
		"a factor":      {regression: regression{a: hard, b: noisy}},
		"a fit":         {regression: regression{a: hard, b: noisy, weights: weights, intercept: true}},
		"ridge":         {regression: regression{a: hard, b: noisy, tau: 1, intercept: true}},
		"bounds":        {regression: regression{a: easy, b: noisy, tau: 1, lower: []float64{0}, intercept: true}},
		"no factor":     {regression{a: easy, b: noisy, weights: weights}, Options[T]{FactorBytes: -1}},
		"that, bounded": {regression{a: easy, b: noisy, lower: []float64{0}}, Options[T]{FactorBytes: -1}},
		"lsmr":          {regression{a: easy, b: noisy, tau: 2, weights: weights, intercept: true}, Options[T]{Method: LSMR}},
		"prk":           {regression{a: easy, b: consistent}, Options[T]{Method: PRK}},
		"prks":          {regression{a: easy, b: consistent}, Options[T]{Method: PRKS, Eta: 0.2}},
	} {
		want, results := must(solveRegression(t.Context(), c.regression, "dense", 1, c.Options)), make([]*Result[T], 4)
		together(4, nil, func(g *member) {
			var err error
			if results[g.rank], err = solveShare(t.Context(), g, c.regression, c.Options); err != nil {
				t.Errorf("%s, rank %d: %v", name, g.rank, err)
			}
		})
		for rank, res := range results {
			if res == nil || !reflect.DeepEqual(res, results[0]) {
				t.Fatalf("%s: rank %d has %+v, and rank 0 %+v", name, rank, res, results[0])
			}
		}
		got := results[0]
		if e := relativeError(widen(got.X), widen(want.X)); !(e <= accuracy[T]()) || got.Status != want.Status {
			t.Errorf("%s: %s, and %g from the answer of one process", name, got.Status, e)
		}
		checkResidual(t, c.a, c.b, got)
	}
}

func TestAGroupAgreesWithOneProcess(t *testing.T) {
	eachType(t, groupsAgree[float32], groupsAgree[float64], groupsAgree[complex64], groupsAgree[complex128])
}

// Another row at any step would leave x far from here.
func TestPRKInAGroupPicksTheSameRows(t *testing.T) {
	rng := seeded(2)
	r, o := regression{a: sparseRows[float64](rng, 120, 30), b: gaussian[float64](rng, 120)}, Options[float64]{Method: PRK, MaxIter: 50}
	want, _ := solveRegression(t.Context(), r, "dense", 1, o)
	together(4, nil, func(g *member) {
		if res, _ := solveShare(t.Context(), g, r, o); !(relativeError(widen(res.X), widen(want.X)) < 1e-12) {
			t.Errorf("rank %d has %v, want %v", g.rank, res.X, want.X)
		}
	})
}

func TestDefaultEtaCountsTheRowsOfAllRanks(t *testing.T) {
	for given, want := range map[float64]float64{0: 0.025, 0.05: 0.05} { // only rank 1 gives it
		together(3, nil, func(g *member) {
			m, rng := 4000*g.rank, seeded(4)
			a, b := must(matrix.NewDense(m, 2, narrow[float64](gaussian[float64](rng, 2*m)))), narrow[float64](gaussian[float64](rng, m))
			res, err := Solve(t.Context(), a, b, &Options[float64]{Method: PRKS, Eta: given * float64(g.rank%2), MaxIter: 3, Group: g})
			if res == nil || res.Eta != want {
				t.Errorf("rank %d has %+v and %v, want η = %g", g.rank, res, err, want)
			}
		})
	}
}

func TestAFailureAtAnyCallEndsEveryRank(t *testing.T) {
	testenv.SkipIfEmulated(t, "it repeats a solve for each exchange")
	rng := seeded(3)
	r, broken := regression{a: gaussianRows[float64](rng, 120, 4), b: gaussian[float64](rng, 120)}, errors.New("cable cut")
	fit := r
	fit.intercept, fit.lower = true, []float64{0}
	for _, c := range []struct {
		regression
		Options[float64]
	}{{regression: fit}, {r, Options[float64]{Method: LSMR}}, {r, Options[float64]{Method: PRK, MaxIter: 3}}} {
		var calls int
		together(4, nil, func(g *member) {
			if _, _ = solveShare(t.Context(), g, c.regression, c.Options); g.rank == 0 {
				calls = g.calls
			}
		})
		for at := 1; at <= calls; at++ {
			together(4, func(_, call int) error { return map[bool]error{true: broken}[call == at] }, func(g *member) {
				if res, err := solveShare(t.Context(), g, c.regression, c.Options); res != nil || !errors.Is(err, broken) || g.calls != at {
					t.Errorf("call %d failed, and rank %d gave %v after %d calls", at, g.rank, err, g.calls)
				}
			})

			ctx, cancel := context.WithCancel(t.Context())
			results, errs := make([]*Result[float64], 4), make([]error, 4)
			together(4, func(rank, call int) error {
				if rank == 2 && call == at {
					cancel()
				}
				return nil
			}, func(g *member) {
				results[g.rank], errs[g.rank] = solveShare(map[bool]context.Context{true: ctx, false: t.Context()}[g.rank == 2], g, c.regression, c.Options)
			})
			cancel()
			for rank, res := range results {
				named := errors.Is(errs[rank], context.Canceled) && strings.Contains(errs[rank].Error(), "rank 2")
				if res == nil || !slices.Equal(res.X, results[0].X) || res.Status != results[0].Status || at < calls-1 && (res.Status != Interrupted || !named) {
					t.Fatalf("rank 2 was cancelled in call %d of %d, and rank %d gave %+v, %v", at, calls, rank, res, errs[rank])
				}
			}
		}
	}
}

func TestRanksAgreeBeforeTheyAct(t *testing.T) {
	rng := seeded(4)
	good := regression{a: gaussianRows[float64](rng, 120, 4), b: gaussian[float64](rng, 120)}
	solve := func(change func(*regression, *Options[float64])) func(*member) error {
		return func(g *member) error {
			r, o := regression{a: rounded[float64](good.a), b: slices.Clone(good.b)}, Options[float64]{}
			change(&r, &o)
			_, err := solveShare(t.Context(), g, r, o)
			return err
		}
	}
	for want, odd := range map[string]func(*member) error{
		"rank 3: bad input: A has NaN in row 8, column 2":                                                    solve(func(r *regression, _ *Options[float64]) { r.a[80][1] = complex(math.NaN(), 0) }),
		"rank 3: bad input: b has NaN at position 8":                                                         solve(func(r *regression, _ *Options[float64]) { r.b[80] = complex(math.NaN(), 0) }),
		"rank 3: bad input: the number of columns is 5, but 4":                                               solve(func(r *regression, _ *Options[float64]) { r.a = gaussianRows[float64](rng, 120, 5) }),
		"Tol: on rank 3, it differs":                                                                         solve(func(_ *regression, o *Options[float64]) { o.Tol = 1e-8 }),
		"on rank 3, rk cannot work on rows that are spread over processes; these can: auto, prk, prks, lsmr": solve(func(_ *regression, o *Options[float64]) { o.Method = RK }),
		"rank 3: bad input: the element type differs": func(g *member) error {
			_, err := solveShare(t.Context(), g, good, Options[float32]{})
			return err
		},
		"rank 3: no such file": func(g *member) error { return Refuse(g, errors.New("no such file")) },
	} {
		together(4, nil, func(g *member) {
			work := map[bool]func(*member) error{true: odd, false: solve(func(*regression, *Options[float64]) {})}[g.rank == 3]
			if err := work(g); err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, ErrInput) != strings.Contains(want, "bad input") {
				t.Errorf("rank %d: got %v, want %q", g.rank, err, want)
			}
		})
	}
}

// The manual gives these counts.
func TestMessagesDoNotGrowWithTheRows(t *testing.T) {
	testenv.SkipIfEmulated(t, "it counts messages, which no back end changes")
	const n, sides = 40, 3
	var sent [2][2]int
	for k, m := range []int{500, 5000} {
		together(2, nil, func(g *member) {
			whole := must(gallery.Correlated[float64](2*m, n, 1e4, 1))
			a := must(matrix.NewFunc(m, n, func(i int, row []float64) { copy(row, whole.Row(g.rank*m+i)) }))
			b := narrow[float64](gaussian[float64](seeded(g.rank), m))
			solver := must(New(a, &Options[float64]{Group: g}))
			one := must(solver.Solve(t.Context(), b))
			if g.rank == 0 {
				sent[k] = [2]int{g.calls, g.floats}
			}
			for _, res := range must(solver.SolveMany(t.Context(), slices.Repeat([][]float64{b}, sides))) {
				if e := relativeError(widen(res.X), widen(one.X)); !(e < 1e-7) {
					t.Errorf("one of many right-hand sides is %g from its own solve", e)
				}
			}
		})
	}
	if t.Logf("calls and values: %v", sent); max(sent[0][0], sent[1][0]) > 26 || sent[1][1] > n*(n+1)/2+25*n+200 {
		t.Errorf("the calls and the values sent are %v", sent)
	}
}

// Only the shared pass tells the other rank of the NaN.
func TestANaNOnOneRankSpoilsOnlyItsRightHandSide(t *testing.T) {
	const m, n, sides = 400, 20, 9
	a := conditioned[float64](seeded(1), 2*m, n, n, 100)
	for _, s := range []storage{"dense", "csr"} {
		together(2, nil, func(g *member) {
			own, bs := a[g.rank*m:][:m], make([][]float64, sides)
			for k := range bs {
				bs[k] = narrow[float64](gaussian[float64](seeded(k+sides*g.rank), m))
			}
			if g.rank == 1 {
				bs[3][7] = math.NaN()
			}
			solver := must(NewRidge(build[float64](own, s), 0, &Options[float64]{Group: g, Intercept: s == "dense"}))
			results, err := solver.SolveMany(t.Context(), bs)
			if one := must(solver.Solve(t.Context(), bs[4])); !errors.Is(err, ErrInput) || results[3] != nil || results[4] == nil ||
				!(relativeError(widen(results[4].X), widen(one.X)) < 1e-7 && math.Abs(results[4].Residual-one.Residual) < 1e-8) {
				t.Errorf("%s, rank %d: %+v and %+v, %v", s, g.rank, results[3], results[4], err)
			}
		})
	}
}
