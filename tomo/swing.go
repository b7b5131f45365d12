package tomo

import (
	"math"

	"github.com/kaczmarz/kaczmarz/kernel"
)

// The fit to the centres of mass.
const (
	leastSwingViews = 5    // two more than there are unknowns
	edgeShare       = 32   // one part in so many, at each end of the detector, must be air
	mostAtEdge      = 0.02 // of the mean value: by how much the two ends may differ
	mostMassSpread  = 0.05 // of the mass: by how much the views may differ
	leastSwing      = 1e-3 // mean square by which a constant differs from every sinusoid; about 75° of views
	mostDoubt       = 0.5  // detectors: the standard error of the centre
)

// centreOfSwing fits centre + a·cos θ + b·sin θ to the centres of mass of parallel
// views, and returns the centre, or a doubt.
func (m *measured) centreOfSwing() (centre float64, doubt string) {
	n := len(m.angles)
	if n < leastSwingViews {
		return 0, "there are too few views to follow their centres of mass"
	}
	edge := max(m.detectors/edgeShare, 1)
	var left, right, mean float64
	for i := range n {
		row := m.row(i)
		left, right, mean = left+average(row[:edge])/float64(n), right+average(row[len(row)-edge:])/float64(n), mean+average(row)/float64(n)
	}
	air := (left + right) / 2
	mass := (mean - air) * float64(m.detectors)

	ones, cosines, sines, centres := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	var spread float64
	for i := range n {
		var own, moment float64
		for d, v := range m.row(i) {
			own, moment = own+float64(v)-air, moment+float64(d)*(float64(v)-air)
		}
		ones[i], centres[i], spread = 1, moment/own, spread+(own-mass)*(own-mass)/float64(n)
		sines[i], cosines[i] = sinCosDegrees(m.angles[i])
	}
	if !(mass > 0 && air < mean-air && math.Abs(left-right) <= mostAtEdge*(mean-air) && math.Sqrt(spread) <= mostMassSpread*mass) {
		return 0, "the views do not show a whole object in air"
	}

	remove(cosines, sines, ones, centres)
	remove(sines, ones, centres)
	centre = kernel.Dot(ones, centres) / kernel.Dot(ones, ones)
	remove(ones, centres)
	weight := kernel.Dot(ones, ones)
	if !(weight > leastSwing*float64(n) && kernel.Dot(centres, centres)/float64(n-3)/weight <= mostDoubt*mostDoubt && centre >= 0 && centre <= float64(m.detectors-1)) {
		return 0, "the views' centres of mass do not swing about one position"
	}
	return centre, ""
}

func average(values []float32) (mean float64) {
	for _, v := range values {
		mean += float64(v)
	}
	return mean / float64(len(values))
}

// remove makes the other vectors orthogonal to the first.
func remove(direction []float64, others ...[]float64) {
	for _, v := range others {
		kernel.Axpy(-kernel.Dot(direction, v)/kernel.SquaredNorm(direction), direction, v)
	}
}
