package kernel

import "github.com/kaczmarz/kaczmarz/internal/number"

// The kernels for compressed rows.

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

func (a *Rows[T]) sparseScan(x, b []T, w []float64, r []T) leader {
	best := newLeader()
	for i := range a.m {
		lo, hi := a.ptr[i], a.ptr[i+1]
		ri := b[i] - sparseDot(a.col[lo:hi], a.val[lo:hi], x)
		if r != nil {
			r[i] = ri
		}
		best.offer(i, score(ri, w[i]))
	}
	return best
}

func (a *Rows[T]) sparseNormal(x []T, beta float64, s []float64, u, z []T) {
	for i := range a.m {
		lo, hi := a.ptr[i], a.ptr[i+1]
		cols, values := a.col[lo:hi], a.val[lo:hi]
		sparseAxpyConj(normalRow(sparseDot(cols, values, x), beta, s[i], &u[i]), cols, values, z)
	}
}

func (a *Rows[T]) sparseProject(steps []Step[T], omega, reach float64, x []T) int {
	for k := range steps {
		s := &steps[k]
		cols, values := a.Row(s.Row)
		sparseAxpyConj(s.factor(sparseDot(cols, values, x), omega, values), cols, values, x)
		if reach -= s.Residual * s.Weight; reach <= 0 {
			return k + 1
		}
	}
	return len(steps)
}
