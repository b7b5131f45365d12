package history

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/units"
)

// palette is that of Okabe and Ito, whose colours stay apart for colour-blind readers.
var palette = []color.RGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff},
	{0xcc, 0x79, 0xa7, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff},
}

// series is one line of the chart.
type series struct {
	name   string
	points plotter.XYs
}

// WriteChart draws the residual, and the error if it is known, on a logarithmic
// scale against the iterations. The format is "svg" or "png".
func (h *History) WriteChart(w io.Writer, format string) error {
	p := newPlot(h.Title+": relative residual", "iteration")
	if h.HasError {
		p.Title.Text += " and squared relative error"
	}
	p.X.Tick.Marker = plot.TickerFunc(countTicks)
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decadeTicks)

	all := h.series()
	for k, s := range all {
		line, dots, err := plotter.NewLinePoints(s.points)
		if err != nil {
			return err
		}
		line.Color, line.Width = palette[k%len(palette)], 1.5
		dots.Color = line.Color
		p.Add(line)
		if len(s.points) == 1 {
			p.Add(dots)
		}
		if len(all) <= len(palette) {
			p.Legend.Add(s.name, line)
		}
	}

	// Whole decades, and a frame even where there was nothing to draw.
	p.X.Min, p.X.Max = 0, max(p.X.Max, 1)
	if len(all) == 0 {
		p.Y.Min, p.Y.Max = 1, 1
	}
	top := math.Ceil(math.Log10(p.Y.Max) - 0.05)
	p.Y.Min = math.Pow(10, min(math.Floor(math.Log10(p.Y.Min)), top-1))
	p.Y.Max = max(p.Y.Max, math.Pow(10, top))
	placeLegend(p, all)
	return render(w, p, format)
}

// newPlot returns an empty grid. The title names the quantity on the vertical axis,
// since beside a logarithmic one a label squeezes the plot.
func newPlot(title, horizontal string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding, p.X.Label.Text = title, 8, horizontal
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{0xe0}, color.Gray{0xe0}
	p.Add(grid)
	return p
}

// largest bounds what an axis has room for.
const largest = 1e150

// drawable reports whether v fits a logarithmic axis.
func drawable(v float64) bool { return v > 1/largest && v < largest }

func render(w io.Writer, p *plot.Plot, format string) error {
	canvas, err := draw.NewFormattedCanvas(8*vg.Inch, 5*vg.Inch, format)
	if err != nil {
		return err
	}
	const margin = 12
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	p.Draw(draw.Crop(whole, margin, -margin, margin, -margin))
	_, err = canvas.WriteTo(w)
	return err
}

// placeLegend takes the upper right corner, or the lower left if a line runs there.
func placeLegend(p *plot.Plot, all []series) {
	p.Legend.Top, p.Legend.XOffs, p.Legend.YOffs, p.Legend.Padding = true, -6, -12, 4
	for _, s := range all {
		if slices.ContainsFunc(s.points, func(at plotter.XY) bool { return p.X.Norm(at.X) > 0.7 && p.Y.Norm(at.Y) > 0.7 }) {
			p.Legend.Top, p.Legend.Left, p.Legend.XOffs, p.Legend.YOffs = false, true, 12, 12
		}
	}
}

// series returns the lines that have points. A residual has one line for each
// method that ran, or with several right-hand sides one for each of them.
func (h *History) series() []series {
	var all []series
	add := func(name string, iteration int, v float64) {
		if !drawable(v) {
			return
		}
		if len(all) == 0 || all[len(all)-1].name != name {
			all = append(all, series{name: name})
		}
		s := &all[len(all)-1]
		s.points = append(s.points, plotter.XY{X: float64(iteration), Y: v})
	}
	for k := range h.Curves {
		points := h.Curves[k].Points()
		for i, p := range points {
			name := "residual, " + string(p.Method)
			if len(h.Curves) > 1 {
				name = fmt.Sprintf("residual, column %d", k+1)
			} else if i > 0 && points[i-1].Method != p.Method {
				add(name, points[i-1].Iterations, points[i-1].Residual) // joins the lines
			}
			add(name, p.Iterations, p.Residual)
		}
		if h.HasError {
			for _, p := range points {
				add("error", p.Iterations, p.Error)
			}
		}
	}
	return all
}

// countTicks marks whole numbers at steps of 1, 2 or 5 times a power of ten.
func countTicks(_, hi float64) (ticks []plot.Tick) {
	step := 1.0
	for k := 0; hi/step > 8; k++ {
		step *= [...]float64{2, 2.5, 2}[k%3]
	}
	for v := 0.0; v <= hi; v += step {
		ticks = append(ticks, plot.Tick{Value: v, Label: units.Count(int(v))})
	}
	return ticks
}

// decadeTicks marks up to about a dozen powers of ten.
func decadeTicks(lo, hi float64) (ticks []plot.Tick) {
	first, last := int(math.Round(math.Log10(lo))), int(math.Round(math.Log10(hi)))
	for e := last; e >= first; e -= (last-first)/12 + 1 {
		label := "1e" + strconv.Itoa(e)
		if e == 0 {
			label = "1"
		}
		ticks = append(ticks, plot.Tick{Value: math.Pow(10, float64(e)), Label: label})
	}
	return ticks
}
