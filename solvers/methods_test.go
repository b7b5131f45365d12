package solvers_test

import (
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/kaczmarz/kaczmarz/matrix"
	. "github.com/kaczmarz/kaczmarz/solvers"
)

// The tests stay outside the package, since one inside would have all of it compiled twice. They
// learn the table of methods from what the package refuses.

// method is a line of that table.
type method struct {
	name                                                 Method
	start, bounds, relax, eta, estimates, fits, computed bool // it takes these
}

var (
	solveMethods = sync.OnceValue(func() []method { return askMethods(false) })
	ridgeMethods = sync.OnceValue(func() []method { return askMethods(true) })
)

func askMethods(ridge bool) (methods []method) {
	type options = Options[float64]
	refusal := func(name Method, s storage, o options) (err error) {
		if o.Method = name; ridge {
			_, err = NewRidge(build[float64](identity(1), s), 1, &o)
		} else {
			_, err = New(build[float64](identity(1), s), &o)
		}
		return err
	}
	_, names, _ := strings.Cut(refusal("?", "dense", options{}).Error(), "is not one of ")
	for name := range strings.SplitSeq(names, ", ") {
		takes := func(o options) bool { return refusal(Method(name), "dense", o) == nil }
		methods = append(methods, method{
			name: Method(name), start: takes(options{X0: []float64{1}}), bounds: takes(options{Min: []float64{0}}),
			relax: takes(options{Relax: 1}), eta: takes(options{Eta: 1}), estimates: takes(options{EstimateNorms: true}),
			fits: takes(options{Intercept: true, Weights: []float64{1}}), computed: refusal(Method(name), "func", options{}) == nil,
		})
	}
	return methods
}

func TestWhatTheMethodsTake(t *testing.T) {
	for _, want := range []method{{name: RK, start: true, bounds: true, relax: true, computed: true}, {name: REK, start: true, relax: true}} {
		if !slices.Contains(solveMethods(), want) {
			t.Errorf("%+v is not among %+v", want, solveMethods())
		}
	}
	if want := (method{name: PRKS, relax: true, eta: true, estimates: true, fits: true, computed: true}); !slices.Contains(ridgeMethods(), want) {
		t.Errorf("%+v is not among %+v", want, ridgeMethods())
	}
}

func everyMethod(t *testing.T, test func(t *testing.T, m method, ridge bool)) {
	for _, m := range solveMethods() {
		t.Run(string(m.name), func(t *testing.T) { test(t, m, false) })
	}
	for _, m := range ridgeMethods() {
		t.Run("ridge "+string(m.name), func(t *testing.T) { test(t, m, true) })
	}
}

// eachMethod runs test for each method on each storage that it takes.
func eachMethod(t *testing.T, methods []method, test func(*testing.T, method, storage)) {
	for _, m := range methods {
		if m.name == Quantile { // it refuses small systems, and sets aside what the others must heed
			continue
		}
		for _, s := range storages {
			if m.computed || s == "dense" || s == "csr" {
				t.Run(string(m.name)+"/"+string(s), func(t *testing.T) { test(t, m, s) })
			}
		}
	}
}

// prepared returns a solver for any method of the two tables.
func prepared[T matrix.Scalar](a matrix.Matrix[T], ridge bool, o Options[T]) *Solver[T] {
	if ridge {
		return must(NewRidge(a, 1, &o))
	}
	return must(New(a, &o))
}
