package main

import (
	"fmt"
	"strings"
)

// neon writes Go's arm64 assembly as text. This file has the frame, the integers
// and the branches. Kernels get R0 to R15; R16 is scratch.
type neon struct {
	out strings.Builder
	sig signature
}

func arm64() architecture {
	t := new(neon)
	t.out.WriteString(header + "//go:build !purego\n\n#include \"textflag.h\"\n")
	return architecture{
		name:     "arm64",
		narrow:   t,
		backends: []backend{{"backend.Active == backend.NEON", "backend.Active == backend.NEON && hasByteDot", "backend.Active == backend.NEON", t}},
		assembly: func() ([]byte, error) { return []byte(t.out.String()), nil },
	}
}

// traits has 16 sums in flight, for four FMA pipes with a latency of four.
func (t *neon) traits() traits {
	return traits{name: "NEON", vectorBytes: 16, regs: 16, vecs: 32, streamUnroll: 8, rowUnroll: 4, accumulators: 16}
}

func (t *neon) emit(format string, args ...any) { fmt.Fprintf(&t.out, "\t"+format+"\n", args...) }

func (t *neon) begin(symbol string, sig signature) {
	t.sig = sig
	fmt.Fprintf(&t.out, "\n// func %s%s\nTEXT ·%s(SB), NOSPLIT, $0-%d\n", symbol, sig, symbol, sig.size)
}

func (t *neon) end()                { t.emit("RET") }
func (t *neon) comment(text string) { fmt.Fprintf(&t.out, "\n\t// %s\n", text) }

func (t *neon) slot(name string, part int) (string, precision) {
	name, offset, p := t.sig.slot(name, part)
	return fmt.Sprintf("%s+%d(FP)", name, offset), p
}

func (t *neon) intSlot(name string) string {
	s, _ := t.slot(name, 0)
	return s
}

func (t *neon) loadArg(dst reg, name string)     { t.emit("MOVD %s, R%d", t.intSlot(name), dst) }
func (t *neon) storeResult(name string, src reg) { t.emit("MOVD R%d, %s", src, t.intSlot(name)) }

func (t *neon) addArg(dst reg, name string) {
	t.emit("MOVD %s, R16", t.intSlot(name))
	t.emit("ADD R16, R%d", dst)
}

func (t *neon) loadFloatArg(dst vec, name string, part int) {
	s, p := t.slot(name, part)
	t.emit("%s %s, F%d", floatMove(int(p)), s, dst)
}

func (t *neon) storeFloatResult(name string, part int, src vec) {
	s, p := t.slot(name, part)
	t.emit("%s F%d, %s", floatMove(int(p)), src, s)
}

// address emits the addition of an index.
func (t *neon) address(m mem) string {
	if m.scale == 0 {
		return fmt.Sprintf("%d(R%d)", m.offset, m.base)
	}
	t.emit("ADD R%d<<%d, R%d, R16", m.index, log2(m.scale), m.base)
	return fmt.Sprintf("%d(R16)", m.offset)
}

func (t *neon) setInt(dst reg, value int) { t.emit("MOVD $%d, R%d", value, dst) }
func (t *neon) moveInt(dst, src reg)      { t.emit("MOVD R%d, R%d", src, dst) }
func (t *neon) shiftInt(dst reg, n int)   { t.emit("LSL $%d, R%d", n, dst) }

func (t *neon) offsetInt(dst, src reg, value int) {
	if value < 0 {
		t.emit("SUB $%d, R%d, R%d", -value, src, dst)
	} else {
		t.emit("ADD $%d, R%d, R%d", value, src, dst)
	}
}

func (t *neon) combineInt(op operation, dst, src reg) {
	t.emit("%s R%d, R%d", [...]string{add: "ADD", sub: "SUB", mul: "MUL"}[op], src, dst)
}

func (t *neon) minInt(dst, src reg) {
	t.emit("CMP R%d, R%d", src, dst)
	t.emit("CSEL GT, R%d, R%d, R%d", src, dst, dst)
}

func (t *neon) loadInt(dst reg, from mem, width int) {
	t.emit("%s %s, R%d", map[int]string{4: "MOVW", 8: "MOVD"}[width], t.address(from), dst)
}

func (t *neon) prefetch(at mem) { t.emit("PRFM %s, PLDL1KEEP", t.address(at)) }

func (t *neon) prefetchAhead(at mem, distance reg) {
	t.emit("ADD R%d, R%d, R16", distance, at.base)
	t.emit("PRFM %d(R16), PLDL1KEEP", at.offset)
}

func (t *neon) place(l label) { fmt.Fprintf(&t.out, "\n%s:\n", l) }
func (t *neon) jump(to label) { t.emit("B %s", to) }

func (t *neon) branch(c condition, to label) {
	t.emit("%s %s", [...]string{less: "BLT", atLeast: "BGE", equal: "BEQ"}[c], to)
}

func (t *neon) jumpIf(a reg, c condition, value int, to label) {
	t.emit("CMP $%d, R%d", value, a)
	t.branch(c, to)
}

func (t *neon) jumpIfReg(a reg, c condition, b reg, to label) {
	t.emit("CMP R%d, R%d", b, a)
	t.branch(c, to)
}

func (t *neon) takeAndJumpIf(a reg, value int, c condition, to label) {
	t.emit("SUBS $%d, R%d", value, a)
	t.branch(c, to)
}

func (t *neon) jumpIfClear(a reg, mask int, to label) {
	t.emit("TST $%d, R%d", mask, a)
	t.branch(equal, to)
}

func (t *neon) jumpIfAtMost(a, b vec, to label) {
	t.emit("FCMPD F%d, F%d", b, a)
	t.emit("BLS %s", to)
}

func (t *neon) jumpIfNaN(a vec, to label) {
	t.emit("FCMPD F%d, F%d", a, a)
	t.emit("BVS %s", to)
}

func (t *neon) jumpIfAllAtMost(vs []vec, b vec, to label) {
	for i, v := range vs {
		t.word("fcmge.2d", v, b, v)
		if i > 0 {
			t.and(vs[0], vs[0], v)
		}
	}
	t.word("uminv", vs[0], vs[0])
	t.emit("VMOV V%d.S[0], R16", vs[0])
	t.emit("CBNZ R16, %s", to)
}
