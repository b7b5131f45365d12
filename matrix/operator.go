package matrix

import (
	"errors"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
)

// Products is a linear map A that offers nothing but its products. A solve calls
// it only on its own goroutine, and ends with the first error that it returns. The
// methods must set all of dst, change nothing else, and keep neither slice.
type Products[T Scalar] interface {
	// Dims returns the numbers of rows and columns.
	Dims() (rows, cols int)
	// Apply sets dst = Ax.
	Apply(dst, x []T) error
	// Adjoint sets dst = Aᴴu, with the conjugate transpose.
	Adjoint(dst, u []T) error
}

// Operator is a matrix that is known by its [Products]. The methods auto and lsmr
// take it; the others need rows, and refuse it.
type Operator[T Scalar] struct{ Products[T] }

// FromProducts returns the matrix of p.
func FromProducts[T Scalar](p Products[T]) (*Operator[T], error) {
	if p == nil {
		return nil, errors.New("matrix: the products are nil")
	}
	if err := checkSides(p.Dims()); err != nil {
		return nil, err
	}
	return &Operator[T]{p}, nil
}

// Block computes rows lo to hi-1 into buf, at the price of a product for each.
func (a *Operator[T]) Block(lo, hi int, buf *Buffer[T]) (kernel.Rows[T], error) {
	m, n := a.Dims()
	values, unit := buf.dense((hi-lo)*n), make([]T, m)
	for i := lo; i < hi; i++ {
		unit[i] = 1
		if err := a.Adjoint(values[(i-lo)*n:][:n], unit); err != nil {
			return kernel.Rows[T]{}, err
		}
		unit[i] = 0
	}
	for k, v := range values {
		values[k] = number.Conj(v)
	}
	return kernel.DenseRows(hi-lo, n, n, values)
}

func (a *Operator[T]) blockRows() int { return 4 }
