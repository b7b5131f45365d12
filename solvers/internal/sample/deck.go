package sample

// Deck draws the numbers 0 to n-1 without replacement, by a Fisher–Yates shuffle that does one
// swap for each draw.
type Deck struct {
	perm   []int32 // entry XOR position, so that zeroed memory is the identity permutation
	drawn  int
	cursor int // the position of Cycle, once all are drawn
}

// NewDeck returns a deck stored in perm, which must be zero.
func NewDeck(perm []int32) *Deck { return &Deck{perm: perm} }

// Next draws a number. After all n it starts a new permutation.
func (d *Deck) Next(s *Source) int {
	if d.drawn == len(d.perm) {
		d.drawn = 0
	}
	i := d.drawn
	d.drawn++
	return swap(d.perm, i, i+s.IntN(len(d.perm)-i))
}

// Cycle is Next, except that it repeats the first order for ever.
func (d *Deck) Cycle(s *Source) int {
	if d.drawn < len(d.perm) {
		return d.Next(s)
	}
	i := d.cursor
	if d.cursor++; d.cursor == len(d.perm) {
		d.cursor = 0
	}
	return int(d.perm[i] ^ int32(i))
}

// Sample fills sample with a simple random sample of all n numbers.
func (d *Deck) Sample(s *Source, sample []int) {
	// The positions come first, so that the loop which misses the cache is short and many misses overlap.
	perm := d.perm
	for i := range sample {
		sample[i] = i + s.IntN(len(perm)-i)
	}
	for i, j := range sample {
		sample[i] = swap(perm, i, j)
	}
	d.drawn = len(sample)
}

// swap exchanges two positions, and returns the entry that ends up at i.
func swap(perm []int32, i, j int) int {
	entry := perm[j] ^ int32(j)
	perm[j] = perm[i] ^ int32(i^j)
	perm[i] = entry ^ int32(i)
	return int(entry)
}
