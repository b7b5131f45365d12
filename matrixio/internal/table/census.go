package table

import "regexp"

// tally counts what one column holds in the sample.
type tally struct{ numbers, words uint8 }

// isText reports whether words are the rule in the column, and no slip among numbers.
func (t tally) isText() bool { return t.words > 0 && t.words >= t.numbers }

// amount matches a price, a percentage or an accountant's negative, which is a
// number in need of mending and not a category.
var amount = regexp.MustCompile(`^(?:[-+]?\p{Sc} ?[-+]?[\d.,]+|[-+]?[\d.,]+ ?[-%\p{Sc}]|\(\p{Sc}?[\d.,]+\))$`)

// census returns a tally for each of the first n cells of the rows.
func census(rows []profile, separator byte, n int) []tally {
	tallies := make([]tally, n)
	for _, p := range rows {
		row := split(p.text, separator)
		for j := range min(n, p.width) {
			switch c, _ := row.next(); {
			case c.isAbsent(false):
			case isNumber(c.text) || isMissing(c.text) || amount.Match(c.text):
				tallies[j].numbers++
			default:
				tallies[j].words++
			}
		}
	}
	return tallies
}
