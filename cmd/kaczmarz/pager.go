package main

import (
	"sync"
	"time"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// pagerPatience is how long a solver may be silent before it counts as making a
// pass over A, which it does not announce.
const pagerPatience = time.Second

// pager keeps read-ahead off for a mapped A while the solver samples its rows.
// With it on, a few thousand random rows load the whole file.
type pager struct {
	setReadAhead func(on bool)
	rows         int
	silence      *time.Timer

	mu       sync.Mutex
	sampling bool // read-ahead is off
	stopped  bool
}

// samplesFewRows reports whether a solve may end with most of A unread.
func samplesFewRows[T matrix.Scalar](opts *solvers.Options[T]) bool {
	return opts.NoVerify && (opts.Method == "" || opts.Method == solvers.Auto) && (opts.Order == "" || opts.Order == solvers.OrderShuffled)
}

func newPager(setReadAhead func(on bool), rows int) *pager {
	p := &pager{setReadAhead: setReadAhead, rows: rows}
	p.set(true)
	p.silence = time.AfterFunc(pagerPatience, func() { p.set(false) })
	return p
}

func (p *pager) observe(at solvers.Progress) {
	p.set(at.Method == solvers.Cyclic && at.Iterations < p.rows/4)
	p.silence.Reset(pagerPatience)
}

func (p *pager) set(sampling bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if sampling != p.sampling && !p.stopped {
		p.sampling = sampling
		p.setReadAhead(!sampling)
	}
}

// stop ends the use of setReadAhead, so that the file can be closed.
func (p *pager) stop() {
	p.silence.Stop()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stopped = true
}
