// Package progress draws a one-line progress bar. It uses no escape sequences,
// so it suits every terminal, and a killed process leaves nothing to restore.
package progress

import (
	"io"
	"strings"
	"time"

	"golang.org/x/text/width"
)

// Terminal is where bars are drawn. On a nil *Terminal they draw nothing.
type Terminal struct {
	Out   io.Writer
	Width func() int // asked before each frame, since a window can be resized
}

// Frame is the state of a bar. The zero Frame draws nothing.
type Frame struct {
	Label    string
	Fraction float64 // of the work that is done, or Unknown
	Detail   string
}

// Unknown is the Fraction of work whose end cannot be told.
const Unknown = -1

// interval is the time between frames. Work that ends before the first shows no bar.
const interval = 100 * time.Millisecond

// Show draws what frame returns until stop is called, which erases the bar. It
// calls frame on a goroutine of its own, so that the work never waits for the terminal.
func (t *Terminal) Show(frame func(elapsed time.Duration) Frame) (stop func()) {
	if t == nil {
		return func() {}
	}
	quit, done := make(chan struct{}), make(chan struct{})
	start := time.Now()
	go func() {
		defer close(done)
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		drawn := false
		for tick := 0; ; tick++ {
			select {
			case <-ticker.C:
				if f := frame(time.Since(start)); f != (Frame{}) {
					t.write(f.render(t.columns(), tick))
					drawn = true
				}
			case <-quit:
				if drawn {
					t.write(fit("", t.columns()))
				}
				return
			}
		}
	}()
	return func() {
		close(quit)
		<-done
	}
}

// columns leaves out the last one, where some terminals wrap.
func (t *Terminal) columns() int { return max(t.Width()-1, 0) }

// write leaves the cursor at the start of the line, where the next frame
// overwrites anything that the terminal echoes, such as ^C.
func (t *Terminal) write(line string) {
	_, _ = io.WriteString(t.Out, "\r"+line+"\r") // a lost frame is no reason to stop the work
}

// render gives the bar the room that the words leave, and drops it if that is too little.
func (f Frame) render(columns, tick int) string {
	const narrowest, widest = 8, 20
	size := widest
	if room := columns - cells(f.Label) - cells(f.Detail) - 4; room < narrowest {
		return fit(f.Label+"  "+f.Detail, columns)
	} else if room < widest {
		size = narrowest + (room-narrowest)/6*6 // in steps, lest it twitch with the digits
	}
	lo, hi := 0, 0
	if f.Fraction == Unknown {
		lo = tick % (size - 2)
		hi = lo + 3
	} else if f.Fraction > 0 {
		hi = int(min(f.Fraction, 1) * float64(size))
	}
	bar := strings.Repeat("░", lo) + strings.Repeat("█", hi-lo) + strings.Repeat("░", size-hi)
	return fit(f.Label+"  "+bar+"  "+f.Detail, columns)
}

// fit cuts or pads text to the given number of cells.
func fit(text string, columns int) string {
	for i, r := range text {
		size := cells(string(r))
		if size > columns {
			text = text[:i]
			break
		}
		columns -= size
	}
	return text + strings.Repeat(" ", columns)
}

// cells returns the width of text on a terminal.
func cells(text string) (n int) {
	for _, r := range text {
		n++
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			n++
		}
	}
	return n
}
