package text

import (
	"math"
	"math/bits"
)

// powersOfTen are those that a float64 holds exactly.
var powersOfTen = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// powersOfFive are those that a uint64 holds.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// decimal returns mantissa × 10^power, correctly rounded, if the power is small
// enough for exact arithmetic in 128 bits. That covers nearly all real data.
func decimal(mantissa uint64, power int64) (v float64, ok bool) {
	size := max(power, -power)
	switch {
	case mantissa == 0:
		return 0, true
	case size >= int64(len(powersOfFive)):
		return 0, false
	case mantissa <= 1<<53 && size < int64(len(powersOfTen)):
		// One operation on two exact values rounds correctly.
		if power < 0 {
			return float64(mantissa) / powersOfTen[size], true
		}
		return float64(mantissa) * powersOfTen[size], true
	}

	// 10^power is 5^power × 2^power. With both integers shifted to fill 64 bits,
	// top gets at least 62 leading bits of the result, and rest is zero only if
	// they are all of it.
	five := powersOfFive[size]
	shift, fiveShift := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(five)
	mantissa, five = mantissa<<shift, five<<fiveShift
	var top, rest uint64
	exponent := int(power) - shift
	if power < 0 {
		top, rest = bits.Div64(mantissa>>1, mantissa<<63, five)
		exponent += fiveShift - 63
	} else {
		top, rest = bits.Mul64(mantissa, five)
		exponent += 64 - fiveShift
	}
	// The lowest bit, far below the 53 that survive, stands for everything lost,
	// so that the conversion can tell a tie from a value just above it.
	rounded := float64(int64(top>>1 | top&1 | min(rest, 1)))
	return rounded * math.Float64frombits(uint64(1023+exponent+1)<<52), true
}
