// Package mtx reads and writes the Matrix Market exchange format.
package mtx

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

type symmetry int

const (
	general symmetry = iota
	symmetric
	skew
	hermitian
)

// header is what the banner and the size line say.
type header struct {
	vector     bool // entries have one index
	coordinate bool
	parts      int // numbers in a value: 0 for a pattern, 1 real, 2 complex
	symmetry   symmetry
	rows, cols int64
	entries    int64 // lines of data
}

var (
	objects    = map[string]bool{"matrix": false, "vector": true}
	layouts    = map[string]bool{"array": false, "coordinate": true}
	fields     = map[string]int{"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}
	symmetries = map[string]symmetry{"general": general, "symmetric": symmetric, "skew-symmetric": skew, "hermitian": hermitian}
)

// bannerStart also matches a banner that was quoted, commented out or retyped. To
// miss one would be worse than an error: coordinates pass for a table of three columns.
var bannerStart = regexp.MustCompile(`(?i)^%[% ]*matrixmarket|%%matrixmarket|^\W*matrix ?market\W+(matrix|vector)\W+(?:array|coordinate)`)

// banner returns the words after "%%MatrixMarket", if line has it.
func banner(line []byte) (words []string, ok bool) {
	const longest = 1024 // the format's limit on a line
	line = bytes.TrimSpace(text.Plain(line))
	line = line[:min(len(line), longest)]
	match := bannerStart.FindSubmatchIndex(line)
	if match == nil {
		return nil, false
	}
	kind := line[match[1]:]
	if object := match[2]; object >= 0 {
		kind = line[object:]
	}
	return strings.FieldsFunc(strings.ToLower(string(kind)), func(r rune) bool { return r <= ' ' || r == '"' }), true
}

// Recognize reports whether head, the start of a text, has a banner above its
// first line of numbers.
func Recognize(head []byte) bool {
	for line := range text.HeadLines(head) {
		if _, ok := banner(line); ok {
			return true
		}
		if found := words(line); len(found) > 0 {
			if _, n := text.Float(found[0]); n > 0 {
				break
			}
		}
	}
	return false
}

// words splits a line, leaving out a comment.
func words(line []byte) [][]byte {
	if k := bytes.IndexAny(line, "%#"); k >= 0 {
		line = line[:k]
	}
	const most = 8 // more than any line may have, yet a bound for a huge one
	var found [][]byte
	for word := range bytes.FieldsSeq(text.Plain(line)) {
		if found = append(found, word); len(found) == most {
			break
		}
	}
	return found
}

func readHeader(lines *text.Lines) (h header, err error) {
	seenBanner := false
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		if !seenBanner {
			var kind []string
			if kind, seenBanner = banner(line); seenBanner {
				err = h.parseBanner(kind)
			}
		} else if size := words(line); len(size) > 0 {
			if err = h.parseSize(size); err == nil {
				return h, nil
			}
		}
		if err != nil {
			return h, lines.Errorf("%w", err)
		}
	}
	return h, cmp.Or(lines.Err(), lines.Errorf("the file is cut off before the line that gives the size"))
}

func (h *header) parseBanner(kind []string) error {
	if len(kind) == 3 {
		kind = append(kind, "general")
	}
	if len(kind) < 4 {
		return fmt.Errorf("the banner is incomplete; a whole one is %q", "%%MatrixMarket matrix coordinate real general")
	}
	var known [4]bool
	h.vector, known[0] = objects[kind[0]]
	h.coordinate, known[1] = layouts[kind[1]]
	h.parts, known[2] = fields[kind[2]]
	h.symmetry, known[3] = symmetries[kind[3]]
	for k, allowed := range []string{
		"matrix or vector", "coordinate or array", "real, integer, complex or pattern",
		"general, symmetric, skew-symmetric or hermitian",
	} {
		if !known[k] {
			return fmt.Errorf("the banner has %s where it must have %s", text.Quote([]byte(kind[k])), allowed)
		}
	}
	if h.parts == 0 && !h.coordinate {
		return errors.New("the banner says array and pattern, but an array must have values")
	}
	return nil
}

func (h *header) parseSize(size [][]byte) (err error) {
	h.cols = 1
	names, into := []string{"rows"}, []*int64{&h.rows}
	if !h.vector {
		names, into = append(names, "columns"), append(into, &h.cols)
	}
	if h.coordinate {
		names, into = append(names, "entries"), append(into, &h.entries)
	}
	if len(size) != len(names) {
		return fmt.Errorf("the size line must have %d numbers (%s)", len(names), strings.Join(names, ", "))
	}
	for k, word := range size {
		if *into[k], err = wholeNumber(word); err != nil {
			return fmt.Errorf("the number of %s: %w", names[k], err)
		}
	}
	if err := array.CheckShape(h.rows, h.cols); err != nil {
		return err
	}
	if h.symmetry != general && h.rows != h.cols {
		return fmt.Errorf("the shape is %d×%d, but a matrix with a symmetry must be square", h.rows, h.cols)
	}
	switch {
	case h.coordinate:
	case h.symmetry == general:
		h.entries = h.rows * h.cols
	case h.symmetry == skew:
		h.entries = h.rows * (h.rows - 1) / 2
	default:
		h.entries = h.rows * (h.rows + 1) / 2
	}
	return nil
}

// wholeNumber reads a count or an index, also in the form 1.0e+00 that results
// from saving indices and values as one array.
func wholeNumber(word []byte) (int64, error) {
	v, n := text.Float(word)
	if n < len(word) || v < 0 || v != math.Trunc(v) || v > 1e18 {
		return 0, fmt.Errorf("%s is not a whole number from 0 to 10¹⁸", text.Quote(word))
	}
	return int64(v), nil
}
