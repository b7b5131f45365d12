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
	best := newLeader()
	step := a.rowsPerCall()
	for lo, hi := 0, 0; lo < a.m; lo = hi {
		var keep *T
		if r != nil {
			keep = &r[lo]
		}
		var i int
		var s float64
		switch {
		case a.IsSparse():
			hi = a.sparseChunk(lo)
			i, s = sparseScanRange(&a.ptr[lo], first(a.col), first(a.val), hi-lo, first(x), &b[lo], &w[lo], keep)
		case step == 0:
			hi = lo + 1
			residual := b[lo] - a.Dot(lo, x)
			if s = score(residual, w[lo]); r != nil {
				*keep = residual
			}
		default:
			hi = min(lo+step, a.m)
			stride, bytes := a.layout()
			i, s = scanRange(&a.val[lo*a.stride], stride, bytes, hi-lo, &x[0], &b[lo], &w[lo], keep)
		}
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
		step = max(chunk[T]()/(1+a.Entries()/max(a.m, 1)), 1)
		for lo := 0; lo < len(list); lo += step {
			k, s := sparseScanList(&a.ptr[0], first(a.col), first(a.val), min(step, len(list)-lo), first(x), &b[0], &w[0], &list[lo])
			best.offer(lo+k, s)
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
