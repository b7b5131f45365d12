package table

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

var errEmptyCell = errors.New("the cell is empty; fill it in or drop its row")

// notation reads numbers, and learns from them whether the table has decimal
// points or decimal commas. Either may also group thousands, so that 1,234 and
// 1.234 mean nothing on their own. The zero value has seen no number.
type notation struct {
	mark    byte // '.' or ',' once a number has settled it
	assumed byte // the mark of the first number that could have been grouped instead
	doubt   []byte
	scratch []byte
}

// usual is the fast path of value, for a real number as programs write it.
func (n *notation) usual(s []byte) (v float64, ok bool) {
	v, length := text.Float(s)
	return v, length == len(s) && length > 0 && (n.mark == '.' || bytes.IndexByte(s, '.') < 0)
}

// value reads a cell: a real or complex number, or a truth value as 0 or 1.
func (n *notation) value(s []byte) (v complex128, isComplex bool, err error) {
	if re, ok := n.usual(s); ok {
		return complex(re, 0), false, nil
	}
	if s = bytes.TrimSpace(text.Plain(s)); len(s) == 0 {
		return 0, false, errEmptyCell
	}
	switch string(s) {
	case "true", "True", "TRUE":
		return 1, false, nil
	case "false", "False", "FALSE":
		return 0, false, nil
	}
	if v, ok := parseComplex(s); ok {
		return v, true, nil
	}
	re, err := n.real(s)
	return complex(re, 0), false, err
}

func (n *notation) real(s []byte) (float64, error) {
	mark, certain := decimalMark(s)
	if !certain && n.mark != 0 {
		mark = n.mark
	}
	var ok bool
	if n.scratch, ok = ungroup(n.scratch[:0], s, mark); !ok {
		return 0, text.NotNumber(s)
	}
	v, length := text.Float(n.scratch)
	switch {
	case length == 0 || length < len(n.scratch):
		return 0, text.NotNumber(s)
	case mark == 0 || mark == n.mark:
	case n.mark != 0:
		return 0, fmt.Errorf("%s has another decimal mark than the %q of earlier numbers; use one mark throughout", text.Quote(s), n.mark)
	case n.assumed != 0 && n.assumed != mark:
		return 0, fmt.Errorf("with %s here, the earlier %s is ambiguous; %s", text.Quote(s), text.Quote(n.doubt), groupingAdvice)
	case certain:
		n.mark = mark
	case n.assumed == 0:
		n.assumed, n.doubt = mark, bytes.Clone(s)
	}
	return v, nil
}

const groupingAdvice = "save the table with decimal points and without thousands separators"

// unsettled returns an error if commas were taken as decimal and nothing bore that out.
func (n *notation) unsettled() error {
	if n.mark != 0 || n.assumed != ',' {
		return nil
	}
	return fmt.Errorf("%s is ambiguous: the comma may be decimal or separate thousands; %s", text.Quote(n.doubt), groupingAdvice)
}

// decimalMark returns the decimal mark that s implies, 0 if it has no point or
// comma, and whether s rules out the other mark.
func decimalMark(s []byte) (mark byte, certain bool) {
	last := max(bytes.LastIndexByte(s, '.'), bytes.LastIndexByte(s, ','))
	if last < 0 {
		return 0, false
	}
	if mark = s[last]; bytes.IndexByte(s, mark) < last {
		return otherMark(mark), true // only a thousands separator repeats
	}
	whole := bytes.TrimLeft(s[:last], "+-")
	_, before := text.Uint(whole)
	_, after := text.Uint(s[last+1:])
	couldGroup := before == len(whole) && 1 <= before && before <= 3 && whole[0] != '0' && after == 3 && last+4 == len(s)
	return mark, !couldGroup
}

func otherMark(mark byte) byte {
	if mark == ',' {
		return '.'
	}
	return ','
}

// ungroup appends s to dst with a decimal point for the mark and without thousands
// separators. It fails unless those stand between groups of three digits.
func ungroup(dst, s []byte, mark byte) (_ []byte, ok bool) {
	if bytes.Contains(s, []byte("’")) {
		s = bytes.ReplaceAll(s, []byte("’"), []byte("'"))
	}
	digits := 0 // since the start or the last separator; negative once the whole part is over
	for k, c := range s {
		switch {
		case c == ' ' || c == '\'' || c == otherMark(mark):
			if _, following := text.Uint(s[k+1:]); digits < 1 || digits > 3 || following != 3 {
				return dst, false
			}
			digits = 0
			continue
		case c == mark && c != 0:
			if k+1 == len(s) && c == ',' {
				return dst, false // a separator, not a mark
			}
			c, digits = '.', -1
		case c-'0' <= 9 && digits >= 0:
			digits++
		case k > 0:
			digits = -1
		}
		dst = append(dst, c)
	}
	return dst, true
}

// parseComplex reads 1+2i as MATLAB and R write it, (1+2j) as Python does, and
// Julia's 1 + 2im.
func parseComplex(s []byte) (v complex128, ok bool) {
	if len(s) > 2 && s[0] == '(' && s[len(s)-1] == ')' {
		s = s[1 : len(s)-1]
	}
	if s, ok = bytes.CutSuffix(s, []byte("im")); !ok {
		if unit := s[len(s)-1] | 0x20; unit != 'i' && unit != 'j' {
			return 0, false
		}
		s = s[:len(s)-1]
	}
	first, n := text.Float(s)
	if n == 0 || n == len(s) {
		return complex(0, first), n > 0
	}
	if s = text.SkipSpace(s[n:]); len(s) == 0 || s[0] != '+' && s[0] != '-' {
		return 0, false
	}
	magnitude := text.SkipSpace(s[1:])
	im, n := text.Float(magnitude)
	if s[0] == '-' {
		im = -im
	}
	return complex(first, im), n > 0 && n == len(magnitude)
}

// maxNumber is more bytes than any number needs. It spares copies of whole lines
// while separators are tried.
const maxNumber = 4096

// isNumber reports whether s is a value in some notation.
func isNumber(s []byte) bool {
	if len(s) > maxNumber {
		return false
	}
	_, _, err := new(notation).value(s)
	return err == nil
}

// isMissing reports whether s is what programs write in place of a finite number.
func isMissing(s []byte) bool {
	return isPlaceholder(s) || len(s) <= maxNumber && text.IsNotFinite(s)
}

// isPlaceholder reports whether s is what programs write where they have no value.
func isPlaceholder(s []byte) bool {
	switch string(s) {
	case "NA", "N/A", "n/a", "<NA>", "NULL", "null", "None", "missing", "?", "-", ".", "NaN", "nan", "-nan", "NAN", `\N`:
		return true
	}
	return len(s) > 0 && s[0] == '#' && isSpreadsheetError(s)
}
