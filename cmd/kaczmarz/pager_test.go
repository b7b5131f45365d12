package main

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/kaczmarz/kaczmarz/solvers"
)

func TestReadAheadIsOffOnlyWhileSampling(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var on atomic.Bool
		on.Store(true)
		p := newPager(on.Store, 1000)
		expect := func(when string, want bool) {
			if on.Load() != want {
				t.Errorf("%s: read-ahead is %t", when, !want)
			}
		}
		expect("at the start", false)
		time.Sleep(2 * pagerPatience)
		expect("in a silent pass", true)
		p.observe(solvers.Progress{Method: solvers.Cyclic, Iterations: 10})
		expect("in row steps", false)
		p.observe(solvers.Progress{Method: solvers.LSMR, Iterations: 20})
		expect("in LSMR", true)
		p.observe(solvers.Progress{Method: solvers.Cyclic, Iterations: 500})
		expect("after half the rows", true)
		p.stop()
		p.observe(solvers.Progress{Method: solvers.Cyclic, Iterations: 10})
		expect("after the end", true)
	})
}
