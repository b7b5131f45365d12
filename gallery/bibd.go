package gallery

import (
	"fmt"
	"math"

	"github.com/kaczmarz/kaczmarz/matrix"
)

// BIBD returns the incidence matrix of the complete block design with blocks of
// k out of v points. It has a row for each k-subset and a column for each pair
// of points, both in lexicographic order, and a 1 where the pair lies in the
// subset. It is the transpose of bibd_v_k in the SuiteSparse collection.
func BIBD[T matrix.Scalar](v, k int) (*matrix.CSR[T], error) {
	if k < 2 || k > v {
		return nil, fmt.Errorf("gallery: bibd has v = %d and k = %d; it needs 2 ≤ k ≤ v", v, k)
	}
	rows := binomial(v, k)
	a, err := newBuilder[T](rows, binomial(v, 2), rows*binomial(k, 2))
	if err != nil {
		return nil, fmt.Errorf("gallery: bibd %d,%d %w", v, k, err)
	}
	subset := make([]int, k)
	for i := range subset {
		subset[i] = i
	}
	for more := true; more; more = nextSubset(subset, v) {
		for at, i := range subset {
			pairsBefore := int(int64(i) * int64(2*v-i-1) / 2)
			for _, j := range subset[at+1:] {
				a.add(pairsBefore+j-i-1, 1)
			}
		}
		a.endRow()
	}
	return a.finish()
}

// nextSubset advances a sorted subset of 0…v−1 to its lexicographic successor,
// and reports whether there is one.
func nextSubset(subset []int, v int) bool {
	for i := len(subset) - 1; i >= 0; i-- {
		if subset[i] < v-(len(subset)-i) {
			subset[i]++
			for j := i + 1; j < len(subset); j++ {
				subset[j] = subset[j-1] + 1
			}
			return true
		}
	}
	return false
}

// binomial returns n choose k: exactly for any count that a matrix can hold,
// and +Inf on overflow.
func binomial(n, k int) float64 {
	c := 1.0
	for i := 0; i < min(k, n-k) && !math.IsInf(c, 1); i++ {
		c = c * float64(n-i) / float64(i+1)
	}
	return c
}
