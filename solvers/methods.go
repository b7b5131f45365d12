package solvers

import (
	"cmp"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/auto"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/krylov"
	"github.com/kaczmarz/kaczmarz/solvers/internal/problem"
	"github.com/kaczmarz/kaczmarz/solvers/internal/prox"
	"github.com/kaczmarz/kaczmarz/solvers/internal/route"
	"github.com/kaczmarz/kaczmarz/solvers/internal/rule"
	"github.com/kaczmarz/kaczmarz/solvers/internal/stop"
)

// method is an entry in the table of methods: what runs, and what it honours.
type method[T matrix.Scalar] struct {
	name    Method
	accepts feature
	run     func(*call[T]) drive.Outcome
	// many, if set, solves for several right-hand sides in shared passes. It leaves nil
	// those that need a solve of their own.
	many func(c *call[T], bs, lows [][]T) []*Result[T]
}

// feature is a set of options that only some methods honour, and of what a method
// asks of the problem.
type feature uint

const (
	hasNoise feature = 1 << iota
	hasNoVerify
	hasStart
	hasMin
	hasMax
	hasReal
	hasRelax
	hasOrder
	hasEta
	hasQ
	hasTheta
	hasPower
	hasEstimateNorms
	hasIntercept
	hasWeights
	hasQuantile
	hasL1
	hasTV

	zeroTau       // it solves a ridge problem with τ = 0
	usesColumns   // it needs a stored matrix
	isDual        // it iterates on y
	sweepsInOrder // right-hand sides can share its reads of A
	needsNoRows   // products with A are enough
	spreads       // the rows may lie on several processes

	hasPenalty  = hasL1 | hasTV
	hasBounds   = hasMin | hasMax | hasReal
	byGradients = hasStart | hasBounds | needsNoRows | spreads
	rowOptions  = hasNoise | hasNoVerify | hasStart | hasBounds | hasRelax
	fitOptions  = hasIntercept | hasWeights
	dualRule    = fitOptions | hasRelax | isDual
)

func solveMethods[T matrix.Scalar]() []method[T] {
	grk := following(func(c *call[T]) rule.Rule {
		c.steps.Expect(c.problem.M, c.loop.MaxIter, true)
		return rule.GRK(c.settings.theta, c.problem.RowSizes().Norms, &c.steps.Iterate.Rand)
	})
	return []method[T]{
		{Auto, rowOptions | hasOrder | byGradients, byDefault[T], autoMany[T]},
		{Cyclic, rowOptions | hasOrder | sweepsInOrder, planned(func(c *call[T]) drive.Plan {
			return c.steps.Cyclic(c.order(cmp.Or(c.settings.Order, OrderGiven)))
		}), nil},
		{RK, rowOptions, planned(func(c *call[T]) drive.Plan {
			rows := c.steps.Iterate.MeasureRows()
			plan := c.steps.Sweep(rule.RK(rows.Table(), &c.steps.Iterate.Rand), rows.Weights)
			plan.Cause = "rk seldom draws rows that are small beside the others; or " + plan.Cause
			return plan
		}), nil},
		{GRK, rowOptions, grk, nil},
		{RGRK, rowOptions | hasTheta, grk, nil},
		{RHK, rowOptions | hasPower, following(func(c *call[T]) rule.Rule {
			c.steps.Expect(c.problem.M, c.loop.MaxIter, false)
			return rule.RHK(c.settings.Power, c.problem.M, &c.steps.Iterate.Rand)
		}), nil},
		{PRK, rowOptions | spreads, following(func(c *call[T]) rule.Rule {
			c.steps.Expect(c.problem.M, c.loop.MaxIter, false)
			return rule.PRK()
		}), nil},
		{PRKS, rowOptions | hasEta | hasQ | spreads, following(func(c *call[T]) rule.Rule {
			p := c.problem
			c.steps.Expect(int(c.eta*float64(p.M)), c.loop.MaxIter, false)
			return rule.PRKS(c.eta, p.M, p.Deck(), rule.ZTest(p.RowSizes().Shares(), c.settings.Q, number.Epsilon[T]()), &c.steps.Iterate.Rand)
		}), nil},
		{REK, hasNoise | hasStart | hasRelax | usesColumns, planned(func(c *call[T]) drive.Plan { return c.steps.REK() }), nil},
		{Quantile, rowOptions&^hasNoVerify | hasQuantile, planned(func(c *call[T]) drive.Plan {
			return c.steps.Quantile(cmp.Or(c.settings.Quantile, 0.7))
		}), nil},
		{LSMR, hasNoise | byGradients, plainLSMR[T], nil},
	}
}

func ridgeMethods[T matrix.Scalar]() []method[T] {
	return []method[T]{
		{Auto, fitOptions | zeroTau | byGradients | hasPenalty, byDefault[T], autoMany[T]},
		{PRK, dualRule | hasEstimateNorms, planned(func(c *call[T]) drive.Plan { return c.steps.RidgePRK(c.settings.EstimateNorms) }), nil},
		{PRKS, dualRule | hasEstimateNorms | hasEta, planned(func(c *call[T]) drive.Plan {
			return c.steps.RidgePRKS(c.eta, c.settings.EstimateNorms)
		}), nil},
		{VRK, dualRule | hasOrder | hasBounds | hasL1 | sweepsInOrder, planned(func(c *call[T]) drive.Plan {
			return c.steps.VRK(c.order(c.settings.Order))
		}), nil},
		{VRGS, hasStart | hasRelax | usesColumns, planned(func(c *call[T]) drive.Plan { return c.steps.VRGS() }), nil},
		{VGRK, dualRule | hasTheta, planned(func(c *call[T]) drive.Plan { return c.steps.VGRK(c.settings.theta) }), nil},
		{AVGRK, dualRule | hasTheta, planned(func(c *call[T]) drive.Plan { return c.steps.AVGRK(c.settings.theta) }), nil},
		{LSMR, fitOptions | zeroTau | byGradients, plainLSMR[T], nil},
	}
}

// planned is a method of one stage.
func planned[T matrix.Scalar](plan func(*call[T]) drive.Plan) func(*call[T]) drive.Outcome {
	return func(c *call[T]) drive.Outcome { return c.loop.Run(plan(c)) }
}

// following is a method that steps on the rows of Ax = b that a rule picks.
func following[T matrix.Scalar](newRule func(*call[T]) rule.Rule) func(*call[T]) drive.Outcome {
	return planned(func(c *call[T]) drive.Plan { return c.steps.Follow(newRule(c)) })
}

// plainLSMR has no scaling and no factor. Projected gradients stand in for it under bounds,
// which it cannot keep.
func plainLSMR[T matrix.Scalar](c *call[T]) drive.Outcome {
	q := problem.NewLeastSquares(c.steps.Iterate)
	if c.answer.Findings = q.Findings(); c.problem.Given.Bounded() {
		c.loop.Begin(string(ProjectedGradient))
		return c.loop.Run(prox.Gradient(q))
	}
	test := stop.NewTolerance(stop.NewOptimality(q, false))
	lsmr := q.LSMR(nil, test)
	return c.loop.Run(drive.Plan{Stepper: lsmr, Criterion: test, Pace: q.Pace(), Quit: func(steps int, _ float64) bool {
		if lsmr.State().Steps >= krylov.FirstSteps {
			q.Expect(min(max(test.StepsLeft(lsmr.State()), float64(steps)), c.loop.StepsLeft()))
		}
		return false
	}})
}

// byDefault is the method Auto.
func byDefault[T matrix.Scalar](c *call[T]) drive.Outcome {
	return c.auto.Solve(c.loop, c.steps.Iterate, c.autoOptions(), &c.answer)
}

func (c *call[T]) autoOptions() auto.Options {
	o := c.settings
	return auto.Options{
		Rows:        route.RowOptions{Order: c.order(o.Order), Relax: o.Relax, NoVerify: o.NoVerify, Sampling: o.Sampling},
		OtherMethod: o.Method != Auto, Regression: o.ridge, WantsSweeps: o.given&(hasRelax|hasOrder) != 0, Factored: c.request.factored,
	}
}

// order returns the rows in an order, or nil for none.
func (c *call[T]) order(order Order) rule.Sequence {
	switch p := c.problem; order {
	case OrderGiven:
		return rule.Cyclic(p.M)
	case OrderSymmetric:
		return rule.Symmetric(p.M)
	case OrderShuffled:
		return rule.Shuffled(p.Deck(), &c.steps.Iterate.Rand)
	}
	return nil
}
