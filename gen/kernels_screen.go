package main

// The kernels of internal/asm/screen: rounding vectors to 8 bits, and bounding residuals from
// their integer products.

var screenKernels = []kernel{
	{name: "inner", params: "a *T, u *float64, blocks int", results: "sum float64", form: realParts, emit: inner},
	{name: "deflate", params: "dst *float32, a *T, u0 *float64, u1 *float64, blocks int, scale float64, by0 float64, by1 float64", form: realParts, emit: deflate},
	{name: "largest", params: "v *float32, blocks int", results: "top float32", form: singles, emit: largest},
	{
		name: "round", params: "bytes *int8, v *float32, blocks int, inverse float64, back float64, shift float64, ahead uintptr",
		results: "sum float32, squares float32", form: singles, emit: round,
	},
	{
		name: "advance", params: "units *float32, bias *int32, along0 *float32, along1 *float32, errors *float32, shares *float32, " +
			"dots *int32, estimates *float32, upper *float32, unit float64, by0 float64, by1 float64, spread float64, margin float64",
		results: "top float32, squares float32", form: singles, emit: advance,
	},
}

const (
	screenBlock     = 16 // elements; package screen has the same
	singleMagnitude = 0x7fff_ffff_7fff_ffff
)

// cursor walks over an array whose elements have so many bytes.
type cursor struct {
	pointer reg
	size    int
}

func (c cursor) at(element int) mem { return mem{base: c.pointer, offset: element * c.size} }

// eachBlock emits body as many times as the argument blocks says, and moves the cursors on.
func (f *function) eachBlock(cursors []cursor, body func()) {
	f.repeat(f.reg(), "blocks", func() {
		body()
		for _, c := range cursors {
			f.offsetInt(c.pointer, c.pointer, screenBlock*c.size)
		}
	})
}

// loadDoubles loads a vector's worth of doubles from elements of either precision.
func (f *function) loadDoubles(dst vec, from mem) {
	if f.precision == single {
		f.loadWidened(dst, from)
	} else {
		f.load(dst, from, f.traits().vectorBytes)
	}
}

func (f *function) doubleArg(name string) vec {
	v := f.vec()
	f.loadFloatArg(v, name, 0)
	f.broadcast(double, v, v)
	return v
}

// inner returns Σ a·u, in double precision.
func inner(f *function) {
	a, u := cursor{f.arg("a"), f.size()}, cursor{f.arg("u"), 8}
	sums, v, tmp := f.zeros(screenBlock/f.doubleLanes()), f.vec(), f.vec()
	f.eachBlock([]cursor{a, u}, func() {
		for k, sum := range sums {
			f.loadDoubles(v, a.at(k*f.doubleLanes()))
			f.fmaFrom(double, sum, v, u.at(k*f.doubleLanes()), f.traits().vectorBytes, tmp)
		}
	})
	for _, sum := range sums[1:] {
		f.vector(add, double, sums[0], sums[0], sum)
	}
	f.foldToPair(double, sums[0], tmp)
	f.secondLane(double, tmp, sums[0])
	f.scalar(add, double, sums[0], sums[0], tmp)
	f.storeFloatResult("sum", 0, sums[0])
}

// deflate computes dst = scale·a + by0·u0 + by1·u1 in double precision, and rounds it to single.
func deflate(f *function) {
	dst, a, u0, u1 := cursor{f.arg("dst"), 4}, cursor{f.arg("a"), f.size()}, cursor{f.arg("u0"), 8}, cursor{f.arg("u1"), 8}
	scale, by0, by1, v, tmp, width := f.doubleArg("scale"), f.doubleArg("by0"), f.doubleArg("by1"), f.vec(), f.vec(), f.traits().vectorBytes
	f.eachBlock([]cursor{dst, a, u0, u1}, func() {
		for j := 0; j < screenBlock; j += f.doubleLanes() {
			f.loadDoubles(v, a.at(j))
			f.vector(mul, double, v, v, scale)
			f.fmaFrom(double, v, by0, u0.at(j), width, tmp)
			f.fmaFrom(double, v, by1, u1.at(j), width, tmp)
			f.narrow(v)
			f.store(dst.at(j), v, width/2)
		}
	})
}

// largest returns the largest |v|, compared by its bits.
func largest(f *function) {
	v, width := cursor{f.arg("v"), 4}, f.traits().vectorBytes
	magnitude, top, e := f.vec(), f.zeros(1)[0], f.vec()
	f.splatBits(magnitude, singleMagnitude)
	f.eachBlock([]cursor{v}, func() {
		for j := 0; j < screenBlock; j += width / 4 {
			f.load(e, v.at(j), width)
			f.and(e, e, magnitude)
			f.combineInt32(greater, top, top, e)
		}
	})
	f.foldInt32(greater, top, e)
	f.storeFloatResult("top", 0, top)
}

// round computes
//
//	t = inverse·v + shift;  bytes = t − 1.5·2²³;  v += back·(t − shift)
//
// where shift is within a byte of 1.5·2²³, so that t is an integer. It returns Σ bytes and Σ v², and
// prefetches a cache line from ahead for each block.
func round(f *function) {
	bytes, v, ahead := cursor{f.arg("bytes"), 1}, cursor{f.arg("v"), 4}, cursor{f.arg("ahead"), cacheLine / screenBlock}
	inverse, back, shift, origin, width := f.realArg("inverse"), f.realArg("back"), f.realArg("shift"), f.vec(), f.traits().vectorBytes
	integers := f.vecs(4 * screenBlock / width)
	sum, squares, steps := f.zeros(1)[0], f.product(len(integers)), f.vec()
	f.splatBits(origin, 0x4b40_0000_4b40_0000)
	f.eachBlock([]cursor{bytes, v, ahead}, func() {
		f.prefetchFar(ahead.at(0))
		for k, t := range integers {
			e := f.loadVector(v.at(k*width/4), width)
			f.move(t, shift)
			f.vector(fma, single, t, e, inverse)
			f.vector(sub, single, steps, t, shift)
			f.vector(fma, single, e, steps, back)
			f.store(v.at(k*width/4), e, width)
			f.vector(fma, single, squares[k][0], e, e)
			f.combineInt32(sub, t, t, origin)
			f.combineInt32(add, sum, sum, t)
		}
		f.storeBytes(bytes.at(0), integers)
	})
	f.foldInt32(add, sum, steps)
	f.int32ToSingle(sum)
	f.storeFloatResult("sum", 0, sum)
	f.numberResult("squares", f.total(squares))
}

// advance moves the estimates of a tile of 64 rows by their integer products, and
// stores bounds on their magnitudes:
//
//	estimates += unit·units·(dots − bias) + by0·along0 + by1·along1
//	upper      = |estimates| + spread·errors + margin
//
// It returns the largest of upper, compared by its bits, and Σ (shares·estimates)².
func advance(f *function) {
	const tileBytes, tilesAhead = 64 * 4, 4 // package greedy does four tiles for each of many queries in turn
	f.hold("units", "bias", "along0", "along1", "errors", "shares", "dots", "estimates", "upper")
	unit, by0, by1, spread, margin := f.realArg("unit"), f.realArg("by0"), f.realArg("by1"), f.realArg("spread"), f.realArg("margin")
	magnitude, top, squares, width := f.vec(), f.zeros(1)[0], f.product(2), f.traits().vectorBytes
	f.splatBits(magnitude, singleMagnitude)
	for offset := 0; offset < tileBytes; offset += width {
		f.scope(func() {
			in := func(name string) mem { return mem{base: f.peek(name), offset: offset} }
			r, v, tmp := f.loadVector(in("units"), width), f.loadVector(in("dots"), width), f.loadVector(in("bias"), width)
			f.combineInt32(sub, v, v, tmp)
			f.int32ToSingle(v)
			f.vector(mul, single, v, v, unit)
			f.vector(mul, single, r, r, v)
			f.fmaFrom(single, r, by0, in("along0"), width, tmp)
			f.fmaFrom(single, r, by1, in("along1"), width, tmp)
			f.load(tmp, in("estimates"), width)
			f.vector(add, single, r, r, tmp)
			f.store(in("estimates"), r, width)

			f.and(v, r, magnitude)
			f.fmaFrom(single, v, spread, in("errors"), width, tmp)
			f.vector(add, single, v, v, margin)
			if f.store(in("upper"), v, width); offset%cacheLine == 0 {
				f.prefetchFar(in("upper").plus(tilesAhead * tileBytes))
			}
			f.combineInt32(greater, top, top, v)

			f.vector(mul, single, r, r, f.loadVector(in("shares"), width))
			f.vector(fma, single, squares[offset/width%2][0], r, r)
		})
	}
	f.comment("Combine the lanes.")
	f.foldInt32(greater, top, magnitude)
	f.storeFloatResult("top", 0, top)
	f.numberResult("squares", f.total(squares))
}
