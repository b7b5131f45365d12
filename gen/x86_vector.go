package main

import (
	avo "github.com/mmcloughlin/avo/operand"
	avoreg "github.com/mmcloughlin/avo/reg"
)

// The vector instructions of x86. Operands are in Go's order, destination last.

// pick returns the form of an instruction for a precision.
func pick[Instruction any](p precision, ifSingle, ifDouble Instruction) Instruction {
	if p == single {
		return ifSingle
	}
	return ifDouble
}

// sized returns the smallest view of v that holds width bytes.
func sized(v vec, width int) avoreg.Register {
	spec := avoreg.S128
	switch width {
	case 32:
		spec = avoreg.S256
	case 64:
		spec = avoreg.S512
	}
	return avoreg.Vector.Lookup(avoreg.Index(v), spec)
}

func xmm(v vec) avoreg.Register           { return sized(v, 16) }
func ymm(v vec) avoreg.Register           { return sized(v, 32) }
func (t *x86) full(v vec) avoreg.Register { return sized(v, t.width) }

func (t *x86) zero(dst vec)      { t.c.VXORPS(xmm(dst), xmm(dst), xmm(dst)) }
func (t *x86) move(dst, src vec) { t.c.VMOVAPS(t.full(src), t.full(dst)) }
func (t *x86) and(dst, a, b vec) { t.c.VANDPD(t.full(b), t.full(a), t.full(dst)) }

func (t *x86) setBits(dst vec, bits uint64) {
	t.c.MOVQ(avo.U64(bits), x86Scratch)
	t.c.VMOVQ(x86Scratch, xmm(dst))
}

func (t *x86) splatBits(dst vec, bits uint64) {
	t.setBits(dst, bits)
	t.broadcast(double, dst, dst)
}

func (t *x86) setMask(bytes reg) {
	t.c.ANDQ(avo.I8(63), x86Regs[bytes])
	t.c.MOVQ(avo.I32(-1), x86Scratch)
	t.c.BZHIQ(x86Regs[bytes], x86Scratch, x86Scratch)
	t.c.KMOVQ(x86Scratch, avoreg.K1)
}

func (t *x86) mover(width int) func(...avo.Op) {
	switch width {
	case 4:
		return t.c.VMOVSS
	case 8:
		return t.c.VMOVSD
	}
	return t.c.VMOVUPS
}

func (t *x86) load(dst vec, from mem, width int) {
	if width == masked {
		t.c.VMOVDQU8_Z(t.address(from), avoreg.K1, t.full(dst))
		return
	}
	t.mover(width)(t.address(from), sized(dst, width))
}

func (t *x86) store(to mem, src vec, width int) { t.mover(width)(sized(src, width), t.address(to)) }

func (t *x86) vector(op operation, p precision, dst, a, b vec) {
	pick(p,
		[...]func(...avo.Op){add: t.c.VADDPS, sub: t.c.VSUBPS, mul: t.c.VMULPS, fma: t.c.VFMADD231PS, greater: t.c.VMAXPS, lesser: t.c.VMINPS, divide: t.c.VDIVPS},
		[...]func(...avo.Op){add: t.c.VADDPD, sub: t.c.VSUBPD, mul: t.c.VMULPD, fma: t.c.VFMADD231PD, greater: t.c.VMAXPD, lesser: t.c.VMINPD, divide: t.c.VDIVPD},
	)[op](t.full(b), t.full(a), t.full(dst))
}

func (t *x86) root(p precision, v vec) { pick(p, t.c.VSQRTPS, t.c.VSQRTPD)(t.full(v), t.full(v)) }

func (t *x86) scalar(op operation, p precision, dst, a, b vec) {
	pick(p,
		[...]func(...avo.Op){add: t.c.VADDSS, sub: t.c.VSUBSS, mul: t.c.VMULSS},
		[...]func(...avo.Op){add: t.c.VADDSD, sub: t.c.VSUBSD, mul: t.c.VMULSD},
	)[op](xmm(b), xmm(a), xmm(dst))
}

func (t *x86) fmaFrom(p precision, dst, a vec, from mem, width int, tmp vec) {
	if width == t.width {
		pick(p, t.c.VFMADD231PS, t.c.VFMADD231PD)(t.address(from), t.full(a), t.full(dst))
		return
	}
	t.load(tmp, from, width)
	t.vector(fma, p, dst, a, tmp)
}

func (t *x86) broadcast(p precision, dst, src vec) {
	if p == double && t.width == 16 {
		t.c.VMOVDDUP(xmm(src), xmm(dst))
		return
	}
	pick(p, t.c.VBROADCASTSS, t.c.VBROADCASTSD)(xmm(src), t.full(dst))
}

func (t *x86) interleave(p precision, dst, a, b vec) {
	pick(p, t.c.VUNPCKLPS, t.c.VUNPCKLPD)(t.full(b), t.full(a), t.full(dst))
}

func (t *x86) swapPairs(p precision, dst, src vec) {
	if p == single {
		t.c.VPERMILPS(avo.U8(0b10_11_00_01), t.full(src), t.full(dst))
	} else {
		t.c.VPERMILPD(avo.U8(0b0101_0101), t.full(src), t.full(dst))
	}
}

func (t *x86) secondLane(p precision, dst, src vec) {
	if p == single {
		t.c.VMOVSHDUP(xmm(src), xmm(dst))
	} else {
		t.c.VUNPCKHPD(xmm(src), xmm(src), xmm(dst))
	}
}

// fold combines the halves of v with plus until width bytes are left.
func (t *x86) fold(plus func(...avo.Op), v, tmp vec, width int) {
	one := avo.U8(1)
	if t.width == 64 {
		t.c.VEXTRACTF64X4(one, t.full(v), ymm(tmp))
		plus(ymm(tmp), ymm(v), ymm(v))
		t.c.VEXTRACTF32X4(one, ymm(v), xmm(tmp))
	} else {
		t.c.VEXTRACTF128(one, ymm(v), xmm(tmp))
	}
	plus(xmm(tmp), xmm(v), xmm(v))
	if width <= 8 {
		t.secondLane(double, tmp, v)
		plus(xmm(tmp), xmm(v), xmm(v))
	}
	if width <= 4 {
		t.secondLane(single, tmp, v)
		plus(xmm(tmp), xmm(v), xmm(v))
	}
}

func (t *x86) foldToPair(p precision, v, tmp vec) {
	t.fold(pick(p, t.c.VADDPS, t.c.VADDPD), v, tmp, 2*int(p))
}

func (t *x86) foldToLanes(p precision, dst vec, vs []vec, tmp [2]vec) {
	merge := func(dst, a, b vec, first, second avo.U8) {
		if t.width == 64 {
			t.c.VSHUFF64X2(first, t.full(b), t.full(a), t.full(tmp[0]))
			t.c.VSHUFF64X2(second, t.full(b), t.full(a), t.full(dst))
		} else {
			t.c.VPERM2F128(first, t.full(b), t.full(a), t.full(tmp[0]))
			t.c.VPERM2F128(second, t.full(b), t.full(a), t.full(dst))
		}
		t.vector(add, p, dst, dst, tmp[0])
	}
	if t.width == 32 {
		merge(dst, vs[0], vs[1], 0x20, 0x31)
		return
	}
	merge(dst, vs[0], vs[1], 0b01_00_01_00, 0b11_10_11_10)
	merge(tmp[1], vs[2], vs[3], 0b01_00_01_00, 0b11_10_11_10)
	merge(dst, dst, tmp[1], 0b10_00_10_00, 0b11_01_11_01)
}

func (t *x86) evenSingles(v vec) {
	if t.width == 64 {
		t.c.VPMOVQD(t.full(v), ymm(v))
		return
	}
	t.c.VPERMILPS(avo.U8(0b10_00), t.full(v), t.full(v))
	t.c.VPERMPD(avo.U8(0b10_00), t.full(v), t.full(v))
}

func (t *x86) broadcastLane(p precision, dst, src vec, lane int) {
	block, within := lane*int(p)/16, lane*int(p)%16/4
	pattern := avo.U8(pick(p, within*0b01_01_01_01, within*0b01_01_01_01+0b01_00_01_00))
	if t.width == 64 {
		t.c.VSHUFF64X2(avo.U8(block*0b01_01_01_01), t.full(src), t.full(src), t.full(dst))
	} else {
		t.c.VPERM2F128(avo.U8(block*0x11), t.full(src), t.full(src), t.full(dst))
	}
	t.c.VPERMILPS(pattern, t.full(dst), t.full(dst))
}

func (t *x86) convert(to precision, v vec) {
	pick(to, t.c.VCVTSD2SS, t.c.VCVTSS2SD)(xmm(v), xmm(v), xmm(v))
}

func (t *x86) loadWidened(dst vec, from mem) { t.c.VCVTPS2PD(t.address(from), t.full(dst)) }

func (t *x86) twiceTable(dst vec) {
	if t.width == 64 {
		t.setBits(dst, 0x0303_0202_0101_0000)
		t.c.VPMOVZXBQ(xmm(dst), t.full(dst))
	}
}

func (t *x86) loadTwice(dst vec, from mem, table vec) {
	t.load(dst, from, t.width/2)
	if t.width == 64 {
		t.c.VPERMPD(t.full(dst), t.full(table), t.full(dst))
	} else {
		t.c.VPERMPD(avo.U8(0b01_01_00_00), t.full(dst), t.full(dst))
	}
}

func (t *x86) byteConstant(dst vec, s signs) {
	if t.width == 64 && s == anySigns {
		t.splatBits(dst, 0x8080_8080_8080_8080)
	} else {
		t.splatBits(dst, 0x0001_0001_0001_0001)
	}
}

// prepareBytes works around VNNI, which wants one factor unsigned: it adds 128 to
// the row, which is the bias.
func (t *x86) prepareBytes(row, constant vec) {
	if t.width == 64 {
		t.c.VPXORD(t.full(constant), t.full(row), t.full(row))
	}
}

// byteDots without VNNI sums pairs of products in 16 bits, and needs one factor
// unsigned and below 128. Unless q is that, its signs move over to the rows.
func (t *x86) byteDots(s signs, sums, rows []vec, q, constant vec, tmp [2]vec) {
	size, product := t.full(tmp[0]), t.full(tmp[1])
	if s == anySigns && t.width == 32 {
		t.c.VPABSB(t.full(q), size)
	}
	for j, v := range rows {
		row, sum := t.full(v), t.full(sums[j])
		switch {
		case s == positive:
			t.c.VPMADDUBSW(row, t.full(q), product)
		case t.width == 64:
			t.c.VPDPBUSD(t.full(q), row, sum)
			continue
		default:
			t.c.VPSIGNB(t.full(q), row, product)
			t.c.VPMADDUBSW(product, size, product)
		}
		t.c.VPMADDWD(t.full(constant), product, product)
		t.c.VPADDD(product, sum, sum)
	}
}

func (t *x86) onInt32(op operation) func(...avo.Op) {
	return [...]func(...avo.Op){add: t.c.VPADDD, sub: t.c.VPSUBD, greater: t.c.VPMAXUD}[op]
}

func (t *x86) combineInt32(op operation, dst, a, b vec) {
	t.onInt32(op)(t.full(b), t.full(a), t.full(dst))
}
func (t *x86) int32ToSingle(v vec)                { t.c.VCVTDQ2PS(t.full(v), t.full(v)) }
func (t *x86) foldInt32(op operation, v, tmp vec) { t.fold(t.onInt32(op), v, tmp, 4) }

// foldFourInt32 transposes as it adds, which takes half the instructions of four folds.
func (t *x86) foldFourInt32(vs [4]vec, tmp vec) {
	merge := func(low, high func(...avo.Op), a, b vec) {
		low(t.full(b), t.full(a), t.full(tmp))
		high(t.full(b), t.full(a), t.full(a))
		t.combineInt32(add, a, a, tmp)
	}
	merge(t.c.VPUNPCKLDQ, t.c.VPUNPCKHDQ, vs[0], vs[1])
	merge(t.c.VPUNPCKLDQ, t.c.VPUNPCKHDQ, vs[2], vs[3])
	merge(t.c.VPUNPCKLQDQ, t.c.VPUNPCKHQDQ, vs[0], vs[2])
	t.fold(t.c.VPADDD, vs[0], tmp, 16)
}

func (t *x86) storeBytes(to mem, vs []vec) {
	v := vs[0]
	if t.width == 64 {
		t.c.VPMOVDB(t.full(v), t.address(to))
		return
	}
	t.c.VPACKSSDW(t.full(vs[1]), t.full(v), t.full(v))
	t.c.VEXTRACTI128(avo.U8(1), t.full(v), xmm(vs[1]))
	t.c.VPACKSSWB(xmm(vs[1]), xmm(v), xmm(v))
	t.c.VPSHUFD(avo.U8(0b11_01_10_00), xmm(v), xmm(v)) // the packs work within each half
	t.store(to, v, 16)
}
