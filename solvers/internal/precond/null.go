package precond

import (
	"cmp"
	"math"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/internal/team"
	"github.com/kaczmarz/kaczmarz/kernel"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/solvers/internal/sample"
	"github.com/kaczmarz/kaczmarz/solvers/internal/vec"
)

// NullSpace is that of a matrix K. The zero value has no dimension.
type NullSpace[T matrix.Scalar] struct {
	// Dependent lists the columns that take part in it.
	Dependent []int
	// Leak is ‖KQ‖_F for the orthonormal basis Q: what rounding leaves of 0.
	Leak float64
	// Slack is the same for any one z in it, beside the size of the terms of Kz.
	Slack float64

	basis   [][]T
	touched []float64 // 1 where some vector of the basis is not 0
}

// tidied is the size, in ε, of the terms of Kz that are taken for noise.
const tidied = 4

// leadingShare of the terms of Kz shows that a column takes part in z, whatever the noise.
const leadingShare = 0.1

// newNullSpace takes over vectors z that span it, with ‖Kz‖ up to slack times their terms. That
// leaves up to gain times as much noise in each term.
func newNullSpace[T matrix.Scalar](t *team.Team, zs [][]T, c Columns, slack, gain float64) NullSpace[T] {
	s, dependent := NullSpace[T]{Slack: slack, basis: zs, touched: make([]float64, len(c.Terms))}, make([]bool, len(c.Terms))
	for _, z := range zs {
		// Noise in the place of a tiny column would be a large part of z. Removing it
		// changes Kz by no more than rounding.
		terms := vec.WeightedNorm(z, c.Terms)
		for j, v := range z {
			if share := number.Abs(v) * c.Terms[j] / terms; share <= tidied*c.Epsilon {
				z[j] = 0
			} else {
				s.touched[j], dependent[j] = 1, dependent[j] || share > min(max(math.Sqrt(slack), slack*gain), leadingShare)
			}
		}
	}
	for j, is := range dependent {
		if is {
			s.Dependent = append(s.Dependent, j)
		}
	}
	orthonormalise(t, zs)
	for _, q := range zs {
		s.Leak = math.Hypot(s.Leak, slack*vec.WeightedNorm(q, c.Terms))
	}
	return s
}

// orthonormalise is modified Gram–Schmidt, twice over, and longest vector first. That
// order keeps the errors in each element small beside that element in all of them.
func orthonormalise[T matrix.Scalar](t *team.Team, vs [][]T) {
	const blockVectors = 32 // are worth handing to another processor
	norms := make([]float64, len(vs))
	for k, v := range vs {
		norms[k] = kernel.Norm(v)
	}
	for k := range vs {
		longest, _ := vec.Largest(norms[k:], nil)
		vs[k], vs[k+longest] = vs[k+longest], vs[k]
		for _, q := range vs[:k] {
			remove(q, vs[k])
		}
		vec.Divide(vs[k], cmp.Or(kernel.Norm(vs[k]), 1))
		t.Run(team.Func(func(block, _ int) {
			for l := k + 1 + block*blockVectors; l < min(k+1+(block+1)*blockVectors, len(vs)); l++ {
				remove(vs[k], vs[l])
				norms[l] = kernel.Norm(vs[l])
			}
		}), (len(vs)-k-1)/blockVectors+1)
	}
}

// remove takes the part along the unit vector q out of v.
func remove[T matrix.Scalar](q, v []T) { kernel.Axpy(-vec.Inner(q, v), q, v) }

// Remove takes the part in the null space out of v. The second round takes out what
// rounding left of a large one.
func (s *NullSpace[T]) Remove(v []T) {
	for range 2 {
		for _, q := range s.basis {
			remove(q, v)
		}
	}
}

// Part returns that of v. Unlike what Remove takes out, it has none of the rounding of a large v outside the space.
func (s *NullSpace[T]) Part(v []T) []T {
	part := make([]T, len(v))
	for _, q := range s.basis {
		kernel.Axpy(vec.Inner(q, v), q, part)
	}
	return part
}

// Drift estimates how far rounding in the null space has put an x that is clear of it
// from the solution of least norm.
func (f *Factor[T]) Drift(t *team.Team, x []T) float64 {
	if f.Null.Leak == 0 {
		return 0
	}
	x = slices.Clone(x)
	vec.Mask(x, f.Null.touched)
	return f.Null.Leak * kernel.Norm(f.reduce(t, [][]T{x})[0])
}

// Spans reports whether the null space of f is one of b too, as far as a random vector in
// it shows. For the factor of a sketch, b is the matrix that was sketched.
func (f *Factor[T]) Spans(b Matrix[T]) bool {
	if len(f.Null.basis) == 0 {
		return true
	}
	z, rng := make([]T, len(f.scale)), sample.NewSource(0)
	for k, share := range vec.Random(make([]T, len(f.Null.basis)), &rng) {
		kernel.Axpy(number.Scale(1/vec.WeightedNorm(f.Null.basis[k], f.columns.Terms), share), f.Null.basis[k], z)
	}
	_, norms := f.products(b, [][]T{z})
	sum, _ := vec.WeightedNorms(z, f.columns.Sizes)
	return norms[0] <= 8*f.columns.Rounding*sum
}
