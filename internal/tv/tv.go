// Package tv is the proximal operator of total variation: the sum, over the pixels
// of an image, of the length of the forward-difference gradient D, with no
// difference across the edge. Images are stored row by row.
package tv

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
)

// bandPixels is the work of one block: enough to repay handing it to another core.
const bandPixels = 1 << 13

// Denoiser minimises ½‖x − v‖² + weight·TV(x) + g(x), where g acts on each pixel
// alone, by Beck and Teboulle's fast gradient projection on the dual. The dual is
// a field p of vectors no longer than 1. It is kept from call to call, so a few
// iterations follow a v that changes slowly. Any team gives the same bits.
type Denoiser[F number.Real] struct {
	rows, cols int
	team       *team.Team
	p, ahead   field[F]
	zeros      []F
}

// field has the components along a row and down a column.
type field[F number.Real] struct{ across, down []F }

// Problem is one use of a Denoiser.
type Problem[F number.Real] struct {
	V      []F
	Weight float64
	// Settle applies the proximal operator of g to the pixels from first on.
	Settle func(x []F, first int)
}

// New returns a denoiser for images of one shape.
func New[F number.Real](rows, cols int, t *team.Team) *Denoiser[F] {
	image := func() []F { return make([]F, rows*cols) }
	return &Denoiser[F]{rows, cols, t, field[F]{image(), image()}, field[F]{image(), image()}, make([]F, cols)}
}

// Improve takes so many steps on the dual, and sets x to the image that goes with it.
func (d *Denoiser[F]) Improve(x []F, problem Problem[F], steps int) {
	from, t := &d.p, 1.0
	for range steps {
		next := (1 + math.Sqrt(1+4*t*t)) / 2
		d.eachRow(func(i int) { d.primal(x, &problem, from, i) })
		d.eachRow(func(i int) { d.ascend(x, F(1/(8*problem.Weight)), F((t-1)/next), from, i) })
		from, t = &d.ahead, next
	}
	d.eachRow(func(i int) { d.primal(x, &problem, &d.p, i) })
}

// Variation returns TV(x), and the slack TV(x) − ⟨p, Dx⟩. For the x of Improve,
// weight·slack is the duality gap.
func (d *Denoiser[F]) Variation(x []F) (total, slack float64) {
	for i := range d.rows {
		row, below := d.row(x, i), d.row(x, min(i+1, d.rows-1))
		across, down := d.row(d.p.across, i), d.row(d.p.down, i)
		for j, here := range row {
			dx, dy := float64(row[min(j+1, len(row)-1)]-here), float64(below[j]-here)
			length := math.Sqrt(dx*dx + dy*dy)
			total += length
			slack += length - dx*float64(across[j]) - dy*float64(down[j])
		}
	}
	return total, max(slack, 0)
}

func (d *Denoiser[F]) row(image []F, i int) []F { return image[i*d.cols:][:d.cols] }

func (d *Denoiser[F]) eachRow(visit func(i int)) {
	band := (bandPixels + d.cols - 1) / d.cols
	d.team.Run(team.Func(func(block, _ int) {
		for i := block * band; i < min((block+1)*band, d.rows); i++ {
			visit(i)
		}
	}), (d.rows+band-1)/band)
}

// primal sets row i of x to that of Settle(v − weight·Dᵀp).
func (d *Denoiser[F]) primal(x []F, problem *Problem[F], p *field[F], i int) {
	row, above := d.row(x, i), d.zeros
	if i > 0 {
		above = d.row(p.down, i-1)
	}
	n := len(row)
	v, across, down, above := d.row(problem.V, i)[:n], d.row(p.across, i)[:n], d.row(p.down, i)[:n], above[:n]
	weight, left := F(problem.Weight), F(0)
	for j := range row {
		row[j] = v[j] + weight*(across[j]-left+down[j]-above[j])
		left = across[j]
	}
	problem.Settle(row, i*d.cols)
}

// ascend takes a projected gradient step from a field into p, on row i, and
// extrapolates it into ahead.
func (d *Denoiser[F]) ascend(x []F, step, momentum F, from *field[F], i int) {
	row := d.row(x, i)
	n := len(row)
	below := d.row(x, min(i+1, d.rows-1))[:n]
	fromAcross, fromDown := d.row(from.across, i)[:n], d.row(from.down, i)[:n]
	across, down := d.row(d.p.across, i)[:n], d.row(d.p.down, i)[:n]
	aheadAcross, aheadDown := d.row(d.ahead.across, i)[:n], d.row(d.ahead.down, i)[:n]
	right := row[n-1]
	for j := n - 1; j >= 0; j-- {
		a, b := fromAcross[j]+step*(right-row[j]), fromDown[j]+step*(below[j]-row[j])
		right = row[j]
		if squares := a*a + b*b; squares > 1 {
			shrink := 1 / F(math.Sqrt(float64(squares)))
			a, b = a*shrink, b*shrink
		}
		aheadAcross[j], aheadDown[j] = a+momentum*(a-across[j]), b+momentum*(b-down[j])
		across[j], down[j] = a, b
	}
}
