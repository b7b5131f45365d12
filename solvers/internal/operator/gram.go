package operator

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/dense"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/ranks"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Gram returns the upper triangle of DBᴴBD for D = diag(scale), which brings the columns
// near norms of 1. With single, it may multiply in single precision.
func (b *Fitted[T]) Gram(scale []float64, single bool) dense.Mat[T] {
	scale = b.masked(scale)
	var g dense.Mat[T]
	if operand, _, ok := b.operand(); ok {
		operand.ColScale = scale
		g = dense.Gram(b.team, operand, single)
	} else if o, ok := b.a.(*Operator[T]); ok {
		g = o.sparseGram(b.s, scale)
		b.centreGram(g, scale)
	} else {
		u := make([]T, len(b.s))
		g = gramByProducts(scale, func(x, z []T) { b.own(x, 0, u, z) })
	}
	if b.real {
		vec.DropImaginary(g.Data)
	}
	if b.group != nil {
		upper := make([][]T, b.n)
		for j := range upper {
			upper[j] = g.Row(j)[j:]
		}
		ranks.Sum(b.group, 0, upper...)
	}
	return g
}

// masked returns scale with 0 for the constant columns.
func (b *Fitted[T]) masked(scale []float64) []float64 {
	if b.centre != nil {
		scale = slices.Clone(scale)
		vec.Mask(scale, b.centre.varying)
	}
	return scale
}

// sparseGram is Gram for the rows s[i]·aᵢ. Each worker reads them all and sums its own
// rows of the result, so no sum depends on how many there are.
func (o *Operator[T]) sparseGram(s, scale []float64) dense.Mat[T] {
	g, lanes := dense.NewMat[T](o.N, o.N), 1<<(bits.Len(uint(min(o.team.Size(), o.lanes())))-1)
	o.team.Run(team.Func(func(lane, worker int) {
		var scaled []T
		for i := 0; i < o.M && !o.team.Halted(); i++ {
			cols, values := o.row(i, worker)
			scaled = scaled[:0]
			for k, j := range cols {
				scaled = append(scaled, number.Scale(scale[j], number.Scale(s[i], values[k])))
			}
			for k, j := range cols {
				if int(j)&(lanes-1) == lane {
					vec.AddAt(number.Conj(scaled[k]), cols[k:], scaled[k:], g.Row(int(j)))
				}
			}
		}
	}), lanes)
	return g
}

// centreGram takes the rest of μ out of the Gram matrix of SA.
func (b *Fitted[T]) centreGram(g dense.Mat[T], scale []float64) {
	if b.rest == nil {
		return
	}
	// With B = SA − sμ and σ = AᴴSs, that of B is G − σμ − μᴴσᴴ + ‖s‖²·μᴴμ.
	norm := kernel.Norm(b.s)
	unit, sums, mean := slices.Clone(b.sT), make([]T, b.n), slices.Clone(b.rest)
	vec.Divide(unit, cmp.Or(norm, 1))
	b.a.Normal(make([]T, b.n), 1, b.s, unit, sums)
	vec.Multiply(sums, scale, sums)
	kernel.Axpby(norm, mean, 0, mean)
	vec.Multiply(mean, scale, mean)
	vec.Conj(mean)
	downdate(g, sums, mean, 1)
}

// downdate adds c·vvᴴ − uvᴴ − vuᴴ to the upper triangle of g.
func downdate[T matrix.Scalar](g dense.Mat[T], u, v []T, c float64) {
	for j := range v {
		kernel.AxpyConj(number.Scale(c, v[j])-u[j], v[j:], g.Row(j)[j:])
		kernel.AxpyConj(-v[j], u[j:], g.Row(j)[j:])
	}
}

// gramByProducts is Gram for a matrix known by z = −BᴴBx, at the price of one for each column.
func gramByProducts[T matrix.Scalar](scale []float64, product func(x, z []T)) dense.Mat[T] {
	g, x := dense.NewMat[T](len(scale), len(scale)), make([]T, len(scale))
	for j, s := range scale {
		x[j] = number.Make[T](-s, 0)
		product(x, g.Row(j))
		x[j] = 0
		vec.Multiply(g.Row(j), scale, g.Row(j))
		vec.Conj(g.Row(j))
	}
	return g
}

// Sketch returns a few random combinations of the rows of B, with about the same Gram
// matrix, or nil where A has no rows that lie in memory. It is for one process.
func (b *Fitted[T]) Sketch(rows int, seed uint64) *Fitted[T] {
	var sketch dense.Mat[T]
	if operand, _, ok := b.operand(); ok {
		sketch = dense.Sketch(b.team, operand, rows, seed, 0)
	} else if o, ok := b.a.(*Operator[T]); ok && o.IsCSR() {
		sketch = dense.SketchSparse[T](b.team, o.Stored, b.s, rows, seed, 0)
		if b.rest != nil {
			ofS := dense.Sketch(b.team, dense.Operand[T]{A: dense.View[T](o.M, 1, 1, b.sT, false)}, rows, seed, 0)
			for i := range rows {
				kernel.Axpy(-ofS.Row(i)[0], b.rest, sketch.Row(i))
			}
		}
	} else {
		return nil
	}
	for i := 0; b.centre != nil && i < rows; i++ {
		vec.Mask(sketch.Row(i), b.centre.varying)
	}
	a, _ := matrix.NewStrided(rows, b.n, sketch.Stride, sketch.Data) // the sizes are those of a matrix
	return Fit[T](New(a).Use(b.team), b.n, Form[T]{S: vec.Fill(make([]float64, rows), 1), Real: b.real}, nil, b.team)
}
