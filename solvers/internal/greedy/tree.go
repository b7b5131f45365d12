package greedy

import (
	"math"

	"github.com/kaczmarz/kaczmarz/internal/number"
)

const (
	fanOut  = 8          // keys in a cache line
	root    = fanOut - 1 // so that siblings share a line
	signBit = 1 << 63
)

// maxTree is a lazy tournament tree for the maximum of non-negative values. An inner node is an
// upper bound on the leaves below it: it rises with a leaf at once, and falls only when a search
// finds it too high. The keys are the bits of the values, which compare without a branch and put a
// NaN above every number.
type maxTree struct {
	keys    []uint64 // level by level, from keys[root]
	winners []int32  // the index of the value that each node has its key from; of equals, the first
	leaves  uint     // where they begin
}

func parentOf(node uint) uint   { return node/fanOut + root - 1 }
func firstChild(node uint) uint { return (node - root + 1) * fanOut }

func newMaxTree(n int) *maxTree {
	leaves := firstChild(root)
	for width := 1; width <= (n-1)/fanOut; width *= fanOut {
		leaves = firstChild(leaves)
	}
	size := leaves + uint(n-1)/fanOut*fanOut + fanOut
	t := &maxTree{make([]uint64, size), make([]int32, size), leaves}
	for i := range n {
		t.winners[leaves+uint(i)] = int32(i)
	}
	return t
}

// match returns the larger key with its index, or of equals the first.
func match(a uint64, i int32, b uint64, j int32) (uint64, int32) {
	if b > a {
		a, i = b, j
	}
	return a, i
}

// recompute sets a node to the first of its largest children.
func (t *maxTree) recompute(node uint) {
	first := firstChild(node)
	k, w := (*[fanOut]uint64)(t.keys[first:first+fanOut]), (*[fanOut]int32)(t.winners[first:first+fanOut])
	a, i := match(k[0], w[0], k[1], w[1])
	b, j := match(k[2], w[2], k[3], w[3])
	a, i = match(a, i, b, j)
	b, j = match(k[4], w[4], k[5], w[5])
	c, l := match(k[6], w[6], k[7], w[7])
	b, j = match(b, j, c, l)
	t.keys[node], t.winners[node] = match(a, i, b, j)
}

// fill sets the first n values.
func (t *maxTree) fill(n int, value func(i int) float64) {
	for i := range n {
		t.keys[t.leaves+uint(i)] = math.Float64bits(value(i)) &^ signBit
	}
	for lo, hi := t.leaves, t.leaves+uint(n-1); lo > root; {
		lo, hi = parentOf(lo), parentOf(hi)
		for node := lo; node <= hi; node++ {
			t.recompute(node)
		}
	}
}

// setSizes sets value i to |r[i]|·w[i] for the listed i, and destroys the list. Its loop has no branch
// that depends on a value, so that the cache misses overlap.
func setSizes[T number.Scalar](t *maxTree, list []int32, r []T, w []float64) {
	leaves, parents, w := t.keys[t.leaves:][:len(r)], t.keys[t.leaves/fanOut+root-1:], w[:len(r)]
	risen := 0
	for _, i := range list {
		size, _ := number.Parts(r[i]) // the key drops a sign
		if number.IsComplex[T]() {
			size = number.Abs(r[i])
		}
		key := math.Float64bits(size*w[i]) &^ signBit
		leaves[i], list[risen] = key, i
		risen += int((parents[uint(i)/fanOut] - 1 - key) >> 63) // 1 if key has reached its parent
	}
	t.raise(list[:risen])
}

// raise brings the bounds up to the listed values.
func (t *maxTree) raise(list []int32) {
	keys, winners := t.keys, t.winners[:len(t.keys)]
	for _, i := range list {
		node := t.leaves + uint(i)
		for key := keys[node]; node > root; {
			if node = parentOf(node); key < keys[node] || key == keys[node] && i >= winners[node] {
				break
			}
			keys[node], winners[node] = key, i
		}
	}
}

// largest returns the first largest value and its index.
func (t *maxTree) largest() (int, float64) {
	for {
		i := t.winners[root]
		node := t.leaves + uint(i)
		if key := t.keys[node]; key == t.keys[root] {
			return int(i), math.Float64frombits(key)
		}
		for node > root {
			node = parentOf(node)
			t.recompute(node)
		}
	}
}

// atLeast appends, in order, the indices of the values that reach a positive c.
func (t *maxTree) atLeast(c float64, found []int) []int {
	return t.collect(root, max(math.Float64bits(c), 1), found)
}

func (t *maxTree) collect(node uint, least uint64, found []int) []int {
	first, before := firstChild(node), len(found)
	for k, key := range t.keys[first:][:fanOut] {
		switch child := first + uint(k); {
		case key < least:
		case child >= t.leaves:
			found = append(found, int(child-t.leaves))
		default:
			found = t.collect(child, least, found)
		}
	}
	if len(found) == before {
		t.recompute(node)
	}
	return found
}
