// Package team spreads the blocks of a job over a few goroutines, with so little
// delay that a job of ten microseconds gains.
package team

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Job is work in numbered blocks. Worker 0 is the caller of Run; no two blocks
// run on one worker at a time.
type Job interface {
	Do(block, worker int)
}

// busy counts the goroutines of all teams that are working or spinning. Teams of
// the default size keep it within GOMAXPROCS, so that solves which share a
// process take no processors from each other.
var busy atomic.Int32

// A helper with nothing to do looks for work spinRounds·spinLooks times, about
// 0.1 to 0.2 ms, and yields after each round. Then it sleeps.
const (
	spinRounds = 50
	spinLooks  = 2000
)

// Team is the caller and its helpers, which start when first needed.
type Team struct {
	size    int
	polite  bool // it takes idle processors only
	started int
	awake   atomic.Int32
	wake    chan struct{}
	stopped atomic.Bool
	exited  sync.WaitGroup
	guest   bool // its caller is already counted as busy
	halt    *halt
	aborted atomic.Pointer[abort] // the first on a helper

	job      Job
	_        [64]byte      // helpers spin on the next word
	open     atomic.Uint64 // the unclaimed blocks, lo<<32 | hi
	_        [64]byte
	finished atomic.Int32
	_        [64]byte

	beat       func() // see Pulse
	unreported int
}

// Start returns a team of up to size goroutines, or for 0 of the idle processors.
func Start(size int) *Team {
	t := StartWithin(size)
	t.guest = false
	busy.Add(1)
	return t
}

// StartWithin is Start for a caller that is doing a block of another team's job. It must not count that
// caller twice even for a moment, or a helper of the other team could find no room and go to sleep.
func StartWithin(size int) *Team {
	t := &Team{size: size, polite: size == 0, guest: true, halt: &halt{done: make(chan struct{})}}
	if t.polite {
		t.size = runtime.GOMAXPROCS(0)
	}
	return t
}

// Size returns a bound on the worker numbers.
func (t *Team) Size() int { return t.size }

// Stop returns when every helper has ended.
func (t *Team) Stop() {
	t.stopped.Store(true)
	if t.wake != nil {
		close(t.wake)
	}
	t.exited.Wait()
	if !t.guest {
		busy.Add(-1)
	}
}

// Run does blocks 0 to blocks-1 of job. The caller works too, and never waits
// for a helper that has not begun a block. After Halt it does not return, but
// unwinds to Catch. A panic or runtime.Goexit in any block halts the team, and
// continues on the caller once no block is running.
func (t *Team) Run(job Job, blocks int) {
	if blocks == 1 || t.size == 1 {
		for block := 0; block < blocks && !t.Halted(); block++ {
			job.Do(block, 0)
		}
	} else {
		t.share(job, blocks)
	}
	t.Check()
}

// Func is a Job made of a function. Unlike a struct that is kept, it allocates.
type Func func(block, worker int)

// Do calls f.
func (f Func) Do(block, worker int) { f(block, worker) }

func (t *Team) share(job Job, blocks int) {
	t.job = job
	t.finished.Store(0)
	t.open.Store(uint64(blocks))
	t.recruit(min(t.size, blocks) - 1)
	returned := false
	defer func() {
		if !returned {
			t.abandonBlock()
			t.work(0) // only counts the blocks that are left
		}
		for looks := 1; int(t.finished.Load()) < blocks; looks++ {
			if looks%spinLooks == 0 {
				runtime.Gosched()
			}
		}
		if a := t.aborted.Load(); a != nil {
			a.raise()
		}
	}()
	t.work(0)
	returned = true
}

// hasRoom reports whether the team may keep so many more goroutines busy.
func (t *Team) hasRoom(more int) bool { return !t.polite || int(busy.Load())+more <= t.size }

// recruit wakes or starts helpers until want are awake.
func (t *Team) recruit(want int) {
	for int(t.awake.Load()) < want && t.hasRoom(1) {
		busy.Add(1)
		if t.wake == nil {
			t.wake = make(chan struct{}, t.size)
		}
		if int(t.awake.Add(1)) > t.started {
			t.started++
			worker := t.started
			t.exited.Go(func() { t.serve(worker) })
		}
		t.wake <- struct{}{}
	}
}

func (t *Team) help(worker int) {
	for range t.wake {
		for idle := 0; idle < spinRounds && !t.stopped.Load() && t.hasRoom(0); idle++ {
			for range spinLooks {
				if t.work(worker) {
					idle = 0
					break
				}
			}
			if idle > 0 {
				runtime.Gosched()
			}
		}
		t.awake.Add(-1)
		busy.Add(-1)
	}
}

// work does blocks until none is open, and reports whether it did any. The
// caller takes them from the front and helpers from the back, so that a block
// tends to stay in one processor's cache from job to job.
func (t *Team) work(worker int) (worked bool) {
	for {
		open := t.open.Load()
		lo, hi := open>>32, open&(1<<32-1)
		if lo >= hi {
			return worked
		}
		block, rest := lo, open+1<<32
		if worker > 0 {
			block, rest = hi-1, open-1
		}
		if t.open.CompareAndSwap(open, rest) {
			if !t.Halted() {
				t.job.Do(int(block), worker)
			}
			t.finished.Add(1)
			worked = true
		}
	}
}
