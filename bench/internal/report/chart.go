package report

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	blue   = color.RGBA{R: 0x00, G: 0x72, B: 0xb2, A: 0xff}
	orange = color.RGBA{R: 0xd5, G: 0x5e, B: 0x00, A: 0xff}
)

// SaveChart draws each speed-up that has a target, as a bar from 1× on a
// logarithmic axis. The extension of path gives the format, such as .svg or .png.
func (r *Report) SaveChart(path string) error {
	rows := slices.DeleteFunc(slices.Clone(r.Rows), func(row Row) bool { return row.Cost || row.Target == 0 })
	if len(rows) == 0 {
		return errors.New("no speed-up with a target to chart")
	}
	slices.Reverse(rows) // the axis runs upwards

	p := plot.New()
	p.Title.Text = fmt.Sprintf("%s, %s, threads: %d", r.Machine.CPU, r.Machine.Backend, r.Machine.Threads)
	p.X.Label.Text = "times as fast as the peer (blue: met; orange: missed; black: the target)"
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(doublings)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = nil, color.Gray{Y: 0xdd}
	p.Add(grid)

	var names []string
	for i, row := range rows {
		names = append(names, row.Case+" · "+row.Against)
		y, shade := float64(i), blue
		if row.Verdict == Missed {
			shade = orange
		}
		p.Add(
			&plotter.Line{XYs: plotter.XYs{{X: 1, Y: y}, {X: row.Ratio, Y: y}}, LineStyle: draw.LineStyle{Color: shade, Width: 8}},
			&plotter.Line{
				XYs:       plotter.XYs{{X: row.Target, Y: y - 0.45}, {X: row.Target, Y: y + 0.45}},
				LineStyle: draw.LineStyle{Color: color.Black, Width: 1.5},
			})
	}
	p.NominalY(names...)
	p.X.Min, p.X.Max = 0.9*p.X.Min, max(2, 1.1*p.X.Max)
	return p.Save(760, vg.Length(80+14*len(rows)), path)
}

// doublings marks the powers of two.
func doublings(lo, hi float64) (ticks []plot.Tick) {
	for v := math.Exp2(math.Ceil(math.Log2(lo))); v <= hi; v *= 2 {
		ticks = append(ticks, plot.Tick{Value: v, Label: fmt.Sprintf("%g×", v)})
	}
	return ticks
}
