package table

import (
	"bytes"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// spaces is the separator that stands for any run of spaces and tabs.
const spaces = ' '

// cell is the text between two separators, without surrounding space and quotes.
type cell struct {
	text   []byte
	quoted bool
}

// name returns the cell as the name of a column.
func (c cell) name() string {
	raw := c.unquoted()
	if len(raw) > 1 && raw[0] == '\'' && needsApostrophe(raw[1:]) {
		raw = raw[1:]
	}
	return text.Name(raw)
}

func (c cell) unquoted() []byte {
	if c.quoted {
		return bytes.ReplaceAll(c.text, []byte(`""`), []byte(`"`))
	}
	return c.text
}

// isAbsent reports whether the cell has no value. Among texts, None is a value, and
// so is whatever stands in quotes.
func (c cell) isAbsent(amongTexts bool) bool {
	if n := len(c.text); n > 0 && c.text[n-1]-'0' <= 9 {
		return false
	}
	s := bytes.TrimSpace(text.Plain(c.text))
	if amongTexts && len(s) > 0 && (c.quoted || string(s) == "None") {
		return false
	}
	return len(s) == 0 || isPlaceholder(s)
}

// cells splits one line, lazily since a line may have millions.
type cells struct {
	rest      []byte
	separator byte
	done      bool
}

func split(line []byte, separator byte) cells { return cells{rest: line, separator: separator} }

func (s *cells) next() (c cell, ok bool) {
	line := s.skipPadding(s.rest)
	if s.done || len(line) == 0 && s.separator == spaces {
		return cell{}, false
	}
	if len(line) > 0 && line[0] == '"' {
		if end := closingQuote(line); end > 0 {
			if after := line[end+1:]; len(s.skipPadding(after[:s.cellLength(after)])) == 0 {
				s.advance(after, s.cellLength(after))
				return cell{bytes.TrimSpace(line[1:end]), true}, true
			}
		}
	}
	n := s.cellLength(line)
	s.advance(line, n)
	for n > 0 && text.IsSpace(line[n-1]) {
		n--
	}
	return cell{text: line[:n]}, true
}

// skip passes over n cells.
func (s *cells) skip(n int) {
	for range n {
		s.next()
	}
}

func (s *cells) skipPadding(line []byte) []byte {
	for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && s.separator != '\t') {
		line = line[1:]
	}
	return line
}

func (s *cells) cellLength(line []byte) int {
	if s.separator != spaces {
		if n := bytes.IndexByte(line, s.separator); n >= 0 {
			return n
		}
		return len(line)
	}
	n := 0
	for n < len(line) && !text.IsSpace(line[n]) {
		n++
	}
	return n
}

func (s *cells) advance(line []byte, n int) {
	s.done = n == len(line)
	s.rest = line[min(n+1, len(line)):]
}

// closingQuote returns the position of the quote that ends the one at s[0], or -1.
// A doubled quote stands for itself.
func closingQuote(s []byte) int {
	for k := 1; k < len(s); k++ {
		if s[k] == '"' {
			if k+1 == len(s) || s[k+1] != '"' {
				return k
			}
			k++
		}
	}
	return -1
}
