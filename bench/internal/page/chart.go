package page

import (
	"fmt"
	"html"
	"math"
	"strings"

	"github.com/kaczmarz/kaczmarz/bench/internal/report"
)

// band is a row of the chart: the speed-ups of one table.
type band struct {
	title, peers string
	lines        []line
}

// The layout, in pixels.
const (
	width, left, right = 880, 270, 780 // of the picture, and the ends of the axis
	top, bandHeight    = 62, 36
)

// The two colours of the dots can be told apart with any common colour blindness.
const blue, orange, black, grey = "#0072b2", "#d55e00", "#1f2328", "#59636e"

// chart draws a dot for each speed-up on a logarithmic axis, as SVG. The background is
// opaque, so that it can be read on a dark page.
func chart(machine report.Machine, bands []band) string {
	lo, hi := -1.0, 1.0 // powers of two
	for _, b := range bands {
		for _, l := range b.lines {
			lo, hi = min(lo, math.Log2(l.lead.Ratio)), max(hi, math.Log2(l.lead.Ratio))
		}
	}
	lo, hi = lo-0.2, hi+0.2
	x := func(power float64) float64 { return left + (right-left)*(power-lo)/(hi-lo) }
	bottom := top + bandHeight*len(bands)

	var s strings.Builder
	text := func(x float64, y, size int, anchor, colour, words string) {
		fmt.Fprintf(&s, `<text x="%.0f" y="%d" font-size="%d" text-anchor="%s" fill="%s">%s</text>`+"\n", x, y, size, anchor, colour, html.EscapeString(words))
	}
	box := func(x float64, y, w, h int, colour string) {
		fmt.Fprintf(&s, `<rect x="%.1f" y="%d" width="%d" height="%d" fill="%s"/>`+"\n", x, y, w, h, colour)
	}
	fmt.Fprintf(&s, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="Helvetica, Arial, sans-serif">`+"\n", width, bottom+30)
	box(0, 0, width, bottom+30, "#ffffff")
	text(12, 24, 16, "start", black, "Times as fast as the fastest peer, a dot for each case")
	text(width-12, 24, 12, "end", grey, fmt.Sprintf("%s, %d threads", machine.CPU, machine.Threads))
	text(x(0)-8, top-8, 13, "end", orange, "we are slower")
	text(x(0)+8, top-8, 13, "start", blue, "we are faster")
	for i := 0; i < len(bands); i += 2 {
		box(0, top+i*bandHeight, width, bandHeight, "#f3f5f7")
	}
	for power := math.Ceil(lo); power <= hi; power++ {
		box(x(power)-0.5, top, 1, bottom-top, "#d5dae0")
		text(x(power), bottom+19, 13, "middle", black, fmt.Sprintf("%g×", math.Exp2(power)))
	}
	box(x(0)-1, top-20, 2, bottom-top+24, black)
	for i, b := range bands {
		y, losses := top+i*bandHeight, 0
		text(12, y+16, 14, "start", black, b.title)
		text(12, y+30, 12, "start", grey, b.peers)
		for k, l := range b.lines {
			colour := blue
			if isLoss(l.lead) {
				colour, losses = orange, losses+1
			}
			offset := 4 * ((2*k+2)%5 - 2) // five levels, so that equal ratios do not hide each other
			fmt.Fprintf(&s, `<circle cx="%.1f" cy="%d" r="4.5" fill="%s" stroke="#ffffff"><title>%s: %.2f×</title></circle>`+"\n",
				x(math.Log2(l.lead.Ratio)), y+bandHeight/2+offset, colour, html.EscapeString(l.name), l.lead.Ratio)
		}
		text(width-12, y+23, 12, "end", grey, fmt.Sprintf("%d of %d slower", losses, len(b.lines)))
	}
	return s.String() + "</svg>\n"
}
