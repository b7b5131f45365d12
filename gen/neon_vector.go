package main

// The vector instructions of NEON. Operands are in Go's order, destination last.

func floatMove(width int) string { return map[int]string{4: "FMOVS", 8: "FMOVD", 16: "FMOVQ"}[width] }

// lanes returns Go's name for a vector of a precision.
func lanes(p precision) string { return pick(p, "S4", "D2") }

// three emits an instruction on three vectors of one arrangement.
func (t *neon) three(name, shape string, dst, a, b vec) {
	t.emit("%s V%d.%s, V%d.%s, V%d.%s", name, b, shape, a, shape, dst, shape)
}

func (t *neon) zero(dst vec)      { t.emit("VMOVI $0, V%d.B16", dst) }
func (t *neon) move(dst, src vec) { t.emit("VMOV V%d.B16, V%d.B16", src, dst) }
func (t *neon) and(dst, a, b vec) { t.three("VAND", "B16", dst, a, b) }
func (t *neon) setMask(reg)       { panic("NEON has no masks") }

func (t *neon) splatBits(dst vec, bits uint64) {
	t.emit("MOVD $%#x, R16", bits)
	t.emit("VDUP R16, V%d.D2", dst)
}

func (t *neon) load(dst vec, from mem, width int) {
	t.emit("%s %s, F%d", floatMove(width), t.address(from), dst)
}

func (t *neon) store(to mem, src vec, width int) {
	t.emit("%s F%d, %s", floatMove(width), src, t.address(to))
}

func (t *neon) vector(op operation, p precision, dst, a, b vec) {
	if op == fma {
		t.three("VFMLA", lanes(p), dst, a, b)
		return
	}
	t.word([...]string{add: "fadd", sub: "fsub", mul: "fmul", greater: "fmax", lesser: "fmin", divide: "fdiv"}[op]+pick(p, ".4s", ".2d"), dst, a, b)
}

func (t *neon) root(p precision, v vec) { t.word("fsqrt"+pick(p, ".4s", ".2d"), v, v) }

func (t *neon) scalar(op operation, p precision, dst, a, b vec) {
	t.emit("%s%s F%d, F%d, F%d", [...]string{add: "FADD", sub: "FSUB", mul: "FMUL"}[op], pick(p, "S", "D"), b, a, dst)
}

func (t *neon) fmaFrom(p precision, dst, a vec, from mem, width int, tmp vec) {
	t.load(tmp, from, width)
	t.vector(fma, p, dst, a, tmp)
}

func (t *neon) broadcast(p precision, dst, src vec) {
	t.emit("VDUP V%d.%s[0], V%d.%s", src, pick(p, "S", "D"), dst, lanes(p))
}

func (t *neon) interleave(p precision, dst, a, b vec) { t.three("VZIP1", lanes(p), dst, a, b) }

func (t *neon) swapPairs(p precision, dst, src vec) {
	if p == single {
		t.emit("VREV64 V%d.S4, V%d.S4", src, dst)
	} else {
		t.emit("VEXT $8, V%d.B16, V%d.B16, V%d.B16", src, src, dst)
	}
}

func (t *neon) secondLane(p precision, dst, src vec) { t.swapPairs(p, dst, src) }

func (t *neon) foldToPair(p precision, v, tmp vec) {
	if p == single {
		t.swapPairs(double, tmp, v)
		t.vector(add, single, v, v, tmp)
	}
}

func (t *neon) foldToLanes(_ precision, dst vec, vs []vec, _ [2]vec) { t.move(dst, vs[0]) }

func (t *neon) evenSingles(v vec) { t.three("VUZP1", "S4", v, v, v) }

func (t *neon) broadcastLane(p precision, dst, src vec, lane int) {
	t.emit("VDUP V%d.%s[%d], V%d.%s", src, pick(p, "S", "D"), lane, dst, lanes(p))
}

func (t *neon) convert(to precision, v vec) {
	t.emit("%s F%d, F%d", pick(to, "FCVTDS", "FCVTSD"), v, v)
}

func (t *neon) loadWidened(dst vec, from mem) {
	t.load(dst, from, 8)
	t.word("fcvtl", dst, dst)
}

func (t *neon) twiceTable(vec) {}

func (t *neon) loadTwice(dst vec, from mem, _ vec) {
	t.load(dst, from, 8)
	t.broadcast(double, dst, dst)
}

func (t *neon) byteConstant(vec, signs) {}

func (t *neon) prepareBytes(_, _ vec) {}

func (t *neon) byteDots(_ signs, sums, rows []vec, q, _ vec, _ [2]vec) {
	for j, row := range rows {
		t.word("sdot", sums[j], row, q)
	}
}

func (t *neon) combineInt32(op operation, dst, a, b vec) {
	t.three([...]string{add: "VADD", sub: "VSUB", greater: "VUMAX"}[op], "S4", dst, a, b)
}

func (t *neon) int32ToSingle(v vec) { t.word("scvtf", v, v) }

func (t *neon) foldInt32(op operation, v, _ vec) {
	if op == greater {
		t.word("umaxv", v, v)
		return
	}
	t.emit("VADDV V%d.S4, V%d", v, v)
}

func (t *neon) foldFourInt32(vs [4]vec, _ vec) {
	t.three("VADDP", "S4", vs[0], vs[0], vs[1])
	t.three("VADDP", "S4", vs[2], vs[2], vs[3])
	t.three("VADDP", "S4", vs[0], vs[0], vs[2])
}

func (t *neon) storeBytes(to mem, vs []vec) {
	t.three("VUZP1", "H8", vs[0], vs[0], vs[1])
	t.three("VUZP1", "H8", vs[2], vs[2], vs[3])
	t.three("VUZP1", "B16", vs[0], vs[0], vs[2])
	t.store(to, vs[0], 16)
}
