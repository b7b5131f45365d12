package main

import "fmt"

// word is a NEON instruction that Go's assembler does not know. It is emitted
// as a WORD, with its text in a comment; a test holds the two against a
// disassembler.
type word struct {
	bits uint32 // the encoding with every register 0
	text string // takes the registers d, n and, if there is one, m
}

var words = map[string]word{
	"fadd.4s":  {0x4e20d400, "fadd v%d.4s, v%d.4s, v%d.4s"},
	"fadd.2d":  {0x4e60d400, "fadd v%d.2d, v%d.2d, v%d.2d"},
	"fsub.4s":  {0x4ea0d400, "fsub v%d.4s, v%d.4s, v%d.4s"},
	"fsub.2d":  {0x4ee0d400, "fsub v%d.2d, v%d.2d, v%d.2d"},
	"fmul.4s":  {0x6e20dc00, "fmul v%d.4s, v%d.4s, v%d.4s"},
	"fmul.2d":  {0x6e60dc00, "fmul v%d.2d, v%d.2d, v%d.2d"},
	"fmax.4s":  {0x4e20f400, "fmax v%d.4s, v%d.4s, v%d.4s"},
	"fmax.2d":  {0x4e60f400, "fmax v%d.2d, v%d.2d, v%d.2d"},
	"fmin.4s":  {0x4ea0f400, "fmin v%d.4s, v%d.4s, v%d.4s"},
	"fmin.2d":  {0x4ee0f400, "fmin v%d.2d, v%d.2d, v%d.2d"},
	"fdiv.4s":  {0x6e20fc00, "fdiv v%d.4s, v%d.4s, v%d.4s"},
	"fdiv.2d":  {0x6e60fc00, "fdiv v%d.2d, v%d.2d, v%d.2d"},
	"fsqrt.4s": {0x6ea1f800, "fsqrt v%d.4s, v%d.4s"},
	"fsqrt.2d": {0x6ee1f800, "fsqrt v%d.2d, v%d.2d"},
	"fcmge.2d": {0x6e60e400, "fcmge v%d.2d, v%d.2d, v%d.2d"},
	"fcvtl":    {0x0e617800, "fcvtl v%d.2d, v%d.2s"},
	"fcvtl2":   {0x4e617800, "fcvtl2 v%d.2d, v%d.4s"},
	"fcvtn":    {0x0e616800, "fcvtn v%d.2s, v%d.2d"},
	"fmla.s":   {0x4f801000, "fmla v%d.4s, v%d.4s, v%d.s[0]"},
	"fmla.d":   {0x4fc01000, "fmla v%d.2d, v%d.2d, v%d.d[0]"},
	"uminv":    {0x6eb1a800, "uminv s%d, v%d.4s"},
	"umaxv":    {0x6eb0a800, "umaxv s%d, v%d.4s"},
	"scvtf":    {0x4e21d800, "scvtf v%d.4s, v%d.4s"},
	"sdot":     {0x4e809400, "sdot v%d.4s, v%d.16b, v%d.16b"},
}

func (t *neon) word(name string, regs ...vec) {
	w, ok := words[name]
	if !ok {
		panic("no encoding for " + name)
	}
	numbers := make([]any, len(regs))
	for i, r := range regs {
		w.bits |= uint32(r) << [...]int{0, 5, 16}[i]
		numbers[i] = r
	}
	t.emit("WORD $0x%08x // %s", w.bits, fmt.Sprintf(w.text, numbers...))
}
