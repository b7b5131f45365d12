// Package units writes and reads quantities in the forms that people use.
package units

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Count writes n ≥ 0 with its thousands apart, as in 12,345.
func Count(n int) string {
	text := strconv.Itoa(n)
	for at := len(text) - 3; at > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// Counted writes a count and a regular noun, as in "1 row" or "1,200 rows".
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// SI writes v ≥ 0 to three digits with a decimal prefix on its unit, as in 1.25 MB.
func SI(v float64, unit string) string {
	digits, prefix := scale(v)
	return digits + " " + prefix + unit
}

// Rough writes a count v ≥ 0 to three digits, as in 1.25M.
func Rough(v float64) string {
	digits, prefix := scale(v)
	return digits + prefix
}

func scale(v float64) (digits, prefix string) {
	for _, larger := range []string{"k", "M", "G", "T"} {
		if v < 999.5 {
			break
		}
		v, prefix = v/1000, larger
	}
	return fmt.Sprintf("%.3g", v), prefix
}

// Duration writes d to about three digits.
func Duration(d time.Duration) string {
	switch {
	case d >= 100*time.Second:
		return d.Round(time.Second).String()
	case d >= 999500*time.Microsecond:
		return fmt.Sprintf("%.3g s", d.Seconds())
	default:
		return fmt.Sprintf("%.3g ms", 1000*d.Seconds())
	}
}

// ParseBytes reads a size such as 500MB, 1.5GiB or 8G. A prefix is decimal in
// kB, MB, GB and TB, and otherwise binary.
func ParseBytes(text string) (int64, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	digits := strings.TrimRight(text, "kmgtib")
	scale, known := byteUnits[text[len(digits):]]
	v, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if !known || err != nil || !(v >= 0 && v*scale < math.MaxInt64) {
		return 0, errors.New("it must be a size such as 500MB or 8GiB")
	}
	return int64(math.Ceil(v * scale)), nil
}

var byteUnits = map[string]float64{
	"": 1, "b": 1,
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
	"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
}
