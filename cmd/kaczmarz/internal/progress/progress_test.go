package progress

import (
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestRender(t *testing.T) {
	for _, c := range []struct {
		frame   Frame
		columns int
		want    string
	}{
		{Frame{"rk", 0.25, "1e-2"}, 32, "rk  █████░░░░░░░░░░░░░░░  1e-2  "},
		{Frame{"rk", 7, "1e-2"}, 18, "rk  ████████  1e-2"},
		{Frame{"rk", math.NaN(), "1e-2"}, 18, "rk  ░░░░░░░░  1e-2"},
		{Frame{"rk", Unknown, "1e-2"}, 18, "rk  ░░███░░░  1e-2"},
		{Frame{"rk", 0.5, "1e-2"}, 10, "rk  1e-2  "},
		{Frame{"行列", 0.5, "1e-2"}, 3, "行 "},
	} {
		if got := c.frame.render(c.columns, 2); got != c.want {
			t.Errorf("%+v: got %q, want %q", c.frame, got, c.want)
		}
	}
}

func TestEveryFrameFillsTheLine(t *testing.T) {
	for columns := range 60 {
		for tick := range 25 {
			if line := (Frame{"reading 行列.mtx", Unknown, "12 MB"}).render(columns, tick); cells(line) != columns {
				t.Fatalf("%q takes %d cells, want %d", line, cells(line), columns)
			}
		}
	}
}

func TestShowDrawsOnlyLongWorkAndErasesIt(t *testing.T) {
	for work, want := range map[time.Duration]string{
		interval / 2:     "",
		interval * 5 / 2: "\rx  100ms\r\rx  200ms\r\r        \r",
	} {
		synctest.Test(t, func(t *testing.T) {
			var out strings.Builder
			terminal := &Terminal{Out: &out, Width: func() int { return 9 }}
			stop := terminal.Show(func(elapsed time.Duration) Frame { return Frame{"x", 0, elapsed.String()} })
			time.Sleep(work)
			if stop(); out.String() != want {
				t.Errorf("after %v: got %q, want %q", work, out.String(), want)
			}
		})
	}
}
