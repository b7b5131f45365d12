package auto

import (
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/errest"
	"github.com/kaczmarz/kaczmarz/solvers/internal/route"
)

// done is the step that ends a solve.
var done route.Step

// next returns the step that follows those seen. docs/architecture.md has it as a flowchart.
func next(s situation, seen observations) route.Step {
	last := seen.last(observation.attempted)
	probe, probed := seen.of(route.RowProbe{})
	switch s = s.after(seen); {
	case len(seen) == 0 && s.forced.Route != nil:
		return s.forced
	case last.cutOff():
		return done
	case s.Penalised():
		return withPenalty(s, last)
	case last.Form != route.AsGiven:
		return afterFactor(s, seen)
	case last.settled():
		return done
	case !last.attempted() && s.sweepsFirst():
		return route.Step{Route: route.Sweeps{Persistent: s.wantsSweeps}}
	case s.factorAtOnce():
		return withFactor(s, seen)
	case !probed && s.Fill.Entries == 0 && s.probesRows():
		return route.Step{Route: route.RowProbe{}}
	case probed && !probe.WellConditioned && s.factorPasses() <= hardPasses:
		return withFactor(s, seen)
	}
	return byIteration(s, seen, probe.WellConditioned)
}

const (
	// hardPasses is the least that LSMR takes on a matrix on which row steps are slow.
	hardPasses = 64
	// acceleration is how far the first steps of LSMR can understate its later rate, if the rows
	// have shown that A is well conditioned.
	acceleration = 2
	// slicedSteps of LSMR on a sliced copy take as long as the pass by which costs are counted.
	slicedSteps = 2
	// dearer is by how much a factor must exceed the budget at which LSMR gave way, for that to go on.
	dearer = 2
	// unequalRows is the spread of their norms from which small rows may be lost beside the others.
	unequalRows = 1e3
	// equalSparseColumns is route.EqualColumns for a sparse matrix, whose probe is long enough to repay a small gain.
	equalSparseColumns = 2
	// wideSpread is that of the columns from which a wide matrix is scaled, although that spreads
	// the singular values which equal √τ.
	wideSpread = 100
)

// sweepsFirst reports whether to begin with row steps.
func (s situation) sweepsFirst() bool {
	switch {
	case s.regression || !s.takes(route.Sweeps{}):
		return false
	case s.wantsSweeps || s.noVerify && s.A.Rows > s.Cols:
		return true
	}
	return s.SuitsRowSteps() && !s.ColumnMajor && !s.factorIsFree()
}

// factorIsFree reports whether a factor is at hand, or costs so little that the guarantee may as
// well rest on it. A tolerance of 0 asks for every iteration up to the limit, so do not factor.
func (s situation) factorIsFree() bool {
	return s.hasTol && s.mayFactor() && (s.factored || s.Goal.Guaranteed && s.cheap(s.factorPasses()))
}

// factorAtOnce adds the factors that beat iteration at its best.
func (s situation) factorAtOnce() bool {
	iteration := s.iterationPasses()
	if s.probesRows() {
		iteration += s.passes(route.RowProbe{})
	}
	return s.factorIsFree() || s.hasTol && s.factorPasses() <= iteration
}

// probesRows reports whether σ_min is wanted, for LSMR's bound or to tell that a factor will pay.
func (s situation) probesRows() bool {
	return s.Goal.Guaranteed && s.takes(route.RowProbe{}) && (s.factorPasses() <= hardPasses || !s.Ridge && !s.Bounded)
}

// mayNormaliseRows reports whether to try that. It changes a least-squares solution, so only an
// exact one will count.
func (s situation) mayNormaliseRows(spread float64) bool {
	return spread > unequalRows && !s.Ridge && !s.Fitted && !s.Bounded && !s.noisy
}

// byIteration goes on with LSMR or projected gradients, until they succeed or give way to a factor.
func byIteration(s situation, seen observations, wellConditioned bool) route.Step {
	last := seen.last(observation.attempted)
	lsmr, _ := last.Route.(route.LSMR)
	_, swept := last.Route.(route.Sweeps)
	switch again := last.Step; {
	case !last.attempted() || swept || last.Verdict == errest.Inconsistent:
		return firstIteration(s, seen, wellConditioned)
	case last.OverBudget && lsmr.Budget > 0 && (!s.mayFactor() || s.iterationBudget() > dearer*lsmr.Budget): // the analysis has shown more fill than was hoped for
		return s.resumed(again)
	case s.mayFactor():
		return withFactor(s, seen)
	case lsmr.ScaleColumns && last.Deficient && !last.succeeded(): // it had no basis of the null space, or too rough a one
		lsmr.ScaleColumns = false
		again.Route, again.Resume = lsmr, false
		return again
	case last.UnitRows && !last.succeeded():
		return firstIteration(s, seen, wellConditioned)
	case s.mayUseDoubleDouble(last) && !last.Deficient: // it cannot take back what rounding has put in a null space
		again.Resume, again.DoubleDouble = true, true
		return again
	}
	return done
}

// resumed returns a step of LSMR that goes on, within the cost of a factor as it is now known.
func (s situation) resumed(step route.Step) route.Step {
	lsmr, _ := step.Route.(route.LSMR)
	lsmr.Budget = s.iterationBudget()
	step.Route, step.Resume = lsmr, true
	return step
}

// iterationBudget is the cost of a factor in steps, or 0 if there is none.
func (s situation) iterationBudget() float64 {
	switch {
	case !s.mayFactor():
		return 0
	case s.A.Sparse > 0:
		return slicedSteps * s.factorPasses()
	}
	return s.factorPasses()
}

// firstIteration surveys A, and starts an iteration with the scaling that this calls for.
func firstIteration(s situation, seen observations, wellConditioned bool) route.Step {
	last := seen.last(observation.iterated)
	step := route.Step{Route: route.Survey{}, Resume: !last.Strayed && !last.UnitRows}
	survey, surveyed := seen.on(step).of(route.Survey{})
	if surveyed && s.mayNormaliseRows(survey.RowSpread) && !last.UnitRows {
		step.UnitRows = true
		survey, surveyed = seen.on(step).of(route.Survey{})
	}
	if !surveyed {
		return step
	}
	step.Resume = step.Resume && survey.Residual <= 1 // or else the row steps did harm
	budget := s.iterationBudget()
	if s.Bounded {
		step.Route = route.ProjectedGradient{Budget: budget}
		return step
	}
	// LSMR's early iterates are regularised only in the problem's own scale.
	equal := float64(route.EqualColumns)
	if s.A.Sparse > 0 && !s.Ridge && s.Goal.Guaranteed {
		equal = equalSparseColumns
	}
	scale := !s.noisy && survey.ColumnSpread > equal && (s.A.Rows >= s.Cols || survey.ColumnSpread > wideSpread && s.Ridge)
	if wellConditioned && (s.Ridge || !scale) {
		budget *= acceleration
	}
	step.Route = route.LSMR{ScaleColumns: scale, RowProbe: s.takes(route.RowProbe{}), Budget: budget}
	return step
}

// mayUseDoubleDouble reports whether an attempt should go on in that arithmetic.
func (s situation) mayUseDoubleDouble(last observation) bool {
	return last.Verdict.NeedsPrecision() && !last.DoubleDouble && s.in(last.Form).A.MatrixFree == 0
}

// afterFactor goes on with the factors. If a sparse one has failed and no dense one fits, LSMR runs as it
// would have without that route.
func afterFactor(s situation, seen observations) route.Step {
	step, iteration := withFactor(s, seen), seen.last(observation.iterated)
	_, isLSMR := iteration.Route.(route.LSMR)
	switch s.Fill = route.TooMuch; {
	case step != done || seen.last(observation.attempted).succeeded() || s.mayFactor() || !s.takes(route.Analyse{}):
		return step
	case !isLSMR:
		return firstIteration(s, seen, false)
	}
	step = s.resumed(iteration.Step)
	step.Resume = false // the factor may have moved x within a null space
	return step
}

// withFactor tries each form of A in turn, first with its rows as they are.
func withFactor(s situation, seen observations) route.Step {
	for _, form := range s.forms() {
		plain, normal := route.Step{Form: form}, route.Step{Form: form, UnitRows: true}
		if step := nextFactor(s, plain, seen.on(plain)); step != done {
			return step
		}
		last := seen.on(plain).last(observation.attempted)
		if s.mayNormaliseRows(last.RowSpread) && s.mayHaveLostRows(last) {
			if step := nextFactor(s, normal, seen.on(normal)); step != done {
				return step
			}
		}
		// The other forms would be no more exact than one that has rows.
		if last.attempted() && (s.in(form).A.MatrixFree == 0 || last.succeeded() || seen.last(observation.attempted).succeeded()) {
			break
		}
	}
	return done
}

// mayHaveLostRows reports whether rows that are small beside the others could explain an outcome:
// a stall, a deficient rank, or a residual that misses a given tolerance only in such rows.
func (s situation) mayHaveLostRows(o observation) bool {
	return o.Outcome.Stalled() || o.Deficient || o.Outcome.Status == drive.LeastSquares && !s.Goal.Guaranteed && o.Residual <= s.Tol
}

// nextFactor goes through the factors of one matrix, from the cheapest to the surest. An attempt
// that rounding has stopped goes on in double-double first.
func nextFactor(s situation, step route.Step, seen observations) route.Step {
	last, shape := seen.last(observation.attempted), s.in(step.Form)
	sample, sampled := seen.of(route.SampleSpectrum{})
	analysis, analysed := seen.of(route.Analyse{})
	shape.Fill = analysis.Fill
	switch again := last.Step; {
	case len(seen) > 0 && seen[0].unavailable:
		return done
	case s.mayUseDoubleDouble(last):
		again.Resume, again.DoubleDouble = true, true
		return again
	case last.succeeded() && last.Verdict != errest.RankUnclear || last.Verdict == errest.Inconsistent:
		return done
	case !analysed && shape.prefersSparse():
		step.Route = route.Analyse{}
		return step
	case !sampled && !shape.prefersSparse() && shape.samplesSpectrum(last):
		step.Route = route.SampleSpectrum{}
		return step
	}
	for _, r := range shape.factorRoutes(sample.Decay, last.HasBasis) {
		if _, tried := seen.of(r); !tried {
			step.Route, step.Exhaustive = r, s.tiny()
			step.DoubleDouble = s.tiny() && s.Goal.Guaranteed && shape.A.MatrixFree == 0
			return step
		}
	}
	return done
}

// factorRoutes lists those that suit the matrix and fit in memory, from the cheapest to the surest. The
// last factor may have had a basis of its null space.
func (s situation) factorRoutes(decay route.Decay, hadBasis bool) (routes []route.Route) {
	single, double, sketch := s.gramPasses(true), s.gramPasses(false), s.passes(route.Sketch{})
	// Single-precision data is tried that way whatever the decay; the factor gives up if it does not pay.
	singlePays := (s.SingleData || decay == route.Gentle || decay == 0 && s.triesSingleUnsampled()) && single < double
	for _, line := range []struct {
		route route.Route
		when  bool
	}{
		{route.SparseCholesky{}, s.prefersSparse()},
		{route.SparseCholesky{Basis: true}, s.prefersSparse() && !hadBasis},
		{route.DualCholesky{Single: true}, s.byRows() && s.SingleData && s.passes(route.DualCholesky{Single: true}) < s.passes(route.DualCholesky{})},
		{route.DualCholesky{}, s.byRows()},
		{route.Sketch{}, s.mayChoose() && (sketch < double || decay == route.Steep) && !(singlePays && single < sketch)},
		{route.Cholesky{Single: true}, s.mayChoose() && singlePays},
		{route.ActiveSet{Single: true}, s.mayChoose() && singlePays},
		{route.Cholesky{}, !s.byRows() || s.affordable(route.Cholesky{})},
		{route.ActiveSet{}, true},
		{route.DualCholesky{}, s.Ridge && s.affordable(route.DualCholesky{})}, // a tiny τ does not enter its condition
	} {
		if line.when && s.takes(line.route) {
			routes = append(routes, line.route)
		}
	}
	return routes
}

// byRows reports whether to factor AAᴴ. That of AᴴA judges the rank by the columns, and so is
// better if it is cheap.
func (s situation) byRows() bool {
	return s.takes(route.DualCholesky{}) && !s.cheap(s.gramPasses(false))
}

// mayChoose reports whether the ways to factor AᴴA still differ in cost.
func (s situation) mayChoose() bool { return !s.byRows() && !s.gramIsFree }

const (
	// schurGrams is the cost, in Gram matrices, of settling half of the columns from A itself.
	schurGrams = 3
	// steepChance is a generous guess at how often that is needed.
	steepChance = 0.25
	// singleRisk is a guess at how often data in double precision is too ill-conditioned for a factor in single.
	singleRisk = 0.25
)

// triesSingleUnsampled reports whether to try a factor in single precision on data in double with nothing known of
// the spectrum: if that is likely to pay, and a sample would cost more than the failures that it spares.
func (s situation) triesSingleUnsampled() bool {
	single, sure := s.gramPasses(true), min(s.gramPasses(false), s.passes(route.Sketch{}))
	return !s.SingleData && single < (1-singleRisk)*sure && (1-singleRisk)*s.passes(route.SampleSpectrum{}) > singleRisk*single
}

// samplesSpectrum reports whether its decay could change the choice by more than the sample costs, after the last attempt.
func (s situation) samplesSpectrum(last observation) bool {
	double, sketch, sample := s.gramPasses(false), s.passes(route.Sketch{}), s.passes(route.SampleSpectrum{})
	steep := double + schurGrams*route.Cholesky{}.Cost(s.Shape).Gram
	forSketch := sketch >= double && sample < steepChance*(steep-sketch)
	forSingle := !s.SingleData && sample < (1-singleRisk)*(min(double, sketch)-s.gramPasses(true))
	switch {
	case !s.mayChoose() || !s.takes(route.SampleSpectrum{}):
		return false
	case s.triesSingleUnsampled():
		return forSketch && last.Route == route.Cholesky{Single: true}
	}
	return !last.attempted() && (forSketch || forSingle)
}

// withPenalty gives L1 the Gram matrix if that fits: at once if it is cheap, and otherwise when
// gradient steps have cost as much.
func withPenalty(s situation, last observation) route.Step {
	gram := s.passes(route.CoordinateDescent{})
	step := route.Step{Route: route.CoordinateDescent{}, Form: route.InDouble, Resume: true}
	switch fits := s.takes(step.Route); {
	case last.succeeded() || last.Route == step.Route || last.attempted() && !fits:
		return done
	case !fits:
		step.Route = route.ProximalGradient{}
	case !last.attempted() && gram > s.passes(route.ProximalGradient{}) && !s.cheap(gram):
		step.Route = route.ProximalGradient{Budget: gram}
	}
	return step
}

// sharesFactor reports whether so many right-hand sides should share a factor, and whether also
// their passes. An operator's products serve one vector at a time, and its guarantee needs the
// care of a single solve.
func (s situation) sharesFactor(count int) (factor, passes bool) {
	factor = !s.wantsSweeps && s.hasTol && s.mayFactor() && !s.Bounded && !s.tiny() &&
		(s.factored || s.factorPasses() <= float64(count-1)*s.iterationPasses())
	byRows := s.byRows() || s.prefersSparse() && s.SparseByRows()
	return factor, factor && !byRows && (s.A.MatrixFree == 0 || !s.Goal.Guaranteed)
}
