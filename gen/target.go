package main

// reg and vec number a target's integer and vector registers from 0.
type (
	reg   int
	vec   int
	label string
)

// mem is the address base + index·scale + offset. A scale of 0 has no index.
type mem struct {
	base, index   reg
	scale, offset int
}

// elementOf returns the address of element i of an array.
func elementOf(array, i reg, size int) mem { return mem{base: array, index: i, scale: size} }

func (m mem) plus(bytes int) mem {
	m.offset += bytes
	return m
}

// precision is the size of a floating-point lane in bytes.
type precision int

const (
	single precision = 4
	double precision = 8
)

// masked, given as the width of a load, stands for the bytes set by setMask.
const masked = -1

type operation int

const (
	add operation = iota
	sub
	mul
	fma     // dst += a·b
	greater // of two vectors; with a NaN the result differs from target to target. Integers count as unsigned
	lesser
	divide
)

type condition int

const (
	less condition = iota
	atLeast
	equal
)

// traits are the facts about a target that shape its loops.
type traits struct {
	name         string // the suffix of its symbols
	vectorBytes  int
	regs, vecs   int  // registers free for kernels
	hasMasks     bool // a load can take any number of bytes
	streamUnroll int  // vectors per turn of a loop over one or two slices
	rowUnroll    int  // vectors per row and turn of a loop over a group of rows
	accumulators int  // registers that a loop may fill with running sums
	biasedBytes  bool // byteDots with anySigns adds a bias that depends on q alone
	doubleGroups bool // there are registers for the sums of two groups of rows
}

// target is the instruction set that kernels are written in. A scalar lives in
// lane 0 of a vector register. Destinations come first.
type target interface {
	traits() traits
	frame
	integers
	branches
	floats
	byteProducts
	blocks
}

// frame covers a function's boundary. The part of a complex value is 0 or 1.
type frame interface {
	begin(symbol string, sig signature)
	end()
	comment(text string)
	loadArg(dst reg, name string)
	addArg(dst reg, name string)
	loadFloatArg(dst vec, name string, part int)
	storeResult(name string, src reg)
	storeFloatResult(name string, part int, src vec)
}

type integers interface {
	setInt(dst reg, value int)
	moveInt(dst, src reg)
	offsetInt(dst, src reg, value int) // dst = src + value
	shiftInt(dst reg, bits int)        // left
	combineInt(op operation, dst, src reg)
	minInt(dst, src reg)
	loadInt(dst reg, from mem, width int)
	prefetch(at mem)
	prefetchAhead(at mem, distance reg)
}

type branches interface {
	place(l label)
	jump(to label)
	jumpIf(a reg, c condition, value int, to label)
	jumpIfReg(a reg, c condition, b reg, to label)
	// takeAndJumpIf is jumpIf, and then a -= value on either path.
	takeAndJumpIf(a reg, value int, c condition, to label)
	jumpIfClear(a reg, mask int, to label)
	// These three compare doubles. A NaN is not at most anything.
	jumpIfAtMost(a, b vec, to label)
	jumpIfNaN(a vec, to label)
	jumpIfAllAtMost(vs []vec, b vec, to label) // destroys vs
}

type floats interface {
	zero(dst vec)
	splatBits(dst vec, bits uint64)
	move(dst, src vec)
	setMask(bytes reg)
	// load takes 4 bytes or a larger power of two, and clears the other lanes.
	load(dst vec, from mem, width int)
	store(to mem, src vec, width int)
	vector(op operation, p precision, dst, a, b vec)
	scalar(op operation, p precision, dst, a, b vec)
	// fmaFrom is dst += a·(the vector at from), with tmp for the load if need be.
	fmaFrom(p precision, dst, a vec, from mem, width int, tmp vec)
	and(dst, a, b vec)
	root(p precision, v vec)
	broadcast(p precision, dst, src vec)
	broadcastLane(p precision, dst, src vec, lane int) // of the lanes that doubles would have
	interleave(p precision, dst, a, b vec)             // of broadcast values: a, b, a, b…
	swapPairs(p precision, dst, src vec)
	secondLane(p precision, dst, src vec) // as a scalar
	// foldToPair leaves the sums of the even and odd lanes in lanes 0 and 1.
	foldToPair(p precision, v, tmp vec)
	// foldToLanes adds up each of vs as foldToPair would, until 16 bytes are left, and
	// puts those side by side in dst. There is one of vs for each 16 bytes.
	foldToLanes(p precision, dst vec, vs []vec, tmp [2]vec)
	evenSingles(v vec)           // to the lower half
	convert(to precision, v vec) // a scalar
	loadWidened(dst vec, from mem)
	// loadTwice fills each pair of lanes with one double, by a table that
	// twiceTable has made.
	twiceTable(dst vec)
	loadTwice(dst vec, from mem, table vec)
}

// byteProducts covers products of signed bytes, summed in 32-bit lanes.
type byteProducts interface {
	byteConstant(dst vec, s signs)
	// prepareBytes makes a vector of a row ready for byteDots with anySigns.
	prepareBytes(row, constant vec)
	// byteDots adds the products of q and rows[i] to sums[i].
	byteDots(s signs, sums, rows []vec, q, constant vec, tmp [2]vec)
	combineInt32(op operation, dst, a, b vec)
	int32ToSingle(v vec)
	foldInt32(op operation, v, tmp vec)
	// foldFourInt32 leaves the sum of the lanes of vs[i] in lane i of vs[0].
	foldFourInt32(vs [4]vec, tmp vec)
	// storeBytes stores the 16 integers in vs, each of which fits in a byte. It destroys vs.
	storeBytes(to mem, vs []vec)
}

// blocks covers matrix products and their packing.
type blocks interface {
	// loadFactor loads one number in the form that fmaFactor needs.
	loadFactor(p precision, dst vec, from mem)
	fmaFactor(p precision, dst, a, factor vec)
	widen(dst, src vec, half int) // the lower or upper half of src, to doubles
	narrow(v vec)                 // doubles, to the lower half
	// loadLanes loads each 16 bytes of dst from an address of its own.
	loadLanes(dst vec, from []mem)
	// insert loads 4 or 8 bytes into the first 16 of dst, so many bytes in.
	insert(dst vec, at int, from mem, width int)
	// joinLanes fills vs[0] with the first 16 bytes of each of vs, and destroys the others.
	joinLanes(vs []vec)
	// interleaveHigh zips the upper halves of each 16 bytes, as interleave does the lower.
	interleaveHigh(p precision, dst, a, b vec)
	prefetchFar(at mem) // to the second cache
}
