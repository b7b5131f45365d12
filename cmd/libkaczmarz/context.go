//go:build cgo

package main

// #include "kaczmarz.h"
import "C"

import (
	"context"
	"math"
	"sync"
	"sync/atomic"
	"time"
)

// pollInterval is how often a request's cancel flag is read.
const pollInterval = 5 * time.Millisecond

// requestContext returns a context that ends with the request's timeout or its
// cancel flag. Once the CancelFunc returns, the flag is not read again.
func requestContext(request *C.kaczmarz_request) (context.Context, context.CancelFunc, error) {
	seconds, flag := float64(request.timeout), (*int32)(request.cancel)
	if seconds < 0 || math.IsNaN(seconds) {
		return nil, nil, refuseOption("timeout", "%g is out of range; it must be positive", seconds)
	}
	if flag == nil {
		ctx, cancel := withTimeout(seconds)
		return ctx, cancel, nil
	}
	if err := checkPointer("request.cancel", flag); err != nil {
		return nil, nil, err
	}
	ctx, cancel := withTimeout(seconds)
	w := &flagWatch{flag: flag, cancel: cancel}
	w.poll()
	return ctx, w.stop, nil
}

// withTimeout sets no deadline for 0 seconds, or for more than a Duration holds.
func withTimeout(seconds float64) (context.Context, context.CancelFunc) {
	if nanoseconds := seconds * float64(time.Second); nanoseconds > 0 && nanoseconds < math.MaxInt64 {
		return context.WithTimeout(context.Background(), time.Duration(nanoseconds))
	}
	return context.WithCancel(context.Background())
}

// flagWatch cancels a context when a flag is set. It runs on a timer, so that a
// short solve starts no goroutine.
type flagWatch struct {
	cancel context.CancelFunc

	mu    sync.Mutex
	flag  *int32 // nil once stopped
	timer *time.Timer
}

func (w *flagWatch) poll() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.flag == nil || atomic.LoadInt32(w.flag) != 0 {
		w.cancel()
		return
	}
	w.timer = time.AfterFunc(pollInterval, w.poll)
}

func (w *flagWatch) stop() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.timer != nil {
		w.timer.Stop()
	}
	w.flag = nil
	w.cancel()
}
