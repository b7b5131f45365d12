package operator

import (
	"github.com/kaczmarz/kaczmarz/internal/dense"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/sparse"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// OuterSquares returns the squared norm of each row of AAᴴ, in double precision, or nil
// if there is no better way than to compute those rows one by one. adjoint is Aᴴ for
// a CSR matrix.
func (o *Operator[T]) OuterSquares(adjoint *kernel.Rows[T]) []float64 {
	switch {
	case o.IsCSR() && pairs(o.Stored) <= pairs(adjoint):
		return o.outerByColumns(adjoint)
	case o.layout == computed:
		return nil
	case number.IsComplex[T]():
		return denseOuterSquares[complex128](o)
	}
	return denseOuterSquares[float64](o)
}

func denseOuterSquares[W, T number.Scalar](o *Operator[T]) []float64 {
	source := dense.Computed[W](o.M, o.N, func(lo, hi, worker int) ([]T, int) { // a centred matrix has no memory of its own
		rows := o.block(lo, hi, worker)
		return memoryOf(&rows)
	})
	return dense.OuterSquares(o.team, dense.Operand[W]{A: source})
}

// pairs counts the pairs of entries that share a row, which is the cost of AᴴA.
func pairs[T number.Scalar](a *kernel.Rows[T]) (count float64) {
	m, _ := a.Dims()
	for i := range m {
		cols, _ := a.Row(i)
		count += float64(len(cols)) * float64(len(cols))
	}
	return count
}

// outerByColumns sums aᵢ·AᴴA·aᵢᴴ, with one row of AᴴA at a time. If A is tall, far
// fewer entries share a row than a column.
func (o *Operator[T]) outerByColumns(adjoint *kernel.Rows[T]) []float64 {
	a, squares, g := sparse.View(o.Stored), make([]float64, o.M), make([]complex128, o.N)
	wide := func(v T) complex128 { return complex(number.Parts(v)) }
	for j := range o.N {
		o.team.Check()
		rows, conjugates := adjoint.Row(j)
		for k, i := range rows {
			cols, values := a.Row(int(i))
			for l, col := range cols {
				g[col] += wide(conjugates[k]) * wide(values[l])
			}
		}
		for k, i := range rows {
			var sum complex128
			cols, values := a.Row(int(i))
			for l, col := range cols {
				sum += g[col] * wide(number.Conj(values[l]))
			}
			squares[i] += real(wide(number.Conj(conjugates[k])) * sum)
		}
		for _, i := range rows {
			cols, _ := a.Row(int(i))
			for _, col := range cols {
				g[col] = 0
			}
		}
	}
	return squares
}
