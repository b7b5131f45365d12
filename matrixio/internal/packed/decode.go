package packed

import (
	"encoding/binary"
	"math"
	"slices"
)

// decode fills run from raw, which it may change.
func (t Type) decode(run []float64, raw []byte) {
	if t.BigEndian {
		for k := range run {
			slices.Reverse(raw[k*t.Size:][:t.Size])
		}
	}
	switch {
	case t.Class == Float && t.Size == 8:
		for k := range run {
			run[k] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*k:]))
		}
	case t.Class == Float && t.Size == 4:
		for k := range run {
			run[k] = float64(math.Float32frombits(binary.LittleEndian.Uint32(raw[4*k:])))
		}
	case t.Class == Float:
		for k := range run {
			run[k] = half(binary.LittleEndian.Uint16(raw[2*k:]))
		}
	case t.Class == Signed:
		spare := 64 - 8*t.Size
		for k := range run {
			run[k] = float64(int64(unsigned(raw, k, t.Size)<<spare) >> spare)
		}
	case t.Class == Unsigned:
		for k := range run {
			run[k] = float64(unsigned(raw, k, t.Size))
		}
	default:
		for k := range run {
			run[k] = float64(min(unsigned(raw, k, t.Size), 1))
		}
	}
}

// unsigned returns little-endian integer k of the given size.
func unsigned(raw []byte, k, size int) uint64 {
	switch size {
	case 1:
		return uint64(raw[k])
	case 2:
		return uint64(binary.LittleEndian.Uint16(raw[2*k:]))
	case 4:
		return uint64(binary.LittleEndian.Uint32(raw[4*k:]))
	default:
		return binary.LittleEndian.Uint64(raw[8*k:])
	}
}

// half returns the value of an IEEE 754 binary16.
func half(bits uint16) (v float64) {
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		v = math.Ldexp(0x400+fraction, exponent-25)
	case fraction == 0:
		v = math.Inf(1)
	default:
		return math.NaN()
	}
	if bits&0x8000 != 0 {
		return -v
	}
	return v
}
