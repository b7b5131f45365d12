package solvers

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/fault"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// settings are options that have been checked, with the defaults filled in.
type settings[T matrix.Scalar] struct {
	Options[T]
	ridge      bool
	tau        float64
	m, n       int
	method     method[T]
	given      feature // the options that the caller set
	theta      float64
	kind       kind
	guaranteed bool // x itself must be right
}

// kind is how much of a matrix there is to read.
type kind int

const (
	stored kind = iota
	computedRows
	productsOnly
)

// maxThreads is far above any use, and keeps a typing error from exhausting memory.
const maxThreads = 4096

func (s *settings[T]) complete(a matrix.Matrix[T]) error {
	switch a.(type) {
	case nil:
		return fault.Input("A is nil")
	case *matrix.Dense[T], *matrix.CSR[T], *matrix.ColumnMajor[T]:
	case *matrix.Func[T]:
		s.kind = computedRows
	case *matrix.Operator[T]:
		s.kind = productsOnly
	default:
		return fault.Input("A is a %T; pass the matrix inside it", a)
	}
	if reflect.ValueOf(a).IsNil() {
		return fault.Input("A is nil")
	}
	s.m, s.n = a.Dims()
	if err := cmp.Or(s.checkOptions(), s.checkReach()); err != nil {
		return err
	}
	if s.m == 0 && s.Group == nil || s.n == 0 {
		return fault.Input("A is %d×%d; it needs at least one row and one column", s.m, s.n)
	}
	if err := s.checkVectors(); err != nil {
		return err
	}
	s.fillDefaults()
	return nil
}

func (s *settings[T]) methods() []method[T] {
	if s.ridge {
		return ridgeMethods[T]()
	}
	return solveMethods[T]()
}

// methodsWith lists the methods that have all of f.
func (s *settings[T]) methodsWith(f feature) string {
	var names []string
	for _, m := range s.methods() {
		if m.accepts&f == f {
			names = append(names, string(m.name))
		}
	}
	return strings.Join(names, ", ")
}

// optional lists the options that only some methods honour.
func (s *settings[T]) optional() []option {
	return []option{
		{hasNoise, "Noise", s.Noise != 0},
		{hasNoVerify, "NoVerify", s.NoVerify},
		{hasStart, "X0", len(s.X0) > 0},
		{hasMin, "Min", len(s.Min) > 0},
		{hasMax, "Max", len(s.Max) > 0},
		{hasReal, "Real", s.Real && number.IsComplex[T]()},
		{hasRelax, "Relax", s.Relax != 0},
		{hasOrder, "Order", s.Order != ""},
		{hasEta, "Eta", s.Eta != 0},
		{hasQ, "Q", s.Q != 0},
		{hasTheta, "Theta", s.Theta != nil},
		{hasPower, "Power", s.Power != 0},
		{hasEstimateNorms, "EstimateNorms", s.EstimateNorms},
		{hasQuantile, "Quantile", s.Quantile != 0},
		{hasL1, "L1", s.L1 != 0},
		{hasTV, "TV", s.TV != 0},
		{hasIntercept, "Intercept", s.Intercept},
		{hasWeights, "Weights", len(s.Weights) > 0},
	}
}

type option struct {
	feature feature
	name    string
	set     bool
}

// allow refuses the first option in f that the method does not honour.
func (s *settings[T]) allow(f feature) error {
	for _, o := range s.optional() {
		if f&o.feature&^s.method.accepts == 0 {
			continue
		}
		if others := s.methodsWith(o.feature); others != "" {
			return optionError(o.name, "method %s cannot honour it; these can: %s", s.method.name, others)
		}
		if s.ridge {
			return optionError(o.name, "no ridge method honours it")
		}
		return optionError(o.name, "only ridge regression honours it")
	}
	return nil
}

func (s *settings[T]) checkOptions() error {
	s.Method = cmp.Or(s.Method, Auto)
	k := slices.IndexFunc(s.methods(), func(m method[T]) bool { return m.name == s.Method })
	if k < 0 {
		return optionError("Method", "%q is not one of %s", s.Method, s.methodsWith(0))
	}
	s.method = s.methods()[k]
	for _, o := range s.optional() {
		if o.set {
			s.given |= o.feature
		}
	}
	if err := cmp.Or(s.checkRanges(), s.allow(s.given)); err != nil {
		return err
	}
	switch {
	case s.ridge && s.tau == 0 && s.method.accepts&zeroTau == 0:
		return optionError("tau", "method %s needs a positive value; these take 0: %s", s.Method, s.methodsWith(zeroTau))
	case s.Folds != 0:
		return optionError("Folds", "only the choice of τ by validation honours it")
	case s.Tol != 0 && s.RunToLimit:
		return optionError("Tol", "it is %g, but the solve is also to run to its limit", s.Tol)
	case s.ErrorTol != 0 && len(s.Exact) == 0:
		return optionError("ErrorTol", "it needs the exact solution")
	case s.ErrorTol != 0 && s.Tol != 0:
		return optionError("ErrorTol", "it replaces the residual tolerance, which is set too")
	}
	return nil
}

// checkReach refuses a method that cannot get at the rows or columns that it needs.
func (s *settings[T]) checkReach() error {
	switch {
	case s.kind == productsOnly && s.method.accepts&needsNoRows == 0:
		return optionError("Method", "%s reads rows, which an operator known by its products does not have; these work: %s", s.Method, s.methodsWith(needsNoRows))
	case s.kind == computedRows && s.method.accepts&usesColumns != 0:
		return optionError("Method", "%s reads columns, which a matrix of computed rows does not have", s.Method)
	case s.Group != nil && s.method.accepts&spreads == 0:
		return optionError("Method", "%s cannot work on rows that are spread over processes; these can: %s", s.Method, s.methodsWith(spreads))
	}
	for _, o := range s.optional() {
		rowSteps := s.Method == Auto && o.feature&(hasRelax|hasOrder) != 0 || o.feature == hasNoVerify
		if o.set && (rowSteps && (s.kind == productsOnly || s.Group != nil) || o.feature&hasPenalty != 0 && s.Group != nil) {
			return optionError(o.name, "it needs all of the rows of A in one process, and not only their products")
		}
	}
	return nil
}

func (s *settings[T]) checkRanges() error {
	theta := *cmp.Or(s.Theta, new(0.0))
	for _, c := range []struct {
		name    string
		value   float64
		ok      bool // 0, the default, is always allowed
		allowed string
	}{
		{"tau", s.tau, s.tau > 0, "0 or more"},
		{"Tol", s.Tol, s.Tol > 0 && s.Tol < 1, "above 0 and below 1"},
		{"MaxIter", float64(s.MaxIter), s.MaxIter > 0, "positive"},
		{"Noise", s.Noise, s.Noise > 0, "positive"},
		{"ErrorTol", s.ErrorTol, s.ErrorTol > 0, "positive"},
		{"Relax", s.Relax, s.Relax > 0 && s.Relax < 2, "above 0 and below 2"},
		{"Eta", s.Eta, s.Eta > 0 && s.Eta <= 1, "above 0 and at most 1"},
		{"Q", s.Q, s.Q > 0, "positive"},
		{"Theta", theta, theta > 0 && theta <= 1, "from 0 to 1"},
		{"Power", s.Power, s.Power >= 1, "at least 1"},
		{"Quantile", s.Quantile, s.Quantile > 0 && s.Quantile < 1, "above 0 and below 1"},
		{"L1", s.L1, s.L1 > 0, "0 or more"},
		{"TV", s.TV, s.TV > 0, "0 or more"},
		{"Threads", float64(s.Threads), s.Threads > 0 && s.Threads <= maxThreads, "from 1 to 4096"},
		{"ProgressEvery", float64(s.ProgressEvery), s.ProgressEvery > 0, "positive"},
	} {
		if math.IsInf(c.value, 1) && c.ok {
			return optionError(c.name, "%g is out of range; it must be finite", c.value)
		}
		if c.value != 0 && !c.ok {
			return optionError(c.name, "%g is out of range; it must be %s", c.value, c.allowed)
		}
	}
	if !slices.Contains([]Order{"", OrderGiven, OrderSymmetric, OrderShuffled}, s.Order) {
		return optionError("Order", "%q is not one of %s, %s, %s", s.Order, OrderGiven, OrderSymmetric, OrderShuffled)
	}
	return nil
}

// checkVector checks that v has one finite value for each of n rows or columns.
func checkVector[T matrix.Scalar](name string, v []T, n int, each string) error {
	if len(v) != n {
		return fault.Input("%s has %d values; it needs %d, one for each %s of A", name, len(v), n, each)
	}
	if i := vec.FirstNonFinite(v); i >= 0 {
		return fault.Input("%s has %v at position %d; every value must be finite", name, v[i], i+1)
	}
	return nil
}

func (s *settings[T]) checkVectors() (err error) {
	if len(s.X0) > 0 {
		err = checkVector("X0", s.X0, s.n, "column")
	}
	if len(s.Exact) > 0 && s.method.accepts&isDual != 0 {
		err = cmp.Or(err, checkVector("Exact", s.Exact, s.m, "row"))
	} else if len(s.Exact) > 0 {
		err = cmp.Or(err, checkVector("Exact", s.Exact, s.n, "column"))
	}
	if len(s.Weights) > 0 {
		err = cmp.Or(err, checkVector("Weights", s.Weights, s.m, "row"), checkWeights(s.Weights, s.Group == nil))
	}
	return cmp.Or(err, checkBounds(s.Min, s.Max, s.n), s.checkImage())
}

func checkWeights(weights []float64, alone bool) error {
	if i := slices.IndexFunc(weights, func(w float64) bool { return w < 0 }); i >= 0 {
		return fault.Input("Weights has %g at position %d; none may be negative", weights[i], i+1)
	}
	if alone && slices.Max(weights) == 0 {
		return fault.Input("Weights are all 0; at least one must be positive")
	}
	return nil
}

func checkBounds(lower, upper []float64, n int) error {
	for side, bound := range [][]float64{lower, upper} {
		name := [...]string{"Min", "Max"}[side]
		if len(bound) > 1 && len(bound) != n {
			return fault.Input("%s has %d values; it needs 1, or %d, one for each column of A", name, len(bound), n)
		}
		if j := slices.IndexFunc(bound, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 1-2*side) }); j >= 0 {
			return optionError(name, "no x satisfies the %g at position %d", bound[j], j+1)
		}
	}
	for j := 0; len(lower) > 0 && len(upper) > 0 && j < max(len(lower), len(upper)); j++ {
		if lo, hi := lower[j%len(lower)], upper[j%len(upper)]; lo > hi {
			return optionError("Min", "%g at position %d is above the upper bound %g", lo, j+1, hi)
		}
	}
	return nil
}

func (s *settings[T]) fillDefaults() {
	s.guaranteed = s.Method == Auto && s.Tol == 0 && !s.RunToLimit && s.ErrorTol == 0 && s.Noise == 0
	switch {
	case s.RunToLimit || s.ErrorTol > 0: // Tol stays 0, which only an exact solution meets
	case number.IsSingle[T]():
		s.Tol = cmp.Or(s.Tol, 1e-5)
	default:
		s.Tol = cmp.Or(s.Tol, 1e-8)
	}
	if s.Method == AVGRK && s.m > s.n {
		s.Relax = cmp.Or(s.Relax, 1+float64(s.n)/float64(s.m))
	}
	if s.ridge {
		s.Eta = cmp.Or(s.Eta, 0.01)
	}
	if s.kind == computedRows {
		s.Threads = cmp.Or(s.Threads, 1)
	}
	s.Relax, s.Eta, s.Q, s.Power = cmp.Or(s.Relax, 1), cmp.Or(s.Eta, 0.05), cmp.Or(s.Q, 1.96), cmp.Or(s.Power, 2)
	s.theta = 0.5
	if s.Theta != nil {
		s.theta = *s.Theta
	} else if s.Method == RGRK {
		s.theta = 0.75
	}
}

// maxSample caps the rows in a default sample of PRKS. The largest cᵢ in a sample grows ever more
// slowly with its size, and the cost in proportion. The paper samples 300 of its 300000 rows.
const maxSample = 300

// eta returns the share that the method samples of a system of so many rows, or 0.
func (s *settings[T]) eta(rows float64, given bool) float64 {
	switch {
	case s.method.accepts&hasEta == 0:
		return 0
	case given:
		return s.Eta
	}
	return min(s.Eta, maxSample/rows)
}
