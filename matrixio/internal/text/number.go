package text

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
)

// exactPowers are the powers of ten that a float64 holds exactly.
var exactPowers = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// Uint reads up to 18 digits from the start of s, and returns their value and number.
func Uint(s []byte) (v int64, n int) {
	for ; n < len(s) && n < 18 && s[n]-'0' <= 9; n++ {
		v = 10*v + int64(s[n]-'0')
	}
	return v, n
}

// Float reads a decimal number from the start of s, and returns it, correctly
// rounded, and its length. The exponent may have Fortran's D. The length is 0 if
// there is no number, or one too large for a float64.
func Float(s []byte) (v float64, n int) {
	negative := len(s) > 0 && s[0] == '-'
	if negative || len(s) > 0 && s[0] == '+' {
		n++
	}
	var mantissa uint64
	first := n
	for ; n < len(s) && s[n]-'0' <= 9; n++ {
		mantissa = 10*mantissa + uint64(s[n]-'0')
	}
	digits, decimals := n-first, 0
	if n < len(s) && s[n] == '.' {
		for n++; n < len(s) && s[n]-'0' <= 9; n++ {
			mantissa = 10*mantissa + uint64(s[n]-'0')
			decimals++
		}
	}
	if digits += decimals; digits == 0 {
		return 0, 0
	}
	mark := n
	power, length := exponent(s[n:])
	power, n = power-int64(decimals), n+length

	// One operation on two exact values rounds correctly. More than 19 digits
	// may have overflowed the mantissa.
	if digits <= 19 && mantissa <= 1<<53 && -22 <= power && power <= 22 {
		if v = float64(mantissa); power < 0 {
			v /= exactPowers[-power]
		} else {
			v *= exactPowers[power]
		}
		if negative {
			v = -v
		}
		return v, n
	}
	if s = s[:n]; length > 0 && s[mark]|0x20 == 'd' {
		s = bytes.Clone(s)
		s[mark] = 'e'
	}
	v, err := strconv.ParseFloat(unsafe.String(&s[0], n), 64)
	if err != nil {
		return 0, 0
	}
	return v, n
}

// exponent reads the like of e-05 from the start of s.
func exponent(s []byte) (power int64, n int) {
	if len(s) < 2 || s[0]|0x20 != 'e' && s[0]|0x20 != 'd' {
		return 0, 0
	}
	if n = 1; s[1] == '-' || s[1] == '+' {
		n++
	}
	power, digits := Uint(s[n:])
	if digits == 0 {
		return 0, 0
	}
	if s[1] == '-' {
		power = -power
	}
	return power, n + digits
}

// Word reads all of s as one number, with a decimal point or a decimal comma.
// It serves formats in which a comma can mean nothing else.
func Word(s []byte) (float64, error) {
	v, n := Float(s)
	if n < len(s) {
		v, n = Float(bytes.Replace(s, []byte(","), []byte("."), 1))
	}
	if n == 0 || n < len(s) {
		return 0, NotNumber(s)
	}
	return v, nil
}

// IsNotFinite reports whether s spells NaN, an infinity or a number beyond the
// range of a float64.
func IsNotFinite(s []byte) bool {
	v, _ := strconv.ParseFloat(strings.TrimLeft(string(s), "+-"), 64) // out of range gives an infinity
	return math.IsNaN(v) || math.IsInf(v, 0)
}

// NotNumber explains why s, which Float rejects, cannot be used.
func NotNumber(s []byte) error {
	if IsNotFinite(s) {
		return fmt.Errorf("%s is not a finite number; %s", Quote(s), array.NotFiniteAdvice)
	}
	return fmt.Errorf("%s is not a number", Quote(s))
}

// AppendFloat appends the shortest text that reads back as v.
func AppendFloat(dst []byte, v float64) []byte {
	if size := math.Abs(v); size >= 1e-4 && size < 1e15 {
		return strconv.AppendFloat(dst, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(dst, v, 'g', -1, 64)
}
