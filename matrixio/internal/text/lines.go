package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
)

// MaxLine is the most bytes that a line may have.
const MaxLine = 64 << 20

const (
	firstBuffer = 4 << 10
	usualBuffer = 256 << 10
)

// Lines splits text at LF, CRLF or CR, without allocating for each line.
type Lines struct {
	r       io.Reader
	buf     []byte
	start   int  // of the unread part of buf
	afterCR bool // the last read ended with a CR, whose LF may follow
	number  int
	err     error
}

// NewLines returns the lines of r.
func NewLines(r io.Reader) *Lines { return &Lines{r: r} }

// Next returns the next line without its ending, valid until the next call. At
// the end of the text, or after a failure that Err reports, ok is false.
func (l *Lines) Next() (line []byte, ok bool) {
	for searched := 0; ; l.fill() {
		rest := l.buf[l.start:]
		if k := bytes.IndexByte(rest[searched:], '\n'); k >= 0 {
			l.start += searched + k + 1
			l.number++
			return rest[:searched+k], true
		}
		searched = len(rest)
		if l.err != nil {
			l.start = len(l.buf)
			rest = bytes.TrimSuffix(rest, []byte("\x1a")) // DOS's end-of-file mark
			if len(rest) == 0 || !errors.Is(l.err, io.EOF) {
				return nil, false
			}
			l.number++
			return rest, true
		}
	}
}

// fill reads more text behind the unread part, with every line ending made an LF.
func (l *Lines) fill() {
	rest := l.buf[l.start:]
	if len(rest) > MaxLine {
		l.err = fmt.Errorf("the line is longer than the limit of %d MiB; save the data as .npy", MaxLine>>20)
		return
	}
	if size := cap(l.buf); size < usualBuffer || len(rest) == size {
		l.buf = append(make([]byte, 0, min(max(2*size, firstBuffer), MaxLine+1)), rest...)
	} else if l.start > 0 {
		l.buf = l.buf[:copy(l.buf, rest)]
	}
	l.start = 0
	var n int
	n, l.err = l.r.Read(l.buf[len(rest):cap(l.buf)])
	fresh := l.buf[len(rest) : len(rest)+n]
	if l.afterCR || bytes.IndexByte(fresh, '\r') >= 0 {
		n = 0
		for _, c := range fresh {
			skip := c == '\n' && l.afterCR
			if l.afterCR = c == '\r'; l.afterCR {
				c = '\n'
			}
			if !skip {
				fresh[n] = c
				n++
			}
		}
	}
	l.buf = l.buf[:len(rest)+n]
}

// Number returns the number of the last line returned, from 1.
func (l *Lines) Number() int { return l.number }

// Err returns why Next stopped, with the line, or nil at the end of the text.
func (l *Lines) Err() error {
	if l.err == nil || errors.Is(l.err, io.EOF) {
		return nil
	}
	return fmt.Errorf("line %d: %w", l.number+1, l.err)
}

// Errorf returns an error that names the last line returned.
func (l *Lines) Errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", l.number, fmt.Errorf(format, args...))
}

// IsSpace reports whether c is a space or a tab.
func IsSpace(c byte) bool { return c == ' ' || c == '\t' }

// SkipSpace returns s without its leading spaces and tabs.
func SkipSpace(s []byte) []byte {
	for len(s) > 0 && IsSpace(s[0]) {
		s = s[1:]
	}
	return s
}
