package main

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	avo "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	avoreg "github.com/mmcloughlin/avo/reg"
)

// x86 emits through avo, for vectors of 16, 32 or 64 bytes. This file has the
// frame, the integers and the branches.
type x86 struct {
	c     *build.Context
	width int
	sig   signature
}

// x86Regs leaves out SP, BP and the scratch register.
var x86Regs = []avoreg.GPPhysical{
	avoreg.RAX, avoreg.RBX, avoreg.RCX, avoreg.RDX, avoreg.RSI, avoreg.RDI,
	avoreg.R8, avoreg.R9, avoreg.R10, avoreg.R11, avoreg.R12, avoreg.R13, avoreg.R14,
}

var x86Scratch = avoreg.R15

func amd64() architecture {
	c := build.NewContext()
	c.ConstraintExpr("!purego")
	avx2, avx512 := &x86{c: c, width: 32}, &x86{c: c, width: 64}
	return architecture{
		name:   "amd64",
		narrow: &x86{c: c, width: 16},
		backends: []backend{
			{"backend.Active == backend.AVX512", "backend.Active == backend.AVX512 && hasByteDot", "backend.Active == backend.AVX512 && !narrowAxpy", avx512},
			{"backend.Active == backend.AVX2", "backend.Active != backend.Go", "backend.Active != backend.Go", avx2},
		},
		assembly: func() ([]byte, error) {
			file, err := c.Result()
			if err != nil {
				return nil, err
			}
			if err := pass.Compile.Execute(file); err != nil {
				return nil, err
			}
			return printer.NewGoAsm(printer.Config{Name: "gen"}).Print(file)
		},
	}
}

func (t *x86) traits() traits {
	regs := len(x86Regs)
	switch t.width {
	case 64:
		return traits{name: "AVX512", vectorBytes: 64, regs: regs, vecs: 32, hasMasks: true, streamUnroll: 4, rowUnroll: 2, accumulators: 8, biasedBytes: true, doubleGroups: true}
	case 32:
		return traits{name: "AVX2", vectorBytes: 32, regs: regs, vecs: 16, streamUnroll: 8, rowUnroll: 2, accumulators: 8}
	}
	return traits{name: "FMA", vectorBytes: 16, regs: regs, vecs: 16}
}

func (t *x86) begin(symbol string, sig signature) {
	t.sig = sig
	t.c.Function(symbol)
	t.c.Attributes(attr.NOSPLIT)
	t.c.SignatureExpr("func" + sig.String())
}

func (t *x86) end() {
	if t.width > 16 {
		t.c.VZEROUPPER()
	}
	t.c.RET()
}

func (t *x86) comment(text string) { t.c.Comment(text) }

func (t *x86) slot(name string, part int) (avo.Mem, precision) {
	name, offset, p := t.sig.slot(name, part)
	return avo.NewParamAddr(name, offset), p
}

func (t *x86) intSlot(name string) avo.Mem {
	m, _ := t.slot(name, 0)
	return m
}

func (t *x86) loadArg(dst reg, name string)     { t.c.MOVQ(t.intSlot(name), x86Regs[dst]) }
func (t *x86) addArg(dst reg, name string)      { t.c.ADDQ(t.intSlot(name), x86Regs[dst]) }
func (t *x86) storeResult(name string, src reg) { t.c.MOVQ(x86Regs[src], t.intSlot(name)) }

func (t *x86) loadFloatArg(dst vec, name string, part int) {
	m, p := t.slot(name, part)
	pick(p, t.c.VMOVSS, t.c.VMOVSD)(m, xmm(dst))
}

func (t *x86) storeFloatResult(name string, part int, src vec) {
	m, p := t.slot(name, part)
	pick(p, t.c.VMOVSS, t.c.VMOVSD)(xmm(src), m)
}

// address may emit an instruction, since no scale is above 8.
func (t *x86) address(m mem) avo.Mem {
	at := avo.Mem{Base: x86Regs[m.base], Disp: m.offset}
	switch index := x86Regs[m.index]; m.scale {
	case 0:
		return at
	case 16:
		t.c.LEAQ(avo.Mem{Base: index}.Idx(index, 1), x86Scratch)
		return at.Idx(x86Scratch, 8)
	default:
		return at.Idx(index, uint8(m.scale))
	}
}

func (t *x86) setInt(dst reg, value int) { t.c.MOVQ(avo.I32(value), x86Regs[dst]) }
func (t *x86) moveInt(dst, src reg)      { t.c.MOVQ(x86Regs[src], x86Regs[dst]) }
func (t *x86) shiftInt(dst reg, n int)   { t.c.SHLQ(avo.U8(n), x86Regs[dst]) }

func (t *x86) offsetInt(dst, src reg, value int) {
	if dst == src {
		t.c.ADDQ(avo.I32(value), x86Regs[dst])
	} else {
		t.c.LEAQ(t.address(mem{base: src, offset: value}), x86Regs[dst])
	}
}

func (t *x86) combineInt(op operation, dst, src reg) {
	switch op {
	case add:
		t.c.ADDQ(x86Regs[src], x86Regs[dst])
	case sub:
		t.c.SUBQ(x86Regs[src], x86Regs[dst])
	default:
		t.c.IMULQ(x86Regs[src], x86Regs[dst])
	}
}

func (t *x86) minInt(dst, src reg) {
	t.c.CMPQ(x86Regs[dst], x86Regs[src])
	t.c.CMOVQGT(x86Regs[src], x86Regs[dst])
}

func (t *x86) loadInt(dst reg, from mem, width int) {
	if width == 4 {
		t.c.MOVLQSX(t.address(from), x86Regs[dst])
	} else {
		t.c.MOVQ(t.address(from), x86Regs[dst])
	}
}

func (t *x86) prefetch(at mem) { t.c.PREFETCHT0(t.address(at)) }

func (t *x86) prefetchAhead(at mem, distance reg) {
	t.c.PREFETCHT0(t.address(at).Idx(x86Regs[distance], 1))
}

func (t *x86) place(l label) { t.c.Label(string(l)) }
func (t *x86) jump(to label) { t.c.JMP(avo.LabelRef(to)) }

func (t *x86) branch(c condition, to label) {
	[...]func(avo.Op){less: t.c.JLT, atLeast: t.c.JGE, equal: t.c.JEQ}[c](avo.LabelRef(to))
}

func (t *x86) jumpIf(a reg, c condition, value int, to label) {
	t.c.CMPQ(x86Regs[a], avo.I32(value))
	t.branch(c, to)
}

func (t *x86) jumpIfReg(a reg, c condition, b reg, to label) {
	t.c.CMPQ(x86Regs[a], x86Regs[b])
	t.branch(c, to)
}

func (t *x86) takeAndJumpIf(a reg, value int, c condition, to label) {
	t.c.SUBQ(avo.I32(value), x86Regs[a])
	t.branch(c, to)
}

func (t *x86) jumpIfClear(a reg, mask int, to label) {
	t.c.TESTQ(avo.I32(mask), x86Regs[a])
	t.branch(equal, to)
}

func (t *x86) jumpIfAtMost(a, b vec, to label) {
	t.c.VUCOMISD(xmm(a), xmm(b)) // sets the carry if b < a or either is NaN
	t.c.JCC(avo.LabelRef(to))
}

func (t *x86) jumpIfNaN(a vec, to label) {
	t.c.VUCOMISD(xmm(a), xmm(a))
	t.c.JPS(avo.LabelRef(to))
}

func (t *x86) jumpIfAllAtMost(vs []vec, b vec, to label) {
	const notAtMost = avo.U8(0x16)
	if t.width == 64 {
		t.c.VCMPPD(notAtMost, t.full(b), t.full(vs[0]), avoreg.K2)
		for _, v := range vs[1:] {
			t.c.VCMPPD(notAtMost, t.full(b), t.full(v), avoreg.K3)
			t.c.KORB(avoreg.K3, avoreg.K2, avoreg.K2)
		}
		t.c.KORTESTB(avoreg.K2, avoreg.K2)
	} else {
		union := t.full(vs[0])
		t.c.VCMPPD(notAtMost, t.full(b), union, union)
		for _, v := range vs[1:] {
			t.c.VCMPPD(notAtMost, t.full(b), t.full(v), t.full(v))
			t.c.VORPD(t.full(v), union, union)
		}
		t.c.VTESTPD(union, union)
	}
	t.branch(equal, to)
}
