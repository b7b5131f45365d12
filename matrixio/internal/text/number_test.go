package text

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var (
	numberSyntax = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d{1,18})?`)
	hardNumbers  = []string{
		"0", "-0", "+.5", "5.", "1.5D+03", "1d-400", "1e", "1e+", "1_000", "0x10", "-", ".", "", "inf", "12345678/", "1234567:9",
		"9007199254740993", "9007199254740995", "9007199254740993.001", "4503599627370496.5", "4503599627370497.5",
		"1e23", "8.5e27", "9999999999999999999e27", "1e-27", "18446744073709551616", "0.00000000000000000000000000001",
		"0.0001234567890123456789", "1.7976931348623157e308", "1.8e308", "4.9e-324", "2.2250738585072011e-308",
		"000000000000000000000000", "0.000000000000000000000", "0e999",
	}
)

func checkFloat(t *testing.T, s string) {
	t.Helper()
	prefix := numberSyntax.FindString(s)
	want, err := strconv.ParseFloat(strings.NewReplacer("d", "e", "D", "e").Replace(prefix), 64)
	if err != nil {
		want, prefix = 0, ""
	}
	if got, n := Float([]byte(s)); math.Float64bits(got) != math.Float64bits(want) || n != len(prefix) {
		t.Errorf("%q gave %v of length %d, want %v of length %d", s, got, n, want, len(prefix))
	}
}

func FuzzFloat(f *testing.F) {
	for _, s := range hardNumbers {
		f.Add(s)
	}
	f.Fuzz(checkFloat)
}

func TestFloatRoundsCorrectly(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	check := func(s string) {
		want, _ := strconv.ParseFloat(s, 64)
		if got, n := Float([]byte(s)); got != want || n != len(s) {
			t.Fatalf("%s gave %v, want %v", s, got, want)
		}
	}
	for range 20_000 {
		check(fmt.Sprintf("%de%d", random.Uint64()>>random.IntN(64), random.IntN(61)-30))
		check(fmt.Sprintf("%.*f", random.IntN(24), random.NormFloat64()))
		// Halfway between two float64s, as a fraction and as an integer, and next to that.
		odd := 1<<53 | random.Uint64()>>11 | 1
		for nudge := range uint64(3) {
			check(fmt.Sprintf("%de-2", 25*odd+nudge-1))
			check(fmt.Sprint(odd<<8 + nudge - 1))
		}
	}
}
