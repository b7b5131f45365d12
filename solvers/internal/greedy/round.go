package greedy

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/asm/screen"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// Rows and steps are quantised as real vectors, of twice the length if they are complex. Re(a·x)
// is then the real inner product of a with conj(x), and Im(a·x) that with i·conj(x).

func reals[T matrix.Scalar](n int) int {
	if number.IsComplex[T]() {
		return 2 * n
	}
	return n
}

// timesI sets dst = i·v, for interleaved complex values that are stored with the offset zero.
func timesI[E int8 | float64](dst, v []E, zero E) {
	for j := 0; j+1 < len(v); j += 2 {
		dst[j], dst[j+1] = zero-(v[j+1]-zero), v[j]
	}
}

// deflate sets rest to scale·v less its components along the common directions, and returns those.
func deflate[T matrix.Scalar](c *Copy, rest []float32, scale float64, v []T) (along [2]float64) {
	for k := range reals[T](1) {
		along[k] = scale * screen.Inner(v, c.common[k])
	}
	screen.Deflate(rest, scale, v, along, c.common)
	return along
}

// Bytes stand for the integers up to these magnitudes. A query has no negative byte, because x86
// multiplies unsigned by signed bytes much faster: queryZero stands for 0.
const (
	rowLimit   = 127
	queryLimit = 63
	queryZero  = 64
)

// unitFor returns the smallest unit in which v stays within a limit. If v is tiny, huge or not
// finite it is 0, and all of v will remain as the error.
func unitFor(v []float32, limit float32) float32 {
	if largest := screen.Largest(v); largest > 0x1p-60 && largest < 0x1p60 {
		return largest / limit
	}
	return 0
}

// normSlack covers the rounding error of a sum of up to maxWidth squares in single precision.
const normSlack = 1 + maxWidth*0x1p-24

// normBound bounds a norm, given the computed sum of its squares.
func normBound(squares float32) float64 { return normSlack * math.Sqrt(float64(squares)) }
