package kernel

// MaxResidual returns the first row i with the largest |b[i] − aᵢ·x|·w[i], and
// that value, as [ArgMax] would. With w[i] = 1/‖aᵢ‖ it is the distance from x to
// the farthest hyperplane. The residuals are stored in r, unless r is nil; r may
// be b itself.
func (a *Rows[T]) MaxResidual(x, b []T, w []float64, r []T) (row int, value float64) {
	a.needSystem(x, b, w)
	if r != nil {
		needLen("r", len(r), a.m)
		writes(r)
	}
	reads(b)
	reads(w)
	if a.IsSparse() {
		return result[T](a.sparseScan(x, b, w, r))
	}
	best := newLeader()
	step := a.rowsPerCall()
	if step == 0 {
		for i := range a.m {
			ri := b[i] - a.Dot(i, x)
			if r != nil {
				r[i] = ri
			}
			best.offer(i, score(ri, w[i]))
		}
		return result[T](best)
	}
	stride, bytes := a.layout()
	for lo := 0; lo < a.m; lo += step {
		var keep *T
		if r != nil {
			keep = &r[lo]
		}
		i, s := scanRange(&a.val[lo*a.stride], stride, bytes, min(step, a.m-lo), &x[0], &b[lo], &w[lo], keep)
		best.offer(lo+i, s)
	}
	return result[T](best)
}

// MaxResidualOf is [Rows.MaxResidual] over the listed rows, which it prefetches.
// It returns a position in the list, the first in case of a tie. A row has the
// same value in both scans, bit for bit.
func (a *Rows[T]) MaxResidualOf(list []int, x, b []T, w []float64) (position int, value float64) {
	a.needSystem(x, b, w)
	for _, i := range list {
		a.needRow(i)
	}
	best := newLeader()
	step := a.rowsPerCall()
	switch {
	case a.IsSparse():
		for k, i := range list {
			lo, hi := a.ptr[i], a.ptr[i+1]
			best.offer(k, score(b[i]-sparseDot(a.col[lo:hi], a.val[lo:hi], x), w[i]))
		}
	case step == 0:
		for k, i := range list {
			best.offer(k, score(b[i]-a.Dot(i, x), w[i]))
		}
	default:
		stride, bytes := a.layout()
		for lo := 0; lo < len(list); lo += step {
			k, s := scanList(&a.val[0], stride, bytes, min(step, len(list)-lo), &x[0], &b[0], &w[0], &list[lo])
			best.offer(lo+k, s)
		}
	}
	return result[T](best)
}

func (a *Rows[T]) needSystem(x, b []T, w []float64) {
	needLen("x", len(x), a.n)
	needLen("b", len(b), a.m)
	needLen("w", len(w), a.m)
	reads(x)
}
