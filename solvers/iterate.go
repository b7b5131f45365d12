package solvers

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// iteration is a row or column method, as the loop that stops it sees it.
type iteration struct {
	// advance takes from 1 to limit steps. It stops early once the iterate may
	// have travelled as far as reach.
	advance func(limit int, reach float64) stride
	// check recomputes the stopping tests and run.residual from x. If the solve
	// cannot end there, it may judge by a sample.
	check       func(final bool) verdict
	checkIsFree bool // so it follows every step

	window    int     // steps whose sizes are averaged into one signal
	sweep     int     // steps in which every row has had its chance
	stepBytes float64 // the cost of a step
	cause     string  // why the method may stall

	// patience, if set, is how many steps the signal may take to fall by √2,
	// after so many steps. It replaces the usual test for a stall.
	patience func(steps int) int
}

// stride describes some steps.
type stride struct {
	steps   int
	squares float64 // Σ c² for the rows stepped on
	travel  float64 // at least the length of the iterate's path; see run.travel
}

// singly returns the advance of a method that takes one step at a time. A step
// returns its row's c, and how far the iterate moved.
func singly(step func() (c, moved float64)) func(int, float64) stride {
	return func(limit int, reach float64) (s stride) {
		for {
			c, moved := step()
			s = stride{s.steps + 1, s.squares + c*c, s.travel + moved}
			if s.steps == limit || s.travel >= reach {
				return s
			}
		}
	}
}

// verdict is the outcome of a stopping test.
type verdict struct {
	// excess is the factor by which the residual must still fall; the test
	// holds, with the status, if it is at most 1.
	excess float64
	status Status
}

// or returns the test that is nearer to holding, and v if both hold.
func (v verdict) or(other verdict) verdict {
	if v.excess > 1 && other.excess < v.excess {
		return other
	}
	return v
}

// withNoise adds the stop at the noise level.
func (r *run[T]) withNoise(v verdict) verdict {
	if r.noise == 0 {
		return v
	}
	return v.or(verdict{r.residual / r.noise, Converged})
}

// schedule decides when to pay for a check. The sizes of the steps are a free
// signal that falls with the residual, so a check is due when the signal has
// fallen by the excess of the last one. In case it misleads, checks also come at
// growing intervals.
type schedule struct {
	signal, squares float64
	steps           int // in squares

	anchor, excess, residual float64 // the signal at the last check, and its findings
	earliest, latest, gap    int     // in iterations
}

// observe adds steps, and reports whether they complete a window.
func (s *schedule) observe(st stride, window int) bool {
	s.squares, s.steps = s.squares+st.squares, s.steps+st.steps
	if s.steps < window {
		return false
	}
	s.signal, s.squares, s.steps = math.Sqrt(s.squares/float64(s.steps)), 0, 0
	if s.anchor == 0 {
		s.anchor = s.signal
	}
	return true
}

func (s *schedule) due(iterations int) bool {
	return iterations >= s.latest || iterations >= s.earliest && (s.signal == 0 || s.signal*s.excess <= s.anchor)
}

// checked plans the next check, at most interval steps on. The least distance
// doubles, which bounds the checks that a noisy signal can waste.
func (s *schedule) checked(iterations, interval int, excess, residual float64) {
	s.anchor, s.excess, s.residual = s.signal, excess, residual
	s.gap = min(2*s.gap+1, interval)
	s.earliest, s.latest = iterations+s.gap/2, iterations+interval
}

// estimate returns the residual that the signal suggests.
func (s *schedule) estimate() float64 {
	if s.anchor == 0 || s.signal == 0 {
		return s.residual
	}
	return s.residual * s.signal / s.anchor
}

// pace tells when the best excess falls too slowly to reach 1 within the limit.
// Kaczmarz methods only slow down, so the rate of the latest doubling of the
// step count flatters the future.
type pace struct {
	best, before float64
	since        int
}

func (p *pace) hopeless(excess float64, steps, warmUp, stepsLeft int) bool {
	if p.best == 0 || excess < p.best {
		p.best = excess
	}
	if steps < max(2*p.since, warmUp) {
		return false
	}
	rate := math.Log(p.before/p.best) / float64(steps-p.since)
	hopeless := p.since > 0 && !(2*rate*float64(stepsLeft) >= math.Log(p.best))
	p.before, p.since = p.best, steps
	return hopeless
}

// iterate runs a row or column method until a test holds or it must stop short.
func (r *run[T]) iterate(it iteration) (Status, error) {
	span := float64(max(it.sweep, min(r.m, r.n)))
	start, limit := r.iterations, r.limit(1e4*span+1e6)
	warmUp := int(min(10*span+1000, math.MaxInt/4))
	if it.checkIsFree { // and a step is a pass
		limit, warmUp = r.limit(1e5), 1000
	}
	passSteps := int(min(r.op.RowBytes()*float64(r.m)/it.stepBytes, span)) + 1
	plan := schedule{excess: math.Inf(1), residual: r.reference, latest: start + 8*passSteps}
	if r.Tol > 0 || r.noise > 0 {
		plan.excess = 1 / max(r.Tol, ratio(r.noise, r.reference))
	}
	if r.reference == 0 || r.noise > 0 || kernel.Norm(r.x) > 0 {
		plan.latest = start
	}
	var progress pace
	halved, halvedAt := math.Inf(1), start
	errorExcess, reach := r.errorExcess()

	// end stops short, unless a closing check shows that there is no need.
	end := func(short func() (Status, error)) (Status, error) {
		if v := it.check(true); !number.IsFinite(r.residual) {
			return r.overflow()
		} else if v.excess <= 1 {
			return v.status, nil
		}
		return short()
	}
	stall := func() (Status, error) { return r.stalled(it.cause) }

	for windowDone := true; ; {
		switch {
		case errorExcess < 1:
			return end(func() (Status, error) { return Converged, nil })
		case r.ctx.Err() != nil:
			return end(r.interruption)
		case r.iterations >= limit:
			return end(r.outOfIterations)
		case it.checkIsFree || windowDone && plan.due(r.iterations):
			v, steps := it.check(false), r.iterations-start
			if !number.IsFinite(r.residual) {
				return r.overflow()
			}
			if v.excess <= 1 {
				return v.status, nil
			}
			if it.patience == nil && r.MaxIter == 0 && !r.RunToLimit &&
				progress.hopeless(min(v.excess, errorExcess), steps, warmUp, limit-r.iterations) {
				return end(stall)
			}
			interval := max(8*passSteps, steps/4)
			if r.noise > 0 { // steps past the noise level make x worse
				interval = max(passSteps, steps/16)
			}
			plan.checked(r.iterations, interval, v.excess, r.residual)
		}

		r.report(plan.estimate(), it.stepBytes)
		room := min(it.window-plan.steps, limit-r.iterations)
		if r.Progress != nil {
			room = min(room, r.nextReport-r.iterations)
		}
		st := it.advance(room, reach)
		r.count(st.steps)
		r.longestStride = max(r.longestStride, st.travel)
		if !number.IsFinite(st.travel) {
			return r.overflow()
		}
		if reach -= st.travel; reach <= 0 {
			errorExcess, reach = r.errorExcess()
		}
		if windowDone = plan.observe(st, it.window); windowDone && it.patience != nil {
			if plan.signal < halved/math.Sqrt2 {
				halved, halvedAt = plan.signal, r.iterations
			} else if r.iterations-halvedAt > it.patience(r.iterations-start) && errorExcess >= 1 {
				return stall() // the next stage begins with a check
			}
		}
	}
}
