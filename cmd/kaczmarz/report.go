package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// report is what solve and ridge say about a run. Its exported fields are the
// JSON object, and the others serve the readable summary.
type report struct {
	outcome               // of the worst column
	Backend     string    `json:"backend"`
	Rows        int       `json:"rows"`
	Cols        int       `json:"cols"`
	Type        string    `json:"type"`
	Seconds     float64   `json:"seconds"`
	Noise       float64   `json:"noise,omitempty"`
	Reason      string    `json:"reason,omitempty"`
	Notes       []string  `json:"notes,omitempty"`
	DroppedRows int       `json:"dropped_rows,omitempty"`
	Columns     []outcome `json:"columns,omitempty"` // nil for a single one

	request    *request
	layout     layout
	bSource    string
	elapsed    time.Duration
	shortfall  error
	written    []string
	noiseLevel float64 // the relative residual at which the solve was to stop, or 0
}

// outcome is the result for one right-hand side.
type outcome struct {
	Method        solvers.Method `json:"method"`
	Stages        []stage        `json:"stages"`
	Iterations    int            `json:"iterations"`
	Status        solvers.Status `json:"status"`
	Residual      scalar         `json:"residual"`
	Error         *scalar        `json:"error,omitempty"`
	Intercept     *scalar        `json:"intercept,omitempty"`
	ErrorEstimate *scalar        `json:"error_estimate,omitempty"`
	Rank          *int           `json:"rank,omitempty"`
	Constant      []int          `json:"constant_columns,omitempty"` // from 1
	Dependent     []int          `json:"dependent_columns,omitempty"`
	SetAside      *int           `json:"set_aside,omitempty"`
	Eta           float64        `json:"eta,omitempty"`
	Nonzeros      *int           `json:"nonzeros,omitempty"`
	Tau           *float64       `json:"tau,omitempty"`
	Path          []pathPoint    `json:"path,omitempty"`
	Warnings      []string       `json:"warnings,omitempty"`
	Coefficients  []coefficient  `json:"coefficients,omitempty"`

	name string
	head []scalar // the first values of x
}

type stage struct {
	Method     solvers.Method `json:"method"`
	Iterations int            `json:"iterations"`
}

type pathPoint struct {
	Tau    float64 `json:"tau"`
	Error  scalar  `json:"error"`
	StdErr scalar  `json:"std_err"`
}

type coefficient struct {
	Name  string `json:"name"`
	Value scalar `json:"value"`
}

// headLength is the most unnamed values of x that a summary shows.
const headLength = 6

func newReport[T matrix.Scalar](r *request, p *problem[T], s *solution[T]) *report {
	l := layoutOf(p.a)
	rep := &report{
		Rows: l.Rows, Cols: l.Cols, Type: l.Type, Seconds: s.elapsed.Seconds(), Noise: p.noise,
		Notes: p.notes, DroppedRows: p.droppedRows,
		request: r, layout: l, bSource: p.bSource, elapsed: s.elapsed, shortfall: s.shortfall, noiseLevel: s.noiseLevel,
	}
	rep.Backend, _ = kernel.Backend() // no command runs under a refused one
	if s.shortfall != nil {
		rep.Reason = reason(s.shortfall)
	}
	outcomes := make([]outcome, len(s.results))
	for k, name := range solutionNames(p) {
		outcomes[k] = newOutcome(r, p, s.results[k])
		o := &outcomes[k]
		o.name, o.Warnings = name, o.warnings(l.isSingle(), o.isSolved() || errors.Is(s.shortfall, solvers.ErrStalled))
	}
	if rep.outcome = slices.MaxFunc(outcomes, worse); len(outcomes) > 1 {
		rep.Columns = outcomes
	}
	return rep
}

func newOutcome[T matrix.Scalar](r *request, p *problem[T], result *solvers.Result[T]) outcome {
	o := outcome{
		Method: result.Method, Stages: []stage{}, Iterations: result.Iterations,
		Status: result.Status, Residual: scalarOf(result.Residual), Eta: result.Eta,
		Constant: fromOne(result.Constant), Dependent: fromOne(result.Dependent),
	}
	for _, s := range result.Stages {
		o.Stages = append(o.Stages, stage(s))
	}
	if p.exact != nil {
		o.Error = new(scalarOf(result.Error))
	}
	if r.intercept {
		o.Intercept = new(scalarOf(result.Intercept))
	}
	if result.ErrorEstimate != 0 {
		o.ErrorEstimate = new(scalarOf(result.ErrorEstimate))
	}
	if result.Rank >= 0 {
		o.Rank = &result.Rank
	}
	if r.method == solvers.Quantile {
		o.SetAside = &result.SetAside
	}
	if r.l1 != 0 {
		o.Nonzeros = new(len(slices.DeleteFunc(slices.Clone(result.X), func(v T) bool { return v == 0 })))
	}
	if r.ridge {
		o.Tau = &result.Tau
	}
	for _, at := range result.Path {
		o.Path = append(o.Path, pathPoint{at.Tau, scalarOf(at.Error), scalarOf(at.StdErr)})
	}

	element := func(j int) scalar {
		v := scalarOf(result.X[j])
		v.complex = v.complex && !r.wantsRealX()
		return v
	}
	for j, name := range p.xNames {
		o.Coefficients = append(o.Coefficients, coefficient{name, element(j)})
	}
	for j := range min(len(result.X), headLength) {
		o.head = append(o.head, element(j))
	}
	return o
}

func fromOne(columns []int) (numbers []int) {
	for _, j := range columns {
		numbers = append(numbers, j+1)
	}
	return numbers
}

func (o *outcome) isSolved() bool {
	return slices.Index(bestToWorst, o.Status) <= slices.Index(bestToWorst, solvers.LeastSquares)
}

// bestToWorst orders the statuses.
var bestToWorst = []solvers.Status{
	solvers.Converged, solvers.Estimated, solvers.LeastSquares, solvers.MaxIterations, solvers.Timeout, solvers.Interrupted,
}

func worse(a, b outcome) int {
	return cmp.Or(
		cmp.Compare(slices.Index(bestToWorst, a.Status), slices.Index(bestToWorst, b.Status)),
		cmp.Compare(a.Residual.re, b.Residual.re))
}

// scalar is a value of any element type.
type scalar struct {
	re, im  float64
	complex bool
}

func scalarOf[T matrix.Scalar](v T) scalar {
	re, im := number.Parts(v)
	return scalar{re, im, number.IsComplex[T]()}
}

// MarshalJSON writes a number, [re, im], or null for what JSON cannot hold.
func (s scalar) MarshalJSON() ([]byte, error) {
	switch size := math.Abs(s.re)/2 + math.Abs(s.im)/2; {
	case !number.IsFinite(size):
		return []byte("null"), nil
	case s.complex:
		return json.Marshal([]float64{s.re, s.im})
	}
	return json.Marshal(s.re)
}

// writeJSON writes one line, so that the output of many runs is JSON Lines.
func writeJSON[V *report | *tomoReport | *facts](w io.Writer, v V) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(v)
}
