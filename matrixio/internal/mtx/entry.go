package mtx

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// scanner reads the lines of data.
type scanner struct {
	header
	lines    *text.Lines
	indices  int // on each line
	count    int64
	infinite bool // values may be ±inf

	// The last entry. What the line does not give stays 1, or 0 for the imaginary part.
	index [2]int64
	value [2]float64
}

func newScanner(h header, lines *text.Lines) *scanner {
	s := &scanner{header: h, lines: lines, index: [2]int64{1, 1}, value: [2]float64{1, 0}}
	if h.coordinate {
		if s.indices = 2; h.vector {
			s.indices = 1
		}
	}
	return s
}

var errCutOff = errors.New("the file is cut off")

// next reads one entry, which the header has promised.
func (s *scanner) next() error {
	for line, ok := s.lines.Next(); ok; line, ok = s.lines.Next() {
		if !s.parseUsual(line) {
			entry := words(line)
			if len(entry) == 0 {
				continue
			}
			if err := s.parseWords(entry); err != nil {
				return s.lines.Errorf("%w", err)
			}
		}
		if i, j := s.index[0], s.index[1]; i < 1 || i > s.rows || j < 1 || j > s.cols {
			return s.lines.Errorf("entry (%d, %d) is outside the %d×%d matrix; indices count from 1", i, j, s.rows, s.cols)
		}
		s.count++
		return nil
	}
	return cmp.Or(s.lines.Err(), s.lines.Errorf("%w after %d of %d entries", errCutOff, s.count, s.entries))
}

// parseUsual is the fast path: it reads a line as programs write it, in one pass
// and without allocating, and reports false for any other.
func (s *scanner) parseUsual(line []byte) bool {
	var n int
	for k := range s.indices {
		line = text.SkipSpace(line)
		if s.index[k], n = text.Uint(line); !endsWord(line, n) {
			return false
		}
		line = line[n:]
	}
	for k := range s.parts {
		line = text.SkipSpace(line)
		if s.value[k], n = text.Float(line); !endsWord(line, n) {
			return false
		}
		line = line[n:]
	}
	return len(text.SkipSpace(line)) == 0
}

func endsWord(line []byte, n int) bool { return n > 0 && (n == len(line) || text.IsSpace(line[n])) }

func (s *scanner) parseWords(entry [][]byte) (err error) {
	if want := s.indices + s.parts; len(entry) < want {
		return fmt.Errorf("the entry is cut off: it has %d of the %d numbers that the banner calls for", len(entry), want)
	} else if len(entry) > want {
		return fmt.Errorf("%s follows the %d numbers that the banner calls for", text.Quote(entry[want]), want)
	}
	for k, word := range entry {
		if k < s.indices {
			s.index[k], err = wholeNumber(word)
		} else if sign := text.Infinity(word); sign != 0 && s.infinite {
			s.value[k-s.indices] = math.Inf(sign)
		} else {
			s.value[k-s.indices], err = text.Word(word)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// finish checks that only comments follow the last entry.
func (s *scanner) finish() error {
	for line, ok := s.lines.Next(); ok; line, ok = s.lines.Next() {
		if len(line) > 0 && len(words(line)) > 0 {
			return s.lines.Errorf("there are more than the %d entries that the size line calls for", s.entries)
		}
	}
	return s.lines.Err()
}
