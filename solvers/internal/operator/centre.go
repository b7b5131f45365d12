package operator

import (
	"math"
	"sync"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// Centred returns the matrix with rows s[i]·(aᵢ − mean). The mean may be nil, and
// sparse rows then stay sparse. Only the values of a CSR matrix are stored again.
func (o *Operator[T]) Centred(s []float64, mean []T) *Operator[T] {
	a, _ := o.centred(s, mean) // the shape and the indices are those of o
	return New(a).Use(o.team)
}

func (o *Operator[T]) centred(s []float64, mean []T) (matrix.Matrix[T], error) {
	if o.IsCSR() && mean == nil {
		ptr, cols, values := make([]int, 1, o.M+1), make([]int32, 0, o.Stored.Entries()), make([]T, 0, o.Stored.Entries())
		o.EachRow(func(i int, c []int32, v []T) {
			cols, values = append(cols, c...), append(values, v...)
			kernel.Axpby(s[i], v, 0, values[ptr[i]:])
			ptr = append(ptr, len(cols))
		})
		return matrix.NewCSR(o.M, o.N, ptr, cols, values)
	}
	buffers := sync.Pool{New: func() any { return new(matrix.Buffer[T]) }}
	return matrix.NewFunc(o.M, o.N, func(i int, row []T) {
		if o.Stored != nil {
			expand(o.Stored, i, row)
		} else {
			buf := buffers.Get().(*matrix.Buffer[T])
			rows := o.blockIn(i, i+1, buf)
			expand(&rows, 0, row)
			buffers.Put(buf)
		}
		if mean != nil {
			kernel.Axpy(-1, mean, row)
		}
		if s[i] != 1 {
			kernel.Axpby(s[i], row, 0, row)
		}
	})
}

// expand writes row i into dense, which is zero.
func expand[T matrix.Scalar](rows *kernel.Rows[T], i int, dense []T) {
	cols, values := rows.Row(i)
	if rows.IsSparse() {
		vec.AddAt(1, cols, values, dense)
	} else {
		copy(dense, values)
	}
}

// Mean returns the mean of the rows with weights s[i]². It averages the
// differences from one row, so a large offset costs no accuracy and a constant
// column gives its value exactly.
func (o *Operator[T]) Mean(s []float64) []T {
	heaviest, _ := vec.Largest(s, nil)
	mean, row := make([]T, o.N), o.Row(heaviest)
	expand(&row, 0, mean)
	ones := vec.Fill(make([]float64, o.M), 1)
	u, z := make([]T, o.M), make([]T, o.N)
	for i, share := range vec.Shares(s) {
		u[i] = number.Make[T](share, 0)
	}
	o.Centred(ones, mean).Normal(make([]T, o.N), 1, ones, u, z)
	vec.Conj(z)
	kernel.Axpy(1, z, mean)
	return mean
}

// SparseMoments is Mean for a sparse matrix, at a cost that follows its entries.
// It also returns the norms of the columns of Centred(s, mean), with 0 for a
// column that is constant to rounding.
func (o *Operator[T]) SparseMoments(s []float64) (mean []T, colNorms []float64) {
	type column struct {
		origin           complex128 // the first value in a row that has weight
		sum              complex128 // of the differences from origin
		squares, covered float64
		largest          float64 // of the differences
		count            int
	}
	columns, shares, weighted := make([]column, o.N), vec.Shares(s), 0
	o.EachRow(func(i int, cols []int32, values []T) {
		share := shares[i]
		if share == 0 {
			return
		}
		weighted++
		for k, j := range cols {
			c, v := &columns[j], complex(number.Parts(values[k]))
			if c.count == 0 {
				c.origin = v
			}
			v -= c.origin
			c.sum += number.Scale(share, v)
			c.squares += share * (real(v)*real(v) + imag(v)*imag(v))
			c.covered += share
			if size := math.Abs(real(v)) + math.Abs(imag(v)); size > c.largest {
				c.largest = size
			}
			c.count++
		}
	})
	mean, colNorms = make([]T, o.N), make([]float64, o.N)
	total := kernel.Norm(s)
	for j, c := range columns {
		if c.count == 0 {
			continue
		}
		// The stored values form one group and the zeros another.
		shift := number.Scale(1/c.covered, c.sum)
		stored := c.origin + shift
		within := math.Sqrt(max(c.squares-c.covered*number.Abs(shift)*number.Abs(shift), 0))
		if c.largest < 0x1p-450 || c.largest > 0x1p450 { // the squares are out of range, and a rough size will do
			within = c.largest * math.Sqrt(c.covered) / 2
		}
		if c.count == weighted {
			c.covered = 1
		}
		between := number.Abs(stored) * math.Sqrt(c.covered*max(1-c.covered, 0))
		mean[j] = number.Make[T](number.Parts(number.Scale(c.covered, stored)))
		if deviation := math.Hypot(within, between); !(deviation <= number.Epsilon[T]()*number.Abs(mean[j])) {
			colNorms[j] = total * deviation
		}
	}
	return mean, colNorms
}
