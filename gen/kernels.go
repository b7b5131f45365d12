package main

import "strings"

// kernel is one function of package kernel, written once. Its Go fallback is the
// function of the same name with the suffix Go.
type kernel struct {
	name            string
	params, results string // T stands for the element type
	form            form
	onSlices        bool // its pointers are slices of one length, which its dispatcher checks and chunks
	storeBound      bool // it gives the same bits at any width, and wider may be slower
	narrow          bool // it works on single elements, so 128-bit vectors serve all of amd64
	emit            func(*function)
}

// form says which element types a kernel is emitted for.
type form int

const (
	everyType    form = iota
	realParts         // for the real types; complex slices go in as their parts
	conjugated        // for the complex types; real ones use the kernel without Conj in its name
	doubles           // for float64 alone
	singles           // for float32 alone
	byteRows          // for int8, where the processor has the instructions
	positiveRows      // for int8 with no negative query, on x86; the fallback is that of byteRows
)

const (
	denseRows   = "a *T, stride int, bytes int, count int, x *T, "
	sparseRows  = "ptr *int, col *int32, val *T, count int, x *T, "
	int8Rows    = "a *int8, bytes int, count int, q0 *int8, dots0 *int32"
	int8Pair    = int8Rows + ", q1 *int8, dots1 *int32"
	int8Queries = int8Pair + ", q2 *int8, dots2 *int32, q3 *int8, dots3 *int32"
	normalArgs  = "beta float64, s *float64, u *T, z *T"
	leaderOut   = "index int, score float64"
)

var kernels = []kernel{
	{name: "dot", params: "a *T, x *T, bytes int", results: "sum T", onSlices: true, emit: dot},
	{name: "sumSquares", params: "a *T, bytes int", results: "sum float64", form: realParts, onSlices: true, emit: sumSquares},
	{name: "axpy", params: "alpha T, a *T, x *T, bytes int", onSlices: true, storeBound: true, emit: axpy(false)},
	{name: "axpyConj", params: "alpha T, a *T, x *T, bytes int", form: conjugated, onSlices: true, storeBound: true, emit: axpy(true)},
	{name: "axpby", params: "alpha float64, beta float64, a *T, x *T, bytes int", form: realParts, onSlices: true, emit: axpby},
	{name: "addSquares", params: "scale float64, a *T, sum *T, bytes int", form: realParts, onSlices: true, emit: addSquares},
	{name: "axpyDot", params: "alpha T, a *T, next *T, ahead *T, x *T, bytes int", results: "sum T", emit: axpyDot},
	{name: "argMax", params: "r *T, w *float64, count int", results: leaderOut, emit: argMax},
	{name: "scanRange", params: denseRows + "b *T, w *float64, r *T", results: leaderOut, emit: scan(false)},
	{name: "scanList", params: denseRows + "b *T, w *float64, list *int", results: leaderOut, emit: scan(true)},
	{name: "normal", params: denseRows + normalArgs, emit: normal},
	{name: "rowSquares", params: "a *T, stride int, bytes int, count int, sums *float64", form: realParts, emit: rowSquares},
	{name: "columnSquares", params: "a *T, stride int, bytes int, count int, s *float64, sum *T", form: realParts, emit: columnSquares},
	{name: "sparseScanRange", params: sparseRows + "b *T, w *float64, r *T", results: leaderOut, narrow: true, emit: sparseScan(false)},
	{name: "sparseScanList", params: sparseRows + "b *T, w *float64, list *int", results: leaderOut, narrow: true, emit: sparseScan(true)},
	{name: "sparseNormal", params: sparseRows + normalArgs, narrow: true, emit: sparseNormal},
	{name: "int8Range", params: int8Rows, form: byteRows, emit: int8Dots(anySigns, false, 1)},
	{name: "int8List", params: int8Rows + ", list *int", form: byteRows, emit: int8Dots(anySigns, true, 1)},
	{name: "int8TwoList", params: int8Pair + ", list *int", form: byteRows, emit: int8Dots(anySigns, true, 2)},
	{name: "int8Four", params: int8Queries, form: byteRows, emit: int8Dots(anySigns, false, 4)},
	{name: "positiveRange", params: int8Rows, form: positiveRows, emit: int8Dots(positive, false, 1)},
	{name: "positiveList", params: int8Rows + ", list *int", form: positiveRows, emit: int8Dots(positive, true, 1)},
	{name: "positiveTwoList", params: int8Pair + ", list *int", form: positiveRows, emit: int8Dots(positive, true, 2)},
	{name: "positiveFour", params: int8Queries, form: positiveRows, emit: int8Dots(positive, false, 4)},
}

const convertArgs = "a *T, stride int, parts int, count int, dstStride int, dstStrip int, " +
	"shift *float64, scale *float64, lineShift *float64, pair int, lineScale *float64, odd float64, ahead int"

// gemmKernels are those of package gemm. Their strides are in bytes.
var gemmKernels = []kernel{
	{name: "multiply", params: "rows int, strips int, fetching int, turns int, runs int, totals *float64, a *T, aRow int, aStep int, b *T, bStrip int, " +
		"c *float64, cRow int, cStrip int, alpha float64, turn float64, ahead uintptr, aheadStep int", emit: multiply},
	{name: "toSingle", params: "dst *float32, " + convertArgs, form: realParts, emit: convert(single)},
	{name: "toDouble", params: "dst *float64, " + convertArgs, form: realParts, emit: convert(double)},
	{name: "transpose", params: "dst *T, dstStride int, src *T, srcStride int, count int", emit: transpose},
	{name: "split", params: "dst *T, dstStrip int, plane int, a *T, stride int, strips int, count int", form: realParts, emit: split},
	{name: "scatter", params: "dst *float64, a *float64, stride int, bytes int, count int, targets *int, weights *float64", form: doubles, emit: scatter},
}

// fallback returns the name of k's Go version.
func (k kernel) fallback() string {
	if k.form == positiveRows {
		return strings.Replace(k.name, "positive", "int8", 1) + "Go"
	}
	return k.name + "Go"
}

// elements returns the types that k has assembly of its own for.
func (k kernel) elements() []element {
	return map[form][]element{
		everyType:    scalars,
		realParts:    {f32, f64},
		conjugated:   {c64, c128},
		doubles:      {f64},
		singles:      {f32},
		positiveRows: {i8},
		byteRows:     {i8},
	}[k.form]
}

func (k kernel) signature(typ string) signature { return newSignature(k.params, k.results, typ) }

func (k kernel) symbol(e element, t target) string { return k.name + e.suffix + t.traits().name }
