package main

import (
	"fmt"
	"math/bits"
)

// function is one kernel being emitted for one target and element type. It
// hands out registers and labels; there is no spilling.
type function struct {
	target
	element
	usedRegs, usedVecs int
	labels             int
	held               map[string]reg
}

func (f *function) reg() reg {
	if f.usedRegs++; f.usedRegs > f.traits().regs {
		panic("out of integer registers")
	}
	return reg(f.usedRegs - 1)
}

func (f *function) vec() vec {
	if f.usedVecs++; f.usedVecs > f.traits().vecs {
		panic("out of vector registers")
	}
	return vec(f.usedVecs - 1)
}

func (f *function) vecs(n int) []vec {
	vs := make([]vec, n)
	for i := range vs {
		vs[i] = f.vec()
	}
	return vs
}

func (f *function) zeros(n int) []vec {
	vs := f.vecs(n)
	for _, v := range vs {
		f.zero(v)
	}
	return vs
}

// scope frees the registers that body takes.
func (f *function) scope(body func()) {
	regs, vecs := f.usedRegs, f.usedVecs
	body()
	f.usedRegs, f.usedVecs = regs, vecs
}

func (f *function) label(name string) label {
	f.labels++
	return label(fmt.Sprintf("%s%d", name, f.labels))
}

func (f *function) arg(name string) reg {
	r := f.reg()
	f.loadArg(r, name)
	return r
}

func (f *function) constant(value int) reg {
	r := f.reg()
	f.setInt(r, value)
	return r
}

// hold keeps these arguments in registers for the rest of the kernel.
func (f *function) hold(names ...string) {
	f.held = map[string]reg{}
	for _, name := range names {
		f.held[name] = f.arg(name)
	}
}

// peek returns a register with an argument, which must not be changed.
func (f *function) peek(name string) reg {
	if r, ok := f.held[name]; ok {
		return r
	}
	return f.arg(name)
}

// index returns the address of element i + offset of the array argument name,
// whose elements have size bytes.
func (f *function) index(name string, i reg, offset, size int) mem {
	return elementOf(f.peek(name), i, size).plus(offset * size)
}

func log2(n int) int { return bits.TrailingZeros(uint(n)) }
