package units

import (
	"testing"
	"time"
)

func TestWriting(t *testing.T) {
	for _, c := range [][2]string{
		{Count(0), "0"}, {Count(999), "999"}, {Count(1000), "1,000"}, {Count(123456789), "123,456,789"},
		{Counted(1, "row"), "1 row"}, {Counted(1200, "row"), "1,200 rows"},
		{SI(12, "B"), "12 B"}, {SI(999.7, "B"), "1 kB"}, {SI(2.456e9, "B/s"), "2.46 GB/s"},
		{Rough(67.54), "67.5"}, {Rough(1519616), "1.52M"},
		{Duration(41 * time.Microsecond), "0.041 ms"}, {Duration(999700 * time.Microsecond), "1 s"},
		{Duration(12340 * time.Millisecond), "12.3 s"}, {Duration(3700400 * time.Millisecond), "1h1m40s"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestParseBytes(t *testing.T) {
	for text, want := range map[string]int64{"0": 0, "123": 123, "1e9": 1e9, "500MB": 5e8, "1.5 GiB": 3 << 29, "8g": 8 << 30, "2kb": 2000} {
		if got, err := ParseBytes(text); got != want || err != nil {
			t.Errorf("%q: got %d and error %v, want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "GB", "-1", "nan", "inf", "1e30", "9999999TiB", "5 bags", "5bb"} {
		if got, err := ParseBytes(text); err == nil {
			t.Errorf("%q: got %d, want an error", text, got)
		}
	}
}
