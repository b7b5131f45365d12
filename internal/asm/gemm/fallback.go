package gemm

import (
	"unsafe"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

// The Go back end. Strides are in bytes, as the assembly has them.

func offset[E any](p *E, bytes int) *E { return (*E)(unsafe.Add(unsafe.Pointer(p), bytes)) }

func multiplyGo[T Scalar](rows, strips, fetching, turns, runs int, _ *float64, a *T, aRow, aStep int, b *T, bStrip int,
	c *float64, cRow, cStrip int, alpha, turn float64, _ uintptr, _ int) {
	depth, part := fetching+unroll*(turns+runs*runTurns), number.Size[T]()/parts[T]()
	sum := func(a, b unsafe.Pointer) [4]float64 {
		if number.IsSingle[T]() {
			return sumFour[float32](a, aStep, b, depth)
		}
		return sumFour[float64](a, aStep, b, depth)
	}
	for s := range strips {
		for i := range rows {
			for j := 0; j*part < stripBytes(); j += 4 {
				row, columns := unsafe.Pointer(offset(a, i*aRow)), unsafe.Pointer(offset(b, s*bStrip+j*part))
				v := sum(row, columns)
				if number.IsComplex[T]() {
					im := sum(unsafe.Add(row, part), columns)
					v = [4]float64{v[0] - turn*im[1], v[1] + turn*im[0], v[2] - turn*im[3], v[3] + turn*im[2]}
				}
				out := (*[4]float64)(unsafe.Pointer(offset(c, i*cRow+s*cStrip+8*j)))
				for l := range out {
					out[l] += alpha * v[l]
				}
			}
		}
	}
}

// sumFour returns the products of a real row with four real columns of a strip.
func sumFour[F number.Real](a unsafe.Pointer, aStep int, b unsafe.Pointer, depth int) (sums [4]float64) {
	bStep, run := stripBytes(), depth
	if number.IsSingle[F]() {
		run = unroll * runTurns
	}
	for first := 0; first < depth; first += run {
		var s0, s1, s2, s3 F
		for k := first; k < min(first+run, depth); k++ {
			x, v := *(*F)(unsafe.Add(a, k*aStep)), (*[4]F)(unsafe.Add(b, k*bStep))
			s0, s1, s2, s3 = s0+x*v[0], s1+x*v[1], s2+x*v[2], s3+x*v[3]
		}
		sums = [4]float64{sums[0] + float64(s0), sums[1] + float64(s1), sums[2] + float64(s2), sums[3] + float64(s3)}
	}
	return sums
}

func toSingleGo[F number.Real](dst *float32, src *F, srcStride, count, lines, dstStride, dstStrip int,
	shift, scale, lineShift *float64, pair int, lineScale *float64, odd float64, _ int) {
	convertGo(dst, src, srcStride, count, lines, dstStride, dstStrip, &mapping{shift, scale, lineShift, lineScale, pair, odd, 0})
}

func toDoubleGo[F number.Real](dst *float64, src *F, srcStride, count, lines, dstStride, dstStrip int,
	shift, scale, lineShift *float64, pair int, lineScale *float64, odd float64, _ int) {
	convertGo(dst, src, srcStride, count, lines, dstStride, dstStrip, &mapping{shift, scale, lineShift, lineScale, pair, odd, 0})
}

func convertGo[D, F number.Real](dst *D, src *F, srcStride, count, lines, dstStride, dstStrip int, m *mapping) {
	w, shift, scale := Width[D](), unsafe.Slice(m.shift, count), unsafe.Slice(m.scale, count)
	for i := range lines {
		minus, times := [2]float64{}, [2]float64{1, 1}
		if m.lineShift != nil {
			at, s := offset(m.lineShift, i*(8+m.pair)), *offset(m.lineScale, 8*i)
			minus, times = [2]float64{*at, *offset(at, m.pair)}, [2]float64{s, s * m.odd}
		}
		for j, v := range unsafe.Slice(offset(src, i*srcStride), count) {
			out := offset(dst, i*dstStride+stripOf[D](j)*dstStrip+j&(w-1)*number.Size[D]())
			*out = D((float64(v) - shift[j] - minus[j&1]) * scale[j] * times[j&1])
		}
	}
}

func transposeGo[T Scalar](dst *T, dstStride int, src *T, srcStride, count int) {
	size := number.Size[T]()
	for i := range count * laneBytes / size {
		for j := range Width[T]() {
			*offset(dst, i*dstStride+j*size) = *offset(src, j*srcStride+i*size)
		}
	}
}

func scatterGo(dst, a *float64, stride, bytes, count int, targets *int, weights *float64) {
	ws := unsafe.Slice(weights, count*Spread)
	for k, target := range unsafe.Slice(targets, count*Spread) {
		sum := unsafe.Slice(offset(dst, target), bytes/8)
		for j, v := range unsafe.Slice(offset(a, k/Spread*stride), len(sum)) {
			sum[j] += ws[k] * v
		}
	}
}

func splitGo[F number.Real](dst *F, dstStrip, plane int, a *F, stride, strips, count int) {
	w, size := Width[F](), number.Size[F]()
	for i := range count {
		parts := unsafe.Slice(offset(a, i*stride), 2*strips*w)
		for j := range strips * w {
			out, re, im := offset(dst, stripOf[F](j)*dstStrip+(i*w+j&(w-1))*size), parts[2*j], parts[2*j+1]
			*out, *offset(out, plane), *offset(out, 2*plane) = re, im, re+im
		}
	}
}
