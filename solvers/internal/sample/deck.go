package sample

// Deck deals the numbers 0 to n-1 without replacement, by a Fisher–Yates shuffle
// that goes only as far as it is asked.
type Deck struct {
	cards []int32 // card XOR position, so that fresh memory is a sorted deck
	dealt int
	again int // the position of Cycle, once all are dealt
}

// NewDeck returns a deck in cards, which must be zero.
func NewDeck(cards []int32) *Deck { return &Deck{cards: cards} }

// Next deals a card, from a whole deck again once all are dealt.
func (d *Deck) Next(s *Source) int {
	if d.dealt == len(d.cards) {
		d.dealt = 0
	}
	i := d.dealt
	j := i + s.IntN(len(d.cards)-i)
	card := d.cards[j] ^ int32(j)
	d.cards[j] = d.cards[i] ^ int32(i^j)
	d.cards[i] = card ^ int32(i)
	d.dealt++
	return int(card)
}

// Cycle is Next, except that it repeats the first order for ever.
func (d *Deck) Cycle(s *Source) int {
	if d.dealt < len(d.cards) {
		return d.Next(s)
	}
	i := d.again
	if d.again++; d.again == len(d.cards) {
		d.again = 0
	}
	return int(d.cards[i] ^ int32(i))
}

// Hand fills hand with a simple random sample of the whole deck.
func (d *Deck) Hand(s *Source, hand []int) {
	d.dealt = 0
	for k := range hand {
		hand[k] = d.Next(s)
	}
}
