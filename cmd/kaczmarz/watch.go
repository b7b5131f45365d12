package main

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"sync"
	"time"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/history"
	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/progress"
	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/units"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// watcher passes a solver's progress to the bar and the history.
type watcher struct {
	goal    goal
	columns int
	mixed   bool             // several columns run at once, and their reports cannot be told apart
	history *history.History // nil unless it is wanted

	mu          sync.Mutex
	column      int
	began       time.Time
	last, stage history.Point // stage is the last point before the running method
}

// goal holds the limits at which a solve ends, or 0 for those that it lacks.
type goal struct {
	residual, noise, error float64 // all relative
	iterations             int
	time                   time.Duration
}

func newWatcher[T matrix.Scalar](r *request, p *problem[T], opts *solvers.Options[T]) *watcher {
	w := &watcher{columns: len(p.bs), began: time.Now()}
	if r.history != "" || r.plot != "" {
		w.history = &history.History{
			Title: r.title(), Curves: make([]history.Curve, w.columns), HasError: p.exact != nil,
		}
	}
	w.mixed = w.columns > 1 && w.history == nil && len(p.starts) <= 1 && !r.choosesTau()

	w.goal = goal{error: opts.ErrorTol, iterations: opts.MaxIter, time: r.timeout}
	if !opts.RunToLimit && opts.ErrorTol == 0 {
		w.goal.residual = cmp.Or(opts.Tol, defaultTolerance[T]())
	}
	if opts.Noise > 0 {
		w.goal.noise = opts.Noise / kernel.Norm(p.bs[0])
	}
	return w
}

// title heads a chart.
func (r *request) title() string { return printable(filepath.Base(displayName(r.a))) }

// defaultTolerance is that of solvers.Options.Tol. It only scales the bar.
func defaultTolerance[T matrix.Scalar]() float64 {
	if number.IsSingle[T]() {
		return 1e-5
	}
	return 1e-8
}

// begin announces the solve of a column.
func (w *watcher) begin(column int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.column, w.began, w.last, w.stage = column, time.Now(), history.Point{}, history.Point{}
}

func (w *watcher) observe(p solvers.Progress) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if p.Method != w.last.Method {
		w.stage = w.last
	}
	w.last = history.Point{Progress: p, Seconds: time.Since(w.began).Seconds()}
	if w.history != nil {
		w.history.Curves[w.column].Add(w.last)
	}
}

func (w *watcher) frame(elapsed time.Duration) progress.Frame {
	w.mu.Lock()
	defer w.mu.Unlock()
	clock := elapsed.Truncate(time.Second).String()
	if w.last.Method == "" {
		return progress.Frame{Label: "setting up", Fraction: progress.Unknown, Detail: clock}
	}
	f := progress.Frame{Label: string(w.last.Method), Detail: fmt.Sprintf("residual %.2e  ", w.last.Residual)}
	if w.mixed {
		f.Label, f.Fraction, f.Detail = units.Counted(w.columns, "column"), progress.Unknown, f.Detail+clock
		return f
	}
	if w.columns > 1 {
		f.Label += fmt.Sprintf(" %d/%d", w.column+1, w.columns)
	}
	f.Fraction = w.goal.fraction(w.last.Progress, elapsed)
	f.Detail += units.Rough(float64(w.last.Iterations)) + " it  "
	if seconds := w.last.Seconds - w.stage.Seconds; seconds > 0 {
		f.Detail += units.Rough(float64(w.last.Iterations-w.stage.Iterations)/seconds) + " it/s  "
	}
	f.Detail += clock
	return f
}

// fraction returns how far the solve is towards the nearest of its ends. It
// counts residuals and errors in digits, which linear convergence gains evenly.
func (g goal) fraction(p solvers.Progress, elapsed time.Duration) float64 {
	fraction := float64(progress.Unknown)
	reach := func(done, total float64) {
		if total > 0 && !math.IsInf(total, 1) && !math.IsNaN(done) {
			fraction = max(fraction, done/total, 0)
		}
	}
	reach(-math.Log(p.Residual), -math.Log(max(g.residual, g.noise)))
	reach(-math.Log(p.Error), -math.Log(g.error))
	reach(float64(p.Iterations), float64(g.iterations))
	reach(elapsed.Seconds(), g.time.Seconds())
	return fraction
}
