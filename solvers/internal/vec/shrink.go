package vec

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// At returns the bounds of element j. A nil box has none.
func (b *Box[T]) At(j int) (lower, upper float64) {
	if b == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return b.lower[j], b.upper[j]
}

// Shrink returns the x within the bounds of element j that minimises
// ½|x − z|² + threshold·|x|. Under a box x is real; the box may be nil. W need not
// be the box's type.
func Shrink[W, T number.Scalar](z W, threshold float64, b *Box[T], j int) W {
	re, im := number.Parts(z)
	if b == nil && im != 0 {
		return number.Scale(max(1-threshold/number.Abs(z), 0), z) + 0 // which leaves no −0
	}
	lower, upper := b.At(j)
	return number.Make[W](min(max(re-min(max(re, -threshold), threshold), lower), upper), 0)
}
