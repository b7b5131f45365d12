package table

import (
	"bytes"
	"regexp"
	"strings"
)

// profile counts what a record holds.
type profile struct {
	record
	cells  int // with empty ones
	margin int // empty cells at the start
	width  int // up to the last cell that is not empty

	numbers, missing, words int
	quotedNumbers           int  // among numbers
	quotedLabel             bool // the first cell is one of those
}

// hasBareNumbers reports whether the record has numbers and, but for a row label,
// none in quotes. Quotes on the line above it then mark text.
func (p profile) hasBareNumbers() bool {
	return p.numbers > p.quotedNumbers && (p.quotedNumbers == 0 || p.quotedNumbers == 1 && p.quotedLabel)
}

func profileOf(rec record, separator byte) profile {
	p := profile{record: rec}
	row := split(rec.text, separator)
	for c, ok := row.next(); ok; c, ok = row.next() {
		if p.cells++; len(c.text) == 0 {
			continue
		}
		if p.width == 0 {
			p.margin = p.cells - 1
		}
		p.width = p.cells
		switch {
		case isNumber(c.text):
			p.numbers++
			// A number with a comma may be in quotes only to protect that.
			if c.quoted && !bytes.ContainsRune(c.text, ',') {
				p.quotedNumbers++
				p.quotedLabel = p.quotedLabel || p.cells == 1
			}
		case isMissing(c.text) && !c.quoted:
			p.missing++
		default:
			p.words++
		}
	}
	return p
}

func profilesOf(sample []record, separator byte) []profile {
	all := make([]profile, len(sample))
	for k, rec := range sample {
		all[k] = profileOf(rec, separator)
	}
	return all
}

func (p profile) isMixed() bool { return p.numbers > 0 && p.words > 0 }

// hasText reports whether most records with numbers have words too.
func hasText(sample []profile) bool {
	balance := 0
	for _, p := range sample {
		if p.isMixed() {
			balance++
		} else if p.numbers > 0 {
			balance--
		}
	}
	return balance > 0
}

// usualWidth returns the width that most records with numbers have; of several,
// the one that got there last, since titles come first.
func usualWidth(sample []profile) (width int) {
	count := map[int]int{}
	for _, p := range sample {
		if p.numbers > 0 {
			if count[p.width]++; count[p.width] >= count[width] {
				width = p.width
			}
		}
	}
	return width
}

// firstDataRow returns how many records are titles or the header. One that could
// be a row of data with a bad cell counts as data, so that it is reported and not
// dropped.
func firstDataRow(sample []profile, separator byte) int {
	start, width, textual := 0, usualWidth(sample), hasText(sample)
	for k, p := range sample {
		var next profile
		if k+1 < len(sample) {
			next = sample[k+1]
		}
		words, numbers := p.words, p.numbers
		if next.hasBareNumbers() {
			words, numbers = words+p.quotedNumbers, numbers-p.quotedNumbers
		}
		switch {
		case p.width == 0: // a blank line among titles, or a missing value
		case words == 0:
			return start
		case width == 1 && next.numbers > 0 && next.words == 0 && couldBeBadValue(sample[:k+1]):
			return start
		case width > 1 && startsWithNumbers(p.text, width): // doubtful, whatever else it holds
		case numbers == 0 && separator != spaces && width > 1 && p.width == width && next.width == width && next.line == p.line+1:
			return k + 1 // a header, so that text right below it is a bad row
		case numbers == 0 && textual && p.width >= width && next.numbers > next.quotedNumbers && next.cells >= p.width:
			return k + 1 // a header, though the row below it may look like another
		case numbers == 0:
			start = k + 1 // and the doubtful lines above it were titles
		case start < k: // below a doubtful line, only a header settles anything
		case p.width != width && words >= numbers, words > numbers && next.numbers > numbers && next.words < words:
			start = k + 1
		}
		if k > start+maxDoubtfulTitles {
			break
		}
	}
	return start
}

// startsWithNumbers reports whether line starts with count numbers, whatever
// separates them, as a row does that has a note beside it or another separator.
func startsWithNumbers(line []byte, count int) bool {
	for field := range bytes.FieldsFuncSeq(line, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		if count == 0 || !isNumber(field) {
			break
		}
		count--
	}
	return count == 0
}

// damagedNumber matches the like of "1.5x", "$12" and "about 1.5".
var damagedNumber = regexp.MustCompile(`^[^\pL"]*\d|^\S+ [+-]?\d+\.\d+$`)

// couldBeBadValue reports whether the last of the lines above a single column may
// belong to the column: it resembles a number, or follows a one-word heading.
func couldBeBadValue(above []profile) bool {
	last := above[len(above)-1]
	if len(above) > 1 {
		if upper := above[len(above)-2]; upper.line+1 == last.line && upper.words == 1 && !bytes.ContainsRune(upper.text, ' ') {
			return true
		}
	}
	return damagedNumber.Match(last.text)
}

// maxDoubtfulTitles is how many lines like "Year,2024" may stand above a header.
const maxDoubtfulTitles = 16
