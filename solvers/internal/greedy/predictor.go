package greedy

import (
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/asm/screen"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
)

const (
	// scoreSamples evenly spaced rows estimate the score that a candidate must reach.
	scoreSamples = 512
	// normSamples evenly spaced rows represent the other rows in the estimate of ‖r‖.
	normSamples = 256
)

// candidateCount returns about how many of m rows to keep as candidates for the next picks. The
// fraction is larger for small m, where the largest residuals stand out less, and there doubles for a
// rule that draws from the whole greedy set.
func candidateCount(m int, allRows bool) int {
	few := max(min(m/8, 300), 1)
	if allRows {
		few *= 2
	}
	return max(m/32, few)
}

// predictor takes speculative steps on its own copy of x, and shows the rule only the candidate
// rows. Its answers are approximate, and affect only the speed.
type predictor[T matrix.Scalar] struct {
	System[T]
	candidates *rowSet
	bounds     *bounds
	list       []int   // the candidate rows, in ascending order
	position   []int32 // of a row in list, if it is there
	missing    float64 // the sum of squares over all rows, less its estimate from the candidates
	rows       []int
	topScores  []uint32
	one        [1]kernel.Step[T]
}

func newPredictor[T matrix.Scalar](s *estimator[T]) *predictor[T] {
	m, size := s.A.M, candidateCount(s.A.M, s.AllRows)
	capacity := min(2*(size+normSamples), m)
	p := &predictor[T]{
		System: s.System, candidates: s.all.newSubset(capacity), list: make([]int, 0, capacity), position: make([]int32, m),
		topScores: make([]uint32, max(scoreSamples*int64(size)/int64(m), 1)),
	}
	p.X, p.bounds = make([]T, s.A.N), newBounds(p.candidates)
	return p
}

// scores rank rows by the larger of their bounds at the last two steps. One step is not enough:
// if the rows are nearly parallel, a step shifts all residuals together, and the maximum
// alternates between the most positive and the most negative.
type scores struct {
	last, before []screen.Values
	ratio        float32 // of their scales
}

// of returns the bits of a row's score, which order like the scores and need no branch.
func (score scores) of(row int) uint32 {
	k, l := uint(row)/tileRows, uint(row)%tileRows
	return max(math.Float32bits(score.last[k][l]), math.Float32bits(score.ratio*score.before[k][l]))
}

// start copies x from s, and selects the candidate rows.
func (p *predictor[T]) start(s *estimator[T], recent [2]*bounds) {
	copy(p.X, s.X)
	score := scores{recent[0].upper, recent[1].upper, float32(recent[1].scale / recent[0].scale)}
	cutoff, m, list := p.cutoff(score), p.A.M, p.list[:0]
	nextSample := m
	if p.Frobenius > 0 {
		nextSample = 0
	}
	for i := range m {
		if i == nextSample {
			nextSample += m/normSamples + 1
		} else if score.of(i) < cutoff {
			continue
		}
		p.position[i], list = int32(len(list)), append(list, i)
		if len(list) == cap(list) {
			break
		}
	}
	p.list = list
	p.candidates.selectRows(s.all, list)
	p.candidates.gather(0, len(list))
	p.candidates.source = nil
	if p.Frobenius > 0 {
		p.weigh(func(i int) bool { return score.of(i) < cutoff })
		zeroRows := s.zeroRows / s.moved.scale
		p.missing = s.all.squares() - p.candidates.squares() + zeroRows*zeroRows
	}
}

// cutoff estimates the lowest score of a candidate, as a quantile of a sample.
func (p *predictor[T]) cutoff(score scores) uint32 {
	clear(p.topScores) // the highest sampled scores, in ascending order
	for k := range int64(scoreSamples) {
		if u := score.of(int(k * int64(p.A.M) / scoreSamples)); u > p.topScores[0] {
			at, _ := slices.BinarySearch(p.topScores, u)
			copy(p.topScores, p.topScores[1:at])
			p.topScores[at-1] = u
		}
	}
	return p.topScores[0]
}

// weigh sets the weights for the estimate of ‖r‖. High-scoring rows keep their own, and the
// sampled rows are scaled up to carry the weight of all the rest.
func (p *predictor[T]) weigh(isSample func(row int) bool) {
	var ofCandidates, ofSamples float64
	for _, i := range p.list {
		if weight := p.rmsWeight(i); isSample(i) {
			ofSamples += weight * weight
		} else {
			ofCandidates += weight * weight
		}
	}
	boost := math.Sqrt(max(1-ofCandidates, 0) / ofSamples)
	for at, i := range p.list {
		weight := p.rmsWeight(i)
		if isSample(i) && weight > 0 {
			weight *= boost
		}
		p.candidates.tiles[at/tileRows].Share[at%tileRows] = float32(weight)
	}
}

// step takes the solver's step on the predictor's x. q must be the quantised step to that x.
func (p *predictor[T]) step(q quantisedStep, pick func(Residuals) int, omega float64) {
	p.bounds.quantisedStep = q
	p.candidates.computeBounds(p.bounds)
	i := pick(p)
	p.one[0] = kernel.Step[T]{Row: i, B: p.B[i], Weight: p.W[i]}
	p.A.Project(p.one[:], omega, math.Inf(1), p.X)
}

// Largest implements Residuals.
func (p *predictor[T]) Largest() (int, float64) {
	p.rows = survivors(&p.System, p.bounds, p.rows)
	return p.LargestOf(p.rows)
}

// At implements Residuals.
func (p *predictor[T]) At(i int) float64 { return p.exactAt(i) }

// Bound implements Residuals, for candidate rows only.
func (p *predictor[T]) Bound(i int) float64 { return p.bounds.at(int(p.position[i])) }

// AtLeast implements Residuals.
func (p *predictor[T]) AtLeast(c float64, rows []int) []int { return p.bounds.atLeast(c, rows) }

// RMS implements Residuals.
func (p *predictor[T]) RMS(Effort) (lo, hi float64) {
	t := p.bounds.scale * math.Sqrt(max(p.bounds.sum()+p.missing, 0))
	return t, t
}
