package table

import (
	"regexp"
	"slices"
)

var (
	// bracketed matches the like of [m/s].
	bracketed = regexp.MustCompile(`^[[(].*[\])]$`)
	// usualUnit matches products and quotients of common units.
	usualUnit = regexp.MustCompile(`^(?:1/)?(?:(?:[nuµμmcdhkMG]?(?:m|s|g|l|L|A|K|N|J|W|Wh|V|Hz|Pa|bar|mol|Ω)|` +
		`°[CF]?|deg[CF]?|rad|min|h|d|yr|ft|in|lb|psi|rpm|ppm|dB|EUR|USD|[%\p{Sc}-])(?:\^?-?\d|[²³])?(?:[/*·.]|$))+$`)
)

// findUnits looks for a row of units under the header, given where the data seems
// to start. It returns the header, the units or −1, and the first row of data.
func findUnits(all []profile, start int, separator byte) (header, units, data int) {
	switch {
	case start > 0 && start+1 < len(all) && isUnitsAbove(all[start], all[start+1:], separator):
		return start - 1, start, start + 1
	case start > 1 && isUnitsBelow(all[start-1], all[start-2], all[start], separator):
		return start - 2, start - 1, start
	}
	return start - 1, -1, start
}

// isUnitsAbove reports whether p, which would be the first row of data, has words
// just where the other rows have numbers. A row with a damaged number has not.
func isUnitsAbove(p profile, rows []profile, separator byte) bool {
	if p.numbers > 0 || p.words == 0 || p.cells > maxNames {
		return false
	}
	var units []string
	labels, known := 0, true
	row := split(p.text, separator)
	for _, below := range census(rows, separator, p.width) {
		c, _ := row.next()
		switch {
		case c.isAbsent(false) || isMissing(c.text):
		case below.isText() || below.numbers == 0:
			labels++
		case !isUnit(c.text) && damagedNumber.Match(c.text):
			return false
		default:
			units, known = append(units, string(c.text)), known && isUnit(c.text)
		}
	}
	// "Ann,unknown,unknown" is a row of data, and so is "oops" in a single column.
	varied := len(slices.Compact(units)) > 1
	return len(units) > 0 && (known || varied || labels == 0 && len(units) == 1 && p.cells > 1)
}

// isUnitsBelow reports whether p, which would be the header, holds the units of the
// names in the line above it, which would be a title.
func isUnitsBelow(p, above, data profile, separator byte) bool {
	if above.numbers > 0 || above.width < data.width || above.cells != p.cells || p.numbers > 0 || p.width == 0 {
		return false
	}
	narrower := separator != spaces && p.line == above.line+1 && p.width < above.width
	if narrower && p.width < data.width {
		return true
	}
	telling := narrower // otherwise single letters make names as well as units
	row := split(p.text, separator)
	for c, ok := row.next(); ok; c, ok = row.next() {
		if len(c.text) > 0 && !bracketed.Match(c.text) && (p.cells == 1 || !isUnit(c.text)) {
			return false
		}
		telling = telling || len(c.text) > 1
	}
	return telling
}

func isUnit(s []byte) bool { return bracketed.Match(s) || usualUnit.MatchString(cell{text: s}.name()) }
