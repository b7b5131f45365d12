package team

import (
	"context"
	"sync/atomic"
	"time"
)

// A pass that is cut off leaves nothing of use, and no numerical code could go on
// from it. So a halt unwinds the stack to the one place that can report it.

type unwinding struct{ cause error }

type halt struct {
	cause atomic.Pointer[error]
	done  chan struct{}
}

// Alone calls work, from a block of a job, with a team of one that halts with t.
func (t *Team) Alone(work func(*Team)) {
	_ = Catch(func() { work(&Team{size: 1, halt: t.halt}) }) // t's own Run unwinds for the same cause
}

// Halt ends the team's work for good. Any goroutine may call it; the first cause
// counts.
func (t *Team) Halt(cause error) {
	if t.halt.cause.CompareAndSwap(nil, &cause) {
		close(t.halt.done)
	}
}

// Await returns once done is closed, or unwinds to Catch at a Halt.
func (t *Team) Await(done <-chan struct{}) {
	select {
	case <-done:
	case <-t.halt.done:
		t.Check()
	}
}

// Halted tells a block that lasts more than a few milliseconds to return early.
func (t *Team) Halted() bool { return t.halt.cause.Load() != nil }

// Check unwinds to Catch after a Halt. It is for the team's caller, outside Run.
func (t *Team) Check() {
	if cause := t.halt.cause.Load(); cause != nil {
		panic(unwinding{*cause})
	}
}

// Fail is Halt and then Check.
func (t *Team) Fail(cause error) {
	t.Halt(cause)
	t.Check()
}

// Catch calls work, and returns the cause of the halt that unwound it, if any.
func Catch(work func()) (cause error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case unwinding:
			cause = p.cause
		default:
			panic(p)
		}
	}()
	work()
	return nil
}

// grace lets work that notices the end of its context finish a short closing pass.
const grace = 25 * time.Millisecond

// Heed halts the team, with the context's error, soon after the context ends. The
// function that it returns ends the watch.
func (t *Team) Heed(ctx context.Context) (stop func() bool) {
	return context.AfterFunc(ctx, func() { time.AfterFunc(grace, func() { t.Halt(ctx.Err()) }) })
}
