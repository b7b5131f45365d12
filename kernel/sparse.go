package kernel

import "github.com/kaczmarz/kaczmarz/internal/number"

// The kernels for single compressed rows, which are too short to repay a call
// into assembly.

func sparseDot[T Scalar](cols []int32, values, x []T) (sum T) {
	values = values[:len(cols)]
	for k, j := range cols {
		sum += values[k] * x[j]
	}
	return sum
}

func sparseAxpyConj[T Scalar](alpha T, cols []int32, values, x []T) {
	values = values[:len(cols)]
	for k, j := range cols {
		x[j] += alpha * number.Conj(values[k])
	}
}

// sparseChunk returns where a call that starts at row lo should end.
func (a *Rows[T]) sparseChunk(lo int) int {
	hi := min(lo+chunk[T](), a.m)
	for hi > lo+1 && a.ptr[hi]-a.ptr[lo] > chunk[T]() {
		hi = (lo + hi) / 2
	}
	return hi
}

func (a *Rows[T]) sparseProject(steps []Step[T], omega, reach float64, x []T) int {
	for k := range steps {
		s := &steps[k]
		cols, values := a.Row(s.Row)
		if s.Weight == 0 {
			s.weigh(values)
		}
		sparseAxpyConj(s.factor(sparseDot(cols, values, x), omega), cols, values, x)
		if reach -= s.Residual * s.Weight; reach <= 0 {
			return k + 1
		}
	}
	return len(steps)
}
