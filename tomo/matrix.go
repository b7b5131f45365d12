package tomo

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// NewMatrix returns the matrix that takes an image, row by row from the top, to
// its sinogram, view by view. Its rows are computed when they are needed, also by
// several goroutines at once. It is the operator that [Reconstruct] sweeps.
func NewMatrix[T matrix.Scalar](g Geometry) (*matrix.Func[T], error) {
	s, err := newScan(g)
	if err != nil {
		return nil, err
	}
	if len(s.angles) > math.MaxInt32/s.detectors {
		return nil, optionError("Angles", "%d views of %d detectors are more rows than a matrix can have", len(s.angles), s.detectors)
	}
	views := s.views()
	return matrix.NewSparseFunc(len(views)*s.detectors, s.size*s.size, func(i int, cols []int32, values []T) ([]int32, []T) {
		v, k := views[i/s.detectors], i%s.detectors
		if k -= v.first; v.reversed {
			k = -k
		}
		if k < 0 || k >= v.rays {
			return cols, values
		}
		return appendRay(v, k, cols, values)
	})
}

func (s *scan) views() []*view {
	views := make([]*view, len(s.angles))
	for i := range views {
		views[i] = s.view(i)
	}
	return views
}

// appendRay appends the entries of ray k in the order of the pixels.
func appendRay[T matrix.Scalar](v *view, k int, cols []int32, values []T) ([]int32, []T) {
	n, weight := v.size, v.weight(k)*v.unit
	left, leftSlope := v.crossing(v.edge(k))
	right, rightSlope := v.crossing(v.edge(k + 1))
	for row := range n {
		lo, hi := 0, n
		if v.transposed {
			lo, hi = below(left, leftSlope, float64(row+1), lo, hi)
			lo, hi = below(-right, -rightSlope, -float64(row), lo, hi)
		} else {
			lo, hi = within(left+leftSlope*float64(row), n), within(right+rightSlope*float64(row)+1, n)
		}
		for col := lo; col < hi; col++ {
			line, cell := row, float64(col)
			if v.transposed {
				line, cell = col, float64(row)
			}
			overlap := min(right+rightSlope*float64(line), cell+1) - max(left+leftSlope*float64(line), cell)
			if overlap > 0 {
				cols, values = append(cols, int32(row*n+col)), append(values, number.Make[T](overlap*weight/v.spread(v.q(line)), 0))
			}
		}
	}
	return cols, values
}

// below narrows the range of i from lo to hi − 1 to where at + slope·i < limit.
func below(at, slope, limit float64, lo, hi int) (int, int) {
	switch {
	case slope > 0:
		return lo, within((limit-at)/slope+1, hi)
	case slope < 0:
		return max(lo, within((limit-at)/slope, hi)), hi
	case at < limit:
		return lo, hi
	}
	return 0, 0
}

// within rounds x down, to a number from 0 to n.
func within(x float64, n int) int { return int(max(0, min(x, float64(n)))) }
