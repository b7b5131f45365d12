package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// repeatWindow is how long a repeated signal counts as the first one.
// timeout(1), for one, signals the process and then its group.
const repeatWindow = 100 * time.Millisecond

// interruptible returns a context that the first Ctrl-C or SIGTERM cancels; a
// second kills the process. Outside such a context there is nothing to save, so
// the first one kills.
func interruptible(parent context.Context) (ctx context.Context, stop func()) {
	ctx, stop = signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() { time.AfterFunc(repeatWindow, stop) })
	return ctx, stop
}
