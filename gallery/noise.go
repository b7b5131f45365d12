package gallery

import (
	"fmt"
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// AddNoise adds white Gaussian noise of norm level·‖b‖ to b, in place. It
// returns the norm of the change, rounding included, which is the value for a
// solver's Noise option. The noise is independent of a [Randn] of the same seed.
// After an error b is unchanged.
func AddNoise[T matrix.Scalar](b []T, level float64, seed uint64) (norm float64, err error) {
	if !(level >= 0) || math.IsInf(level, 1) {
		return 0, fmt.Errorf("gallery: the noise level is %g; it must be finite and at least 0", level)
	}
	noisy := make([]T, len(b))
	fillNormal(noisy, "gallery noise", seed)
	scale := level * kernel.Norm(b) / kernel.Norm(noisy)
	change := make([]T, len(b))
	for i, e := range noisy {
		noisy[i] = b[i] + number.Scale(scale, e)
		change[i] = noisy[i] - b[i]
		if !number.IsFinite(change[i]) {
			return 0, fmt.Errorf("gallery: b is not finite with noise of level %g", level)
		}
	}
	copy(b, noisy)
	return kernel.Norm(change), nil
}
