package table

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// declared is the line with which spreadsheets are told the separator.
var declared = regexp.MustCompile(`(?i)^"?sep=([\t -~])"?[\t;|, ]*$`)

// findSeparator returns the separator, and the sample less a line that declares it.
func findSeparator(sample []record, anyText bool) (separator byte, _ []record, err error) {
	if match := declared.FindSubmatch(sample[0].text); match != nil {
		return match[1][0], sample[1:], nil
	}
	separator, best := separators[0], 0.0
	for _, candidate := range []byte(separators) {
		score := 0.0
		for _, rec := range sample {
			score += numericShare(rec.text, candidate)
		}
		if score > best {
			separator, best = candidate, score
		}
	}
	// Spaces and commas also stand inside texts, and inside the cells of a table with tabs.
	tabs := !slices.ContainsFunc(sample, func(rec record) bool { return bytes.IndexByte(rec.text, '\t') < 0 })
	all := profilesOf(sample, separator)
	doubtful := (separator == spaces || separator == ',') && (hasText(all) || tabs && slices.ContainsFunc(all, profile.isMixed))
	if doubtful || best == 0 && anyText {
		separator = mostRegular(sample, separator, anyText)
	}
	if separator == ',' {
		if single, err := isOneColumnWithCommas(sample); single || err != nil {
			return ';', sample, err
		}
	}
	return separator, sample, nil
}

// mostRegular returns the separator that splits the most records alike. Among
// texts, which have spaces and digits of their own, that tells more than the share
// of numbers, which chose the first candidate.
func mostRegular(sample []record, first byte, anyText bool) byte {
	separator, best := first, 0
	for _, candidate := range append([]byte{first}, separators...) {
		alike, numbers := map[int]int{}, map[int]int{}
		for _, p := range profilesOf(sample, candidate) {
			alike[p.cells]++
			numbers[p.cells] += p.numbers
		}
		for cells, count := range alike {
			if cells > 1 && count > best && (numbers[cells] > 0 || anyText && candidate != spaces && count == len(sample)) {
				separator, best = candidate, count
			}
		}
	}
	return separator
}

// numericShare returns the share of numbers among the first cells of a line, or 0
// if the separator does not split it.
func numericShare(line []byte, separator byte) float64 {
	const enough = 64
	all, filled, numbers := 0, 0, 0
	row := split(line, separator)
	for c, ok := row.next(); ok && all < enough; c, ok = row.next() {
		if all++; len(c.text) > 0 {
			filled++
		}
		if len(c.text) > 0 && (isNumber(c.text) || isMissing(c.text)) {
			numbers++
		}
	}
	if all < 2 || numbers == 0 {
		return 0
	}
	return float64(numbers) / float64(filled)
}

var (
	commaNumber = regexp.MustCompile(`^[+-]?\d+(,\d+([eE][+-]?\d+)?)?$`)
	// Neither -0 nor 05 is how a program writes a whole number.
	oddAsIntegers = regexp.MustCompile(`^-0,|,0\d`)
)

// isOneColumnWithCommas tells one column with decimal commas from two columns of
// whole numbers. With no sign of the first it is the second, as CSV defines.
func isOneColumnWithCommas(sample []record) (bool, error) {
	start := 0
	for start < len(sample) && !commaNumber.Match(bytes.TrimSpace(sample[start].text)) {
		start++
	}
	if start == len(sample) || start > 0 && bytes.ContainsRune(sample[start-1].text, ',') {
		return false, nil
	}
	var example record
	odd, uneven := false, false
	for _, rec := range sample[start:] {
		line := bytes.TrimSpace(rec.text)
		if !commaNumber.Match(line) {
			return false, nil
		}
		if !bytes.ContainsRune(line, ',') {
			uneven = true
		} else if example.text == nil {
			example = rec
		}
		odd = odd || oddAsIntegers.Match(line)
	}
	oneHeading := start > 0
	switch {
	case example.text == nil || !oneHeading && !odd:
		return false, nil
	case oneHeading && (odd || uneven) || odd && uneven:
		return true, nil
	}
	return false, fmt.Errorf("line %d: %s is ambiguous: it may be one number with a decimal comma or two numbers; "+
		"put the line sep=; at the top for one, or sep=, for two", example.line, text.Quote(example.text))
}
