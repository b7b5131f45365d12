package main

// The kernels of solvers/internal/frames take a Kaczmarz step for several
// right-hand sides in one read of two rows.

const (
	frameRows = "a *T, next *T, bytes int, alphas *T, sums *T, limits *T, z0 *T, "
	oneFrame  = frameRows + "ahead *T"
	fourFrame = frameRows + "z1 *T, z2 *T, z3 *T"
)

var frameKernels = []kernel{
	{name: "plainOne", params: oneFrame, emit: stepFrames(false, "z0")},
	{name: "plainFour", params: fourFrame, emit: stepFrames(false, "z0", "z1", "z2", "z3")},
	{name: "shrunkOne", params: oneFrame, emit: stepFrames(true, "z0")},
	{name: "shrunkFour", params: fourFrame, emit: stepFrames(true, "z0", "z1", "z2", "z3")},
}

// stepFrames computes z += alphas[k]·conj(a) and sums[k] = Σ next[j]·x[j] for each
// z, where x is z, or z shrunk. Each z has one set of sums, so that its bits do not
// depend on the others. A lone one prefetches ahead.
func stepFrames(shrunk bool, names ...string) func(*function) {
	return func(f *function) {
		const scratch = 6 // two operands, and two for shrink
		together := len(names)
		for (2*f.parts+1)*together+scratch > f.traits().vecs {
			together /= 2
		}
		for first := 0; first < len(names); first += together {
			f.scope(func() { f.stepTogether(shrunk, names[first:first+together], first, len(names) == 1) })
		}
	}
}

func (f *function) stepTogether(shrunk bool, names []string, first int, prefetch bool) {
	a, next, scalars, limits := f.arg("a"), f.arg("next"), f.arg("alphas"), f.arg("limits")
	scalar := func(k int) mem { return mem{base: scalars, offset: (first + k) * f.size()} }
	var pointers []reg
	var alphas []factor
	for k, name := range names {
		pointers, alphas = append(pointers, f.arg(name)), append(alphas, f.factor(f.loadNumber(scalar(k)), true))
	}
	sums := f.product(len(names))
	if pointers = append(pointers, a, next); prefetch {
		pointers = append(pointers, f.arg("ahead"))
	}
	f.sweep(sweep{length: "bytes", pointers: pointers, unroll: 1, stores: true}, func(p piece) {
		if prefetch && p.width == f.traits().vectorBytes {
			f.prefetch(p.of(pointers[len(pointers)-1]))
		}
		row, following := f.operand(f.loadVector(p.of(a), p.width)), f.operand(f.loadVector(p.of(next), p.width))
		// All loads come first. The frames tend to lie alike in their pages, and a
		// load would then be taken to depend on the store to another frame.
		zs := f.vecs(len(names))
		for k, z := range zs {
			f.load(z, p.of(pointers[k]), p.width)
		}
		for k, z := range zs {
			f.scope(func() {
				for part, v := range row {
					f.vector(fma, f.precision, z, alphas[k][part], v)
				}
				if f.store(p.of(pointers[k]), z, p.width); shrunk {
					f.shrink(z, limits)
				}
				for part, v := range following {
					f.vector(fma, f.precision, sums[k][part], z, v)
				}
			})
		}
	})
	f.comment("Add up the lanes.")
	f.loadArg(scalars, "sums")
	for k := range names {
		f.storeNumber(scalar(k), f.total(sums[k:k+1]))
	}
}

// shrink computes z −= clip(z, −t, t), and then clips z to lower and upper. The
// limits are a cache line of each of −t, t, lower and upper.
func (f *function) shrink(z vec, limits reg) {
	tmp := f.vec()
	against := func(op operation, dst, v vec, line int) {
		f.scope(func() {
			f.vector(op, f.precision, dst, v, f.loadVector(mem{base: limits, offset: line * cacheLine}, f.traits().vectorBytes))
		})
	}
	against(greater, tmp, z, 0)
	against(lesser, tmp, tmp, 1)
	f.vector(sub, f.precision, z, z, tmp)
	against(greater, z, z, 2)
	against(lesser, z, z, 3)
}
