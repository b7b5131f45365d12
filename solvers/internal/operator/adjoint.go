package operator

import (
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
)

// Adjoint returns Aᴴ for a stored or a sparse matrix. For a sparse one it is the column
// index, a copy of the entries; for a dense one it gathers columns on demand.
func (o *Operator[T]) Adjoint() matrix.Matrix[T] {
	a, _ := o.adjoint() // the shape and the indices come from o
	return a
}

func (o *Operator[T]) adjoint() (matrix.Matrix[T], error) {
	if !o.sparse {
		columns := o.operand.Adjoint()
		return matrix.NewFunc(o.N, o.M, func(j int, column []T) { columns.Rows(j, j+1, 0, column) })
	}
	// Column j is counted in ptr[j+2], so that filling it leaves its end in ptr[j+1].
	ptr := make([]int, o.N+2)
	o.EachRow(func(_ int, cols []int32, _ []T) {
		for _, j := range cols {
			ptr[int(j)+2]++
		}
	})
	for j := range o.N {
		ptr[j+2] += ptr[j+1]
	}
	rows, values := make([]int32, ptr[o.N+1]), make([]T, ptr[o.N+1])
	o.EachRow(func(i int, cols []int32, row []T) {
		for k, j := range cols {
			at := ptr[j+1]
			rows[at], values[at], ptr[j+1] = int32(i), number.Conj(row[k]), at+1
		}
	})
	return matrix.NewCSR(o.N, o.M, ptr[:o.N+1], rows, values)
}

// GramRowSums returns |AAᴴe + τe| and |A||A|ᵀe + τe for e = (1, …, 1): two bounds
// on the sum of each row of AAᴴ + τI.
func (o *Operator[T]) GramRowSums(tau float64) (signed, absolute []float64) {
	sums, sizes := make([]complex128, o.N), make([]float64, o.N)
	o.EachRow(func(_ int, cols []int32, values []T) {
		for k, j := range cols {
			sums[j] += complex(number.Parts(number.Conj(values[k])))
			sizes[j] += number.Abs(values[k])
		}
	})
	signed, absolute = make([]float64, o.M), make([]float64, o.M)
	o.EachRow(func(i int, cols []int32, values []T) {
		sum, size := complex(tau, 0), tau
		for k, j := range cols {
			sum += complex(number.Parts(values[k])) * sums[j]
			size += number.Abs(values[k]) * sizes[j]
		}
		signed[i], absolute[i] = number.Abs(sum), size
	})
	return signed, absolute
}
