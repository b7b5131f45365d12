package text

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
)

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
	first := n
	mantissa, n := appendDigits(0, s, n)
	digits, decimals := n-first, 0
	if n < len(s) && s[n] == '.' {
		point := n
		mantissa, n = appendDigits(mantissa, s, point+1)
		decimals = n - point - 1
	}
	if digits += decimals; digits == 0 {
		return 0, 0
	}
	for k := first; digits > maxDigits && (s[k] == '0' || s[k] == '.'); k++ {
		if s[k] == '0' {
			digits-- // a leading zero
		}
	}
	mark := n
	power, length := exponent(s[n:])
	n += length
	if v, ok := decimal(mantissa, power-int64(decimals)); ok && digits <= maxDigits {
		if negative {
			return -v, n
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

// maxDigits is how many digits always fit a uint64.
const maxDigits = 19

// appendDigits appends the digits that start at s[n] to v, which may overflow, and
// returns where they end.
func appendDigits(v uint64, s []byte, n int) (_ uint64, end int) {
	const ones = 0x0101010101010101
	for ; n+8 <= len(s); n += 8 {
		eight := binary.LittleEndian.Uint64(s[n:]) ^ '0'*ones
		if (eight|(eight+(0x7f-9)*ones))&(0x80*ones) != 0 {
			break // some byte is above 9
		}
		// Neighbours merge into numbers of two digits, then four, then eight.
		eight = (10*eight + eight>>8) & 0x00ff00ff00ff00ff
		eight = (100*eight + eight>>16) & 0x0000ffff0000ffff
		v = 1e8*v + (1e4*eight+eight>>32)&0xffffffff
	}
	for ; n < len(s) && s[n]-'0' <= 9; n++ {
		v = 10*v + uint64(s[n]-'0')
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
	return math.IsNaN(v) || math.IsInf(v, 0) || Infinity(s) != 0
}

// Infinity returns 1 or −1 if s spells an infinity of that sign, and otherwise 0.
func Infinity(s []byte) (sign int) {
	switch strings.ToLower(string(bytes.TrimSpace(Plain(s)))) {
	case "inf", "+inf", "infinity", "+infinity", "∞", "+∞":
		return 1
	case "-inf", "-infinity", "-∞":
		return -1
	}
	return 0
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
