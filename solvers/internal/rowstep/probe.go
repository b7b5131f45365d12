package rowstep

import (
	"math"

	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/krylov"
	"github.com/kaczmarz/kaczmarz/solvers/internal/operator"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Probe takes Kaczmarz steps on Az = 0 from a random z, and so tells from few rows whether
// a tall matrix is well conditioned. If z vanishes, no direction has escaped the steps,
// and the slowest rate at which it shrank gives the least singular value: with rows of
// norm 1, a step shrinks the expected z along a singular vector by σ²/m.
type Probe[T matrix.Scalar] struct {
	a     *operator.Operator[T]
	rng   sample.Source
	z     []T
	batch []kernel.Step[T]
	// If rows are likely to come back, they are swept in one random order, which takes fewer steps,
	// and the weights of those met so far are kept.
	deck     *sample.Deck
	weights  []float64
	patience int

	steps, halvedAt int
	halved          float64 // ‖z‖ when it last fell by √2
	slowest         int     // the most steps that this took
	over, failed    bool
	lightest        float64 // 1/norm for the smallest row met
}

// NewProbe returns one that gives up if ‖z‖² is not halved within so many steps.
func NewProbe[T matrix.Scalar](a *operator.Operator[T], patience int, seed uint64) *Probe[T] {
	p := &Probe[T]{a: a, rng: sample.NewSource(^seed), batch: make([]kernel.Step[T], window(a.M, a.N)), patience: patience}
	p.z = vec.Random(make([]T, a.N), &p.rng)
	if comeBack(a.M, a.N) {
		p.deck, p.weights = sample.NewDeck(make([]int32, a.M)), make([]float64, a.M)
	}
	p.halved = kernel.Norm(p.z)
	return p
}

// Advance takes a few steps, unless the probe is over. On a stored matrix it may run
// beside other steps.
func (p *Probe[T]) Advance() {
	if p.over {
		return
	}
	for k := range p.batch {
		if p.deck == nil {
			p.batch[k] = kernel.Step[T]{Row: p.rng.IntN(p.a.M)}
		} else {
			i := p.deck.Cycle(&p.rng)
			p.batch[k] = kernel.Step[T]{Row: i, Weight: p.weights[i]}
		}
	}
	for queue := p.batch; len(queue) > 0; {
		queue = queue[p.a.Project(queue, 1, math.Inf(1), p.z):]
	}
	for _, step := range p.batch {
		if p.lightest = max(p.lightest, step.Weight); p.weights != nil {
			p.weights[step.Row] = step.Weight
		}
	}
	p.steps += len(p.batch)
	norm := kernel.Norm(p.z)
	if norm <= p.halved/math.Sqrt2 {
		p.slowest, p.halved, p.halvedAt = max(p.slowest, p.steps-p.halvedAt), norm, p.steps
	}
	p.failed = !(norm <= krylov.Vanished) && p.steps-p.halvedAt > p.patience
	p.over = p.failed || norm <= krylov.Vanished
}

// Failed reports whether it has given up.
func (p *Probe[T]) Failed() bool { return p.failed }

// Finish returns a low estimate of the least singular value of A, or 0 if the probe gives up.
func (p *Probe[T]) Finish() float64 {
	for !p.over {
		p.a.Team().Check()
		p.Advance()
	}
	if p.Failed() || p.lightest == 0 {
		return 0
	}
	squared := math.Ln2 / 2 * float64(p.a.M) / float64(max(p.slowest, p.a.N))
	if p.deck != nil { // a sweep can shrink z twice as fast as independent rows do, and no faster
		squared /= 2
	}
	return math.Sqrt(squared) / p.lightest
}

// Behind reports whether it is not over, and has taken no more than so many steps.
func (p *Probe[T]) Behind(steps int) bool { return !p.over && p.steps <= steps }
