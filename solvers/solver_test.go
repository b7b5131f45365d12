package solvers_test

import (
	"context"
	"errors"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/kaczmarz/kaczmarz/gallery"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/testenv"
	"github.com/kaczmarz/kaczmarz/matrix"
	. "github.com/kaczmarz/kaczmarz/solvers"
	"github.com/kaczmarz/kaczmarz/solvers/internal/greedy"
)

// largeSystems are large enough for threads, screening and the maximum tree.
func largeSystems[T matrix.Scalar]() map[string]matrix.Matrix[T] {
	const m, n = 12000, 3000
	rng := seeded(9)
	rows, cols := make([]int, 3*m), make([]int, 3*m)
	for k := range rows {
		rows[k], cols[k] = k/3, rng.IntN(n)
	}
	return map[string]matrix.Matrix[T]{
		"dense": must(gallery.Randn[T](2100, 70, 1)),
		"csr":   must(matrix.FromTriplets(m, n, rows, cols, narrow[T](gaussian[T](rng, 3*m)))),
	}
}

func randomB[T matrix.Scalar](a matrix.Matrix[T], seed int) []T {
	_, n := a.Dims()
	return must(matrix.Mul(a, narrow[T](gaussian[T](seeded(seed), n))))
}

func sameBits[T matrix.Scalar](t *testing.T) {
	for name, a := range largeSystems[T]() {
		b := randomB(a, 1)
		everyMethod(t, func(t *testing.T, m method, ridge bool) {
			o := Options[T]{Method: m.name, MaxIter: 30, EstimateNorms: m.estimates, Intercept: m.name == LSMR && ridge}
			if m.eta {
				o.Eta = 0.7
			}
			var want *Result[T]
			for _, o.Threads = range []int{1, 2, 7, 0} {
				res, _ := prepared(a, ridge, o).Solve(t.Context(), b)
				if res == nil || res.Iterations == 0 {
					t.Fatalf("%s: %d threads give %+v", name, o.Threads, res)
				} else if want == nil {
					want = res
				} else if !reflect.DeepEqual(res, want) {
					t.Errorf("%s: %d threads give another result than 1", name, o.Threads)
				}
			}
		})
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	testenv.SkipIfEmulated(t, "it runs every method on large matrices")
	t.Run("float64", sameBits[float64])
	if testenv.Sweep() {
		t.Run("complex64", sameBits[complex64])
	}
}

func screenedIsPlain[T matrix.Scalar](t *testing.T) {
	// The copy is large enough for steps to share its reads.
	var a matrix.Matrix[T] = must(gallery.Randn[T](8300, 2048/number.Size[T](), 1))
	if !testenv.Sweep() {
		a = largeSystems[T]()["dense"]
	}
	b := randomB(a, 2)
	everyMethod(t, func(t *testing.T, m method, ridge bool) {
		if !slices.Contains([]Method{GRK, RGRK, RHK, PRK, PRKS, VGRK}, m.name) || m.estimates {
			return
		}
		o := Options[T]{Method: m.name, MaxIter: 60, Threads: 7}
		var screened, plain *Result[T]
		with, _ := allocated(func() { screened, _ = prepared(a, ridge, o).Solve(t.Context(), b) })
		o.ScreenBytes, o.Threads = -1, 0
		without, _ := allocated(func() { plain, _ = prepared(a, ridge, o).Solve(t.Context(), b) })
		rows, cols := a.Dims()
		// A sample of prks is small, so it may not have read enough to pay for the copy.
		if screened == nil || greedy.ScreeningPays[T](rows, cols) && m.name != PRKS && with < without+uint64(rows*cols) {
			t.Fatalf("nothing was screened, or the cap was ignored: %d and %d bytes", with, without)
		}
		if !reflect.DeepEqual(screened, plain) {
			t.Errorf("screening changed the result")
		}
	})
}

func TestScreeningChangesNoStep(t *testing.T) {
	t.Run("float64", screenedIsPlain[float64])
	t.Run("complex128", screenedIsPlain[complex128])
}

func TestPreparedSolver(t *testing.T) {
	a := must(gallery.Randn[float64](90, 12, 1))
	before := plainOf[float64](a)
	bs := [][]float64{randomB[float64](a, 1), randomB[float64](a, 2), {1}, randomB[float64](a, 3)}
	everyMethod(t, func(t *testing.T, m method, ridge bool) {
		o := Options[float64]{Method: m.name, MaxIter: 300, Threads: 3}
		results, err := prepared(a, ridge, o).SolveMany(t.Context(), bs)
		wantInputError(t, err, "right-hand side 3")
		reused := prepared(a, ridge, o)
		for k, b := range bs {
			want, _ := prepared(a, ridge, o).Solve(t.Context(), b)
			if (want == nil) != (k == 2) {
				t.Fatalf("right-hand side %d gives %+v", k+1, want)
			}
			if again, _ := reused.Solve(t.Context(), b); !reflect.DeepEqual(results[k], want) || !reflect.DeepEqual(again, want) {
				t.Errorf("right-hand side %d depends on the solves before or beside it", k+1)
			}
		}
	})
	if !reflect.DeepEqual(plainOf[float64](a), before) || !slices.Equal(bs[0], randomB[float64](a, 1)) {
		t.Error("an input has changed")
	}
}

func TestNothingIsAllocatedPerStep(t *testing.T) {
	testenv.SkipIfInstrumented(t, "it takes hundreds of steps on large matrices, and the race detector allocates")
	for name, a := range largeSystems[float64]() {
		m, n := a.Dims()
		b := narrow[float64](gaussian[float64](seeded(1), m)) // no solution, so that the solves go on
		everyMethod(t, func(t *testing.T, method method, ridge bool) {
			o := Options[float64]{Method: method.name, RunToLimit: true, Threads: 2, EstimateNorms: method.estimates}
			var bytes, objects [2]uint64
			for k, steps := range []int{80, 280} {
				o.MaxIter = steps
				var res *Result[float64]
				bytes[k], objects[k] = allocated(func() { res, _ = prepared(a, ridge, o).Solve(t.Context(), b) })
				// LSMR may reach the rounding error first.
				if res == nil || res.Iterations != steps && method.name != LSMR && method.name != Auto {
					t.Fatalf("%s: %d steps were asked for: %+v", name, steps, res)
				}
			}
			if objects[1] > objects[0]+50 {
				t.Errorf("%s: 200 more steps took %d more allocations", name, objects[1]-objects[0])
			}
			// O(m + n), and a quarter of a dense A or one column index.
			rows := must(a.Block(0, m, nil))
			extra := map[string]int{"dense": 2, "csr": 12}[name] * rows.Entries()
			if limit := uint64(200*(m+n) + extra + 100<<10); bytes[1] > limit {
				t.Errorf("%s: %d bytes were allocated, want at most %d", name, bytes[1], limit)
			}
		})
	}
}

// The matrices above are too small for steps to share their reads of the 8-bit copy.
func TestNothingIsAllocatedPerSpeculativeStep(t *testing.T) {
	testenv.SkipIfInstrumented(t, "the matrix is large, and the race detector allocates")
	if !testenv.Sweep() {
		t.Skip("needs a large matrix")
	}
	a := must(gallery.Randn[float64](8300, 256, 1))
	b := randomB[float64](a, 1)
	for _, method := range []Method{PRK, GRK} {
		var objects [2]uint64
		for k, steps := range []int{80, 280} {
			o := &Options[float64]{Method: method, RunToLimit: true, MaxIter: steps, Threads: 2}
			var res *Result[float64]
			if _, objects[k] = allocated(func() { res, _ = Solve(t.Context(), a, b, o) }); res == nil || res.Iterations != steps {
				t.Fatalf("%s: %d steps were asked for: %+v", method, steps, res)
			}
		}
		if objects[1] > objects[0]+50 {
			t.Errorf("%s: 200 more steps took %d more allocations", method, objects[1]-objects[0])
		}
	}
}

func TestContextEndsASolve(t *testing.T) {
	testenv.SkipIfEmulated(t, "it runs every method on a large matrix")
	a := largeSystems[float64]()["dense"]
	b, rows := randomB(a, 1), plainOf(a)
	goroutines := runtime.NumGoroutine()
	expired, stop := context.WithDeadline(t.Context(), time.Unix(0, 0))
	defer stop()
	everyMethod(t, func(t *testing.T, m method, ridge bool) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		o := Options[float64]{Method: m.name, Threads: 3, RunToLimit: true, ProgressEvery: 1, Progress: func(p Progress) {
			if p.Iterations == 2 {
				cancel()
			}
		}}
		res, err := prepared(a, ridge, o).Solve(expired, b)
		if !errors.Is(err, ErrStoppedShort) || !errors.Is(err, context.DeadlineExceeded) || res.Status != Timeout || res.Residual != 1 {
			t.Errorf("after the deadline: %+v, %v", res, err)
		}
		o.EstimateNorms = m.estimates
		res, err = prepared(a, ridge, o).Solve(ctx, b)
		if !errors.Is(err, ErrStoppedShort) || !errors.Is(err, context.Canceled) || res.Status != Interrupted || res.Iterations != 3 {
			t.Errorf("after a cancellation: %s at %d, %v", res.Status, res.Iterations, err)
		}
		checkResidual(t, rows, widen(b), res)
	})
	// A goroutine that has reported its end may still be counted for a moment.
	for tries := 0; runtime.NumGoroutine() > goroutines; tries++ {
		if time.Sleep(10 * time.Millisecond); tries == 500 {
			t.Fatalf("%d goroutines are left of %d", runtime.NumGoroutine(), goroutines)
		}
	}
}
