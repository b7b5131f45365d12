package tomo

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/kaczmarz/kaczmarz/matrix"
)

// FindCentre returns the detector position of the axis of rotation, for
// Geometry.Centre, whose given value it ignores.
//
// A ray and the opposite one measure the same line, so it looks for the mirror that
// matches them best. That needs fine steps over 180° or more, or views that are
// opposite each other. Failing that, parallel views of an object that stays on the
// detector show the axis by the swing of their centres of mass. If the data single
// out no position, the error says so and wraps [solvers.ErrInput].
func FindCentre[T Real](sinogram matrix.Matrix[T], g Geometry) (float64, error) {
	g.Centre = nil
	m, err := measure(sinogram, g, 1)
	if err != nil {
		return 0, err
	}
	centre, doubt := m.centreOfMirror()
	if doubt != "" && m.curvature == 0 {
		var second string
		if centre, second = m.centreOfSwing(); second == "" {
			return centre, nil
		}
		doubt += ", and " + second
	}
	if doubt != "" {
		return 0, inputError("the scan has no clear centre: %s; give the centre as a number", doubt)
	}
	return centre, nil
}

// The search for the mirror.
const (
	widestStep   = 4.0  // degrees between views, over which a ray is interpolated
	sampledViews = 24   // whose rays are compared
	sampledRays  = 256  // of a view, in the coarse search
	leastOverlap = 8    // a view and its mirror image share at least one part in so many
	worstMatch   = 0.25 // of 1 − correlation
	clearLead    = 2    // the factor by which any other mirror must be worse
)

// turning is a sinogram as a function of the angle.
type turning struct {
	*measured
	views  []int     // by their angles, without repeats
	around []float64 // those angles, from 0 to 360
}

func newTurning(m *measured) *turning {
	t := &turning{measured: m, views: make([]int, len(m.angles))}
	for i := range t.views {
		t.views[i] = i
	}
	angle := func(view int) float64 { return fullTurn(m.angles[view]) }
	slices.SortStableFunc(t.views, func(a, b int) int { return cmp.Compare(angle(a), angle(b)) })
	t.views = slices.CompactFunc(t.views, func(a, b int) bool { return math.Abs(angle(a)-angle(b)) < sameAngle })
	for _, view := range t.views {
		t.around = append(t.around, angle(view))
	}
	return t
}

// sameAngle, in degrees, covers the rounding of angles that were saved with few digits.
const sameAngle = 2e-3

func fullTurn(angle float64) float64 { return angle - 360*math.Floor(angle/360) }

// blend stands for (1 − share)·a + share·b.
type blend struct {
	a, b  []float32
	share float32
}

func (b blend) at(detector int) float64 {
	return float64(b.a[detector] + b.share*(b.b[detector]-b.a[detector]))
}

// blendAt interpolates a view at any angle that has one within a step.
func (t *turning) blendAt(angle float64) (blend, bool) {
	angle = fullTurn(angle)
	n, next := len(t.views), sort.SearchFloat64s(t.around, angle)
	view := func(i int) ([]float32, float64) {
		i += 2 * n
		return t.row(t.views[i%n]), t.around[i%n] + 360*float64(i/n-2)
	}
	for _, i := range [...]int{next - 1, next - 2, next} { // between two views, else beyond them
		a, from := view(i)
		b, to := view(i + 1)
		step := to - from
		if step <= widestStep && angle >= from-step-sameAngle && angle <= to+step+sameAngle ||
			min(math.Abs(angle-from), math.Abs(angle-to)) < sameAngle {
			return blend{a, b, float32((angle - from) / step)}, true
		}
	}
	return blend{}, false
}

// mismatch returns 1 − the correlation between the rays of some views and their
// opposites, if detector d faces detector sum − d. It takes one ray in stride.
func (t *turning) mismatch(views []int, sum, stride int) float64 {
	var count, total, squares, differences float64
	for _, view := range views {
		row := t.row(view)
		opposite, found := t.blendAt(t.angles[view] + 180)
		for d := max(0, sum-t.detectors+1); d <= min(sum, t.detectors-1); d += stride {
			if t.curvature != 0 {
				fan := math.Atan((float64(d)-float64(sum)/2)*t.spacing*t.curvature) * 180 / math.Pi
				opposite, found = t.blendAt(t.angles[view] + 180 - 2*fan)
			}
			if found {
				a, b := float64(row[d]), opposite.at(sum-d)
				count, total, squares, differences = count+2, total+a+b, squares+a*a+b*b, differences+(a-b)*(a-b)
			}
		}
	}
	const flat = 1e-9 // a variance that is only rounding
	variance := squares - total*total/count
	if count*float64(stride*leastOverlap) < float64(2*t.detectors) || !(variance > flat*squares) {
		return 1
	}
	return differences / variance
}

// centreOfMirror returns the centre about which opposite rays match, or a doubt.
func (m *measured) centreOfMirror() (centre float64, doubt string) {
	t := newTurning(m)
	faced := slices.DeleteFunc(slices.Clone(t.views), func(view int) bool {
		_, found := t.blendAt(m.angles[view] + 180)
		return !found
	})
	if len(faced) == 0 {
		return 0, "no view is opposite another"
	}
	views := make([]int, min(len(faced), sampledViews))
	for i := range views {
		views[i] = faced[i*len(faced)/len(views)]
	}

	stride, margin := (m.detectors+sampledRays-1)/sampledRays, m.detectors/leastOverlap
	var coarse []float64
	for sum := margin; sum <= 2*(m.detectors-1)-margin; sum += stride {
		coarse = append(coarse, t.mismatch(views, sum, stride))
	}
	best := slices.Index(coarse, slices.Min(coarse))
	if coarse[best] > worstMatch || best == 0 || best == len(coarse)-1 {
		return 0, "opposite views do not mirror each other"
	}
	if hasRival(coarse, best) {
		return 0, "opposite views mirror each other about several positions"
	}

	first := margin + (best-2)*stride
	fine := make([]float64, 4*stride+1)
	for i := range fine {
		fine[i] = t.mismatch(views, first+i, 1)
	}
	best = 1 + slices.Index(fine[1:], slices.Min(fine[1:len(fine)-1]))
	left, right := fine[best-1]-fine[best], fine[best+1]-fine[best]
	vertex := max(-1, min((left-right)/2/cmp.Or(left+right, 1), 1))
	return (float64(first+best) + vertex) / 2, ""
}

// hasRival reports whether a cost comes near the best outside the best's own valley.
func hasRival(costs []float64, best int) bool {
	const exact = 1e-4 // all matches this good are alike
	// A valley as deep may have its floor between two samples.
	near := max(clearLead*costs[best], min(costs[best-1], costs[best+1])) + exact
	for _, step := range [...]int{-1, 1} {
		left := false
		for i := best; i >= 0 && i < len(costs); i += step {
			if left = left || costs[i] > clearLead*near; left && costs[i] <= near {
				return true
			}
		}
	}
	return false
}
