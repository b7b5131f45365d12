package measure

import (
	"math"
	"math/cmplx"
	"time"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// RelativeError is ‖x − want‖/‖want‖, or +Inf if the lengths differ. It uses none
// of the kernels whose results it judges.
func RelativeError[T number.Scalar](x, want []T) float64 {
	if len(x) != len(want) {
		return math.Inf(1)
	}
	var distance, norm float64
	for j := range x {
		distance = math.Hypot(distance, cmplx.Abs(complex(number.Parts(x[j]-want[j]))))
		norm = math.Hypot(norm, cmplx.Abs(complex(number.Parts(want[j]))))
	}
	return distance / norm
}

// Trial is the outcome of one solve with a given effort, such as a number of
// iterations.
type Trial struct {
	Effort int
	Error  float64
	Took   time.Duration
}

// Search looks for the least effort that gives an error of at most Goal.
type Search struct {
	Goal      float64
	MaxEffort int
	MaxTime   time.Duration // a trial that fails and takes longer ends the search
}

// Reached reports whether t meets the goal.
func (s Search) Reached(t Trial) bool { return t.Error <= s.Goal }

// Run returns a trial that meets the goal where one unit less of effort does not,
// or else the last trial before it gave up.
func (s Search) Run(try func(effort int) (Trial, error)) (Trial, error) {
	var short Trial
	enough, err := try(1)
	for err == nil && !s.Reached(enough) {
		if short = enough; short.Effort >= s.MaxEffort || short.Took > s.MaxTime {
			return short, nil
		}
		enough, err = try(min(2*short.Effort, s.MaxEffort))
	}
	for probe := 0; err == nil && enough.Effort-short.Effort > 1; probe++ {
		// Where convergence is linear, two interpolations end the search.
		// Bisection bounds it where it is not.
		share := math.Log(short.Error/s.Goal) / math.Log(short.Error/enough.Error)
		if probe >= 2 || math.IsNaN(share) {
			share = 0.5
		}
		effort := short.Effort + int(math.Ceil(share*float64(enough.Effort-short.Effort)))
		var t Trial
		if t, err = try(min(max(effort, short.Effort+1), enough.Effort-1)); s.Reached(t) {
			enough = t
		} else {
			short = t
		}
	}
	return enough, err
}
