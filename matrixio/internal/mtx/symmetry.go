package mtx

import (
	"fmt"
	"math/cmplx"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
)

// mirror returns aⱼᵢ for v = aᵢⱼ.
func mirror[T number.Scalar](kind symmetry, v T) T {
	switch kind {
	case skew:
		return -v
	case hermitian:
		return number.Conj(v)
	default:
		return v
	}
}

// agreement is how far, relative to their size, rounding may have set two
// triangles apart that were computed separately.
const agreement = 1e-12

// checkPair returns an error unless v at (i, j) and w at (j, i) have the symmetry.
func checkPair[T number.Scalar](kind symmetry, i, j int, v, w T) error {
	size := func(v T) float64 { return cmplx.Abs(complex(number.Parts(v))) }
	if want := mirror(kind, v); w == want || size(w-want) <= agreement*size(v) {
		return nil
	}
	return fmt.Errorf("both triangles are listed, and they disagree with the banner's symmetry: entry (%d, %d) is %v and (%d, %d) is %v; "+
		"if both are right, the banner must say general", i+1, j+1, v, j+1, i+1, w)
}

// checkTriangles is checkPair for the n×n values of a matrix, column after column.
func checkTriangles[T number.Scalar](kind symmetry, n int, values []T) error {
	for j := range n {
		for i := j + 1; i < n; i++ {
			if err := checkPair(kind, i, j, values[j*n+i], values[i*n+j]); err != nil {
				return err
			}
		}
	}
	return nil
}

// complete adds the entries that a symmetry implies. The format lists one triangle,
// but some programs write both, which must not count twice.
func complete[T number.Scalar](b *budget.Budget, h header, t *array.Triplets[T]) error {
	if h.symmetry == general {
		return nil
	}
	var lower, upper bool
	for k, i := range t.Row {
		lower, upper = lower || i > t.Col[k], upper || i < t.Col[k]
	}
	if lower && upper {
		return completeBoth(b, h, t)
	}
	if err := t.Grow(b, len(t.Value), 0); err != nil {
		return err
	}
	for k, v := range t.Value {
		if i, j := t.Row[k], t.Col[k]; i != j {
			t.Add(j, i, mirror(h.symmetry, v))
		}
	}
	return nil
}

// completeBoth is complete for entries on both sides of the diagonal.
func completeBoth[T number.Scalar](b *budget.Budget, h header, t *array.Triplets[T]) error {
	summed, err := t.Compress(b, int(h.rows), int(h.cols))
	if err != nil {
		return err
	}
	listed := summed.(*matrix.CSR[T])
	defer b.Release(int64(len(t.Value)), 4+number.Size[T]())
	*t = array.Triplets[T]{}
	if err := t.Grow(b, 2*listed.Entries(), 0); err != nil {
		return err
	}
	return array.EachRow(listed, func(i int, cols []int32, values []T) error {
		for k, j := range cols {
			t.Add(int32(i), j, values[k])
			rows, opposite := listed.Row(int(j))
			if at, found := slices.BinarySearch(rows, int32(i)); !found {
				t.Add(j, int32(i), mirror(h.symmetry, values[k]))
			} else if int(j) < i {
				if err := checkPair(h.symmetry, i, int(j), values[k], opposite[at]); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// unfold makes an n×n matrix of the columns of its lower triangle.
func unfold[T number.Scalar](b *budget.Budget, kind symmetry, n int, triangle []T) (array.Matrix, error) {
	full, err := budget.Make[T](b, int64(n)*int64(n))
	if err != nil {
		return nil, err
	}
	k := 0
	for j := range n {
		for i := j; i < n; i++ {
			if i > j || kind != skew {
				full[j*n+i] = mirror(kind, triangle[k])
				full[i*n+j] = triangle[k]
				k++
			}
		}
	}
	budget.Free(b, triangle)
	return array.RowMajor(n, n, full)
}
