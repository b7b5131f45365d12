package solvers

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/auto"
	"github.com/kaczmarz/kaczmarz/solvers/internal/crossval"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// defaultFolds is the usual compromise between the bias of few folds and the cost of many.
const defaultFolds = 5

func (compiled[T]) ridgeCV(ctx context.Context, a matrix.Matrix[T], b []T, taus []float64, opts *Options[T]) (*Result[T], error) {
	o := *cmp.Or(opts, new(Options[T]))
	if o.Group != nil {
		return nil, Refuse(o.Group, optionError("Group", "τ cannot be chosen over several processes; give one value"))
	}
	folds := o.Folds
	o.Folds, taus = 0, slices.Compact(slices.Sorted(slices.Values(taus)))
	s, err := prepare(a, true, 1, &o)
	for _, tau := range taus {
		if err == nil {
			_, err = prepare(a, true, tau, &o)
		}
	}
	if err != nil {
		return nil, err
	}
	m := s.settings.m
	if folds = cmp.Or(folds, min(defaultFolds, m)); folds < 2 || folds > m {
		return nil, optionError("Folds", "%d is out of range; it must be from 2 to the %d rows", folds, m)
	}
	if s.settings.allow(hasWeights) != nil {
		return nil, optionError("Method", "%s cannot hold rows out to choose τ; these can: %s", s.settings.Method, s.settings.methodsWith(hasWeights))
	}

	v := validation[T]{a: a, b: b, options: o, taus: taus, folds: crossval.Folds(m, folds, o.Seed)}
	s.settings.tau = 0
	_, halt := s.attend(ctx, team.Start(s.settings.Threads), s.request(b, nil), func(c call[T]) {
		w := c.wishes()
		if s.settings.Method != Auto || s.settings.given&(hasL1|hasTV) != 0 {
			w.FactorBytes = -1
		}
		v.taus, v.errors = auto.Path(c.problem, w, taus, v.folds)
	})
	if halt == nil && v.errors == nil {
		halt = v.byWarmStarts(ctx, s.settings.allow(hasStart) == nil)
	}
	if isInterruption(halt) { // this ends at once, with the status to report
		return Ridge(ctx, a, b, append(v.taus, 1)[len(v.taus)/2], &o)
	} else if halt != nil {
		return nil, halt
	}
	path := v.path()
	best := slices.MinFunc(path, func(p, q PathPoint) int { return cmp.Compare(p.Error, q.Error) })
	res, err := Ridge(ctx, a, b, best.Tau, &o)
	if res != nil {
		res.Path = path
	}
	return res, err
}

// validation is that of each τ on each fold.
type validation[T matrix.Scalar] struct {
	a       matrix.Matrix[T]
	b       []T
	options Options[T]
	taus    []float64
	folds   [][]int32
	errors  [][]float64 // by fold and then τ: the weighted norm of the fold's residuals
}

func (v *validation[T]) weight(i int32) float64 {
	if len(v.options.Weights) == 0 {
		return 1
	}
	return v.options.Weights[i]
}

// pathTol is enough to compare errors that the choice of folds moves by percents.
const pathTol = 1e-5

// byWarmStarts gives each fold a weight of 0 in turn, and goes down from the largest τ.
func (v *validation[T]) byWarmStarts(ctx context.Context, takesStart bool) error {
	for _, fold := range v.folds {
		o := v.options
		o.Weights, o.Progress = make([]float64, len(v.b)), nil
		if !o.RunToLimit && o.ErrorTol == 0 {
			o.Tol = max(o.Tol, pathTol)
		}
		for i := range o.Weights {
			if _, held := slices.BinarySearch(fold, int32(i)); !held {
				o.Weights[i] = v.weight(int32(i))
			}
		}
		norms := make([]float64, len(v.taus))
		for k, tau := range slices.Backward(v.taus) {
			res, err := Ridge(ctx, v.a, v.b, tau, &o)
			if res == nil || isInterruption(err) {
				return err
			}
			fit, err := matrix.Mul(v.a, res.X)
			if err != nil {
				return fmt.Errorf("%w: %w", ErrInput, err)
			}
			for _, i := range fold {
				norms[k] = math.Hypot(norms[k], math.Sqrt(v.weight(i))*number.Abs(v.b[i]-fit[i]-res.Intercept))
			}
			if takesStart {
				o.X0 = res.X
			}
		}
		v.errors = append(v.errors, norms)
	}
	return nil
}

// path pools the folds.
func (v *validation[T]) path() []PathPoint {
	path, weights, total := make([]PathPoint, len(v.taus)), make([]float64, len(v.folds)), 0.0
	for f, fold := range v.folds {
		for _, i := range fold {
			weights[f] += v.weight(i)
		}
		total += weights[f]
	}
	for k, tau := range v.taus {
		point := PathPoint{Tau: tau}
		for _, norms := range v.errors {
			point.Error += norms[k] * norms[k] / total
		}
		for f, norms := range v.errors {
			deviation := vec.Ratio(norms[k]*norms[k], weights[f]) - point.Error
			point.StdErr = math.Hypot(point.StdErr, deviation*math.Sqrt(weights[f]/total/float64(len(v.folds)-1)))
		}
		path[k] = point
	}
	return path
}
