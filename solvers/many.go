package solvers

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/lowpart"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/drive"
	"github.com/kaczmarz/kaczmarz/solvers/internal/ranks"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

func (s *prepared[T]) solveMany(ctx context.Context, bs [][]T) ([]*Result[T], error) {
	if size := s.batchSize(); min(size, len(bs)) > 1 {
		return s.solveInBatches(ctx, bs, size)
	}
	results, errs := make([]*Result[T], len(bs)), make([]error, len(bs))
	broken := s.solveTogether(ctx, bs, results)
	open := slices.DeleteFunc(vec.Count(len(bs)), func(k int32) bool { return results[k] != nil })
	threads, factored := s.settings.Threads, s.auto.Factored()
	solve := func(ctx context.Context, k int32, t *team.Team) {
		r := s.request(bs[k], s.settings.X0)
		r.factored, r.more = factored, k != open[len(open)-1]
		results[k], errs[k] = s.solve(ctx, t, r)
	}

	if s.settings.Group != nil || s.settings.kind == productsOnly { // these are called on the caller's goroutine
		for _, k := range open {
			if errs[k] = broken; broken == nil {
				if solve(ctx, k, team.Start(threads)); errors.Is(errs[k], ranks.ErrBroken) || errors.Is(errs[k], ranks.ErrPanicked) {
					broken = errs[k]
				}
			}
		}
	} else {
		each := threads / max(len(open), 1)
		if threads > 0 || len(open) >= runtime.GOMAXPROCS(0) {
			each = max(each, 1)
		}
		t := team.Start(threads)
		defer t.Stop()
		runSolves(ctx, t, len(open), func(ctx context.Context, l int) { solve(ctx, open[l], team.StartWithin(each)) })
	}
	return results, joinNumbered(errs)
}

// runSolves spreads count solves over t. A panic in one cancels the others, which it has to wait for.
func runSolves(ctx context.Context, t *team.Team, count int, solve func(ctx context.Context, k int)) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	t.Run(team.Func(func(k, _ int) { team.Guard(func() { solve(ctx, k) }, cancel) }), count)
}

// joinNumbered joins the errors of the right-hand sides, each with its number.
func joinNumbered(errs []error) error {
	for k, err := range errs {
		if err != nil {
			errs[k] = fmt.Errorf("right-hand side %d: %w", k+1, err)
		}
	}
	return errors.Join(errs...)
}

// solveTogether fills in the results that the method can find in shared passes. Whatever
// goes wrong, the single solves will meet and report; but a group cannot go on to those
// after a failure, which it returns.
func (s *prepared[T]) solveTogether(ctx context.Context, sides [][]T, results []*Result[T]) error {
	o := &s.settings
	if o.Group == nil && (o.method.many == nil || len(sides) < 2) {
		return nil
	}
	isSound := func(b []T) bool { return s.request(b, o.X0).invalid == nil }
	first := s.request(make([]T, o.m), o.X0)
	if sound := slices.IndexFunc(sides, isSound); sound >= 0 {
		first = s.request(sides[sound], o.X0)
	} else if o.Group == nil {
		return nil
	}
	first.count = len(sides)
	var list []int32
	var found []*Result[T]
	_, halt := s.withCall(ctx, team.Start(o.Threads), first, func(c *call[T]) {
		// The first pass finds a NaN at no cost, but an operator must not be given one.
		invalid := make([]float64, len(sides))
		for k, b := range sides {
			if len(b) != o.m || c.problem.Whole.MatrixFree > 0 && !isSound(b) {
				invalid[k] = 1
			}
		}
		ranks.Sum(c.problem.Group, 0, invalid)
		var bs, lows [][]T
		for k, b := range sides {
			if invalid[k] == 0 {
				list, bs, lows = append(list, int32(k)), append(bs, b), append(lows, lowpart.Of(ctx, b))
			}
		}
		if o.method.many != nil && len(bs) >= 2 {
			found = o.method.many(c, bs, lows)
		}
	})
	if halt != nil && o.Group != nil && !isInterruption(halt) {
		return halt
	} else if halt != nil {
		return nil
	}
	for l, res := range found {
		results[list[l]] = res
	}
	more := slices.Contains(results, nil)
	for _, res := range found {
		s.reportEnd(res, more)
	}
	return nil
}

// autoMany is the method.many of Auto.
func autoMany[T matrix.Scalar](c *call[T], bs, lows [][]T) []*Result[T] {
	o, results := c.settings, make([]*Result[T], len(bs))
	if len(o.Exact) > 0 || o.NoVerify {
		return results
	}
	for k, s := range c.auto.Many(c.loop, c.steps.Iterate, c.autoOptions(), bs, lows) {
		if s.Answer.X != nil && (o.MaxIter == 0 || s.Steps <= o.MaxIter) {
			results[k] = o.newResult(s.Answer, s.Status, vec.Ratio(s.Answer.Residual, s.Norm), []drive.Stage{{Name: c.loop.Stages[0].Name, Iterations: s.Steps}})
		}
	}
	return results
}
