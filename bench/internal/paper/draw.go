package paper

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// palette is from Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.Color{
	color.RGBA{R: 0x00, G: 0x72, B: 0xb2, A: 0xff},
	color.RGBA{R: 0xd5, G: 0x5e, B: 0x00, A: 0xff},
	color.RGBA{R: 0x00, G: 0x9e, B: 0x73, A: 0xff},
	color.Black,
	color.RGBA{R: 0xcc, G: 0x79, B: 0xa7, A: 0xff},
}

type curve struct {
	label  string
	points plotter.XYs
}

// stems draws a vertical line for the probability of each row.
func stems(title string, probabilities []float64) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, "row", "probability"
	for i, height := range probabilities {
		x := float64(i + 1)
		p.Add(&plotter.Line{XYs: plotter.XYs{{X: x}, {X: x, Y: height}}, LineStyle: draw.LineStyle{Color: palette[0], Width: 0.7}})
	}
	p.X.Min = 0
	return p
}

// errorPlot draws errors against steps, on a logarithmic axis.
func errorPlot(title string, curves []curve) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, "steps", "squared relative error"
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
	p.X.Tick.Marker = plot.TickerFunc(wholeNumbers)
	p.Legend.Top, p.Legend.Padding = true, 3
	for k, c := range curves {
		line := &plotter.Line{XYs: c.points, LineStyle: draw.LineStyle{Color: palette[k%len(palette)], Width: 1.5, Dashes: plotutil.Dashes(k)}}
		p.Add(line)
		p.Legend.Add(c.label, line)
	}
	p.X.Min = 0
	return p
}

// decades marks the powers of ten.
func decades(lo, hi float64) (ticks []plot.Tick) {
	for e := int(math.Ceil(math.Log10(lo))); math.Pow10(e) <= hi; e++ {
		ticks = append(ticks, plot.Tick{Value: math.Pow10(e), Label: fmt.Sprintf("1e%d", e)})
	}
	return ticks
}

// wholeNumbers is the usual ticks, without decimals.
func wholeNumbers(lo, hi float64) []plot.Tick {
	ticks := plot.DefaultTicks{}.Ticks(lo, hi)
	for i, tick := range ticks {
		if !tick.IsMinor() {
			ticks[i].Label = fmt.Sprintf("%.0f", tick.Value)
		}
	}
	return ticks
}

// savePNG lays out one panel, or an even number of them two abreast.
func savePNG(path string, panels []*plot.Plot) error {
	cols := min(2, len(panels))
	var grid [][]*plot.Plot
	for ; len(panels) > 0; panels = panels[cols:] {
		grid = append(grid, panels[:cols])
	}
	const pad = vg.Length(10)
	image := vgimg.NewWith(vgimg.UseWH(520, 330), vgimg.UseDPI(120))
	tiles := draw.Tiles{Rows: len(grid), Cols: cols, PadX: pad, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: pad}
	for i, canvases := range plot.Align(grid, tiles, draw.New(image)) {
		for j, canvas := range canvases {
			grid[i][j].Draw(canvas)
		}
	}
	var encoded bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: image}).WriteTo(&encoded); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, encoded.Bytes(), 0o644)
}
