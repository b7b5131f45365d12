package tomo

import (
	"math"
	"slices"
)

// The views that are held out to tell when to stop.
const (
	heldShare = 16 // one view in so many
	leastHeld = 2  // one would see the image from one side only
	mostHeld  = 12 // more tell nothing new
	leastKept = 6  // with fewer, none can be spared
)

// holdOut splits views that are sorted by direction into those to step on and an
// even spread of others.
func holdOut(sorted []int) (kept, held []int) {
	count := min(max(len(sorted)/heldShare, leastHeld), mostHeld)
	if len(sorted)-count < leastKept {
		return sorted, nil
	}
	kept = slices.Clone(sorted)
	for h := count - 1; h >= 0; h-- {
		at := int((float64(h) + math.Phi - 1) * float64(len(sorted)) / float64(count))
		held, kept = append(held, kept[at]), slices.Delete(kept, at, at+1)
	}
	return kept, held
}

// surprise measures how badly the image predicts views that it was not fitted to.
// Their residuals are weighed by the ramp filter, which by the Fourier slice
// theorem makes this the image's squared error, plus a constant for the noise.
func (s *sweeper) surprise(held []int) (total float64) {
	for _, i := range held {
		r, _ := s.residual(i)
		total += rampEnergy(r)
	}
	return total
}

// rampLags cuts the ramp filter's tail, which leaves out only the smoothest errors.
const rampLags = 64

// rampEnergy is proportional to the sum over the frequencies f of |f|·|r̂(f)|².
func rampEnergy(r []float32) (total float64) {
	for lag := 1; lag < min(rampLags, len(r)); lag += 2 {
		var squares float32
		for k, later := range r[lag:] {
			squares += (later - r[k]) * (later - r[k])
		}
		total += float64(squares) / float64(lag*lag)
	}
	return total
}
