// Package libsvm reads the sparse text format of LIBSVM and SVMlight, in which a
// line is a label followed by index:value pairs.
package libsvm

import (
	"bytes"
	"cmp"
	"fmt"
	"io"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

var queryPrefix = []byte("qid:")

// Recognize reports whether head, the start of a text, is in this format. It goes
// by the first line that has more than a label.
func Recognize(head []byte) bool {
	for line := range text.HeadLines(head) {
		label, rest := cutWord(content(line))
		if len(label) == 0 {
			continue
		}
		first, _, _ := bytes.Cut(label, []byte(",")) // of a list, which Read explains
		if _, n := text.Float(first); (n == 0 || n < len(first)) && !text.IsNotFinite(first) {
			return false
		}
		if pair, _ := cutWord(rest); len(pair) > 0 {
			_, n := text.Uint(pair)
			isPair := n > 0 && bytes.IndexByte(pair, ':') == n && bytes.Count(pair, []byte(":")) == 1
			return isPair || bytes.HasPrefix(pair, queryPrefix)
		}
	}
	return false
}

// content returns line without its comment.
func content(line []byte) []byte {
	line, _, _ = bytes.Cut(line, []byte("#"))
	return text.Plain(line)
}

func cutWord(s []byte) (word, rest []byte) {
	s = text.SkipSpace(s)
	n := 0
	for n < len(s) && !text.IsSpace(s[n]) {
		n++
	}
	return s[:n], s[n:]
}

// reader collects the rows.
type reader struct {
	b              *budget.Budget
	labels, values budget.Pile[float64]
	indices        budget.Pile[int32]
	ends           budget.Pile[int]
	least, most    int64 // of the indices
}

// Read returns the features as a sparse matrix and the labels as a column.
// Indices count from 1, or from 0 in a file that has an index 0.
func Read(b *budget.Budget, r io.Reader) (features, labels array.Matrix, err error) {
	rd := reader{b: b, least: 1}
	if err := rd.ends.Add(b, 0); err != nil {
		return nil, nil, err
	}
	lines := text.NewLines(r)
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		if err := rd.addRow(content(line)); err != nil {
			return nil, nil, lines.Errorf("%w", err)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, nil, err
	}
	return rd.finish()
}

func (rd *reader) addRow(line []byte) error {
	word, line := cutWord(line)
	if len(word) == 0 {
		return nil
	}
	label, n := text.Float(word)
	if bytes.IndexByte(word, ',') >= 0 {
		return fmt.Errorf("the label %s is a list, or has a decimal comma; a row must have one label, with a decimal point", text.Quote(word))
	} else if n < len(word) {
		return fmt.Errorf("the label: %w", text.NotNumber(word))
	}
	for word, line = cutWord(line); len(word) > 0; word, line = cutWord(line) {
		if bytes.HasPrefix(word, queryPrefix) {
			continue
		}
		if err := rd.addPair(word); err != nil {
			return err
		}
	}
	return cmp.Or(rd.labels.Add(rd.b, label), rd.ends.Add(rd.b, rd.values.Len()))
}

func (rd *reader) addPair(pair []byte) error {
	index, n := text.Uint(pair)
	if n == 0 || n+1 >= len(pair) || pair[n] != ':' {
		return fmt.Errorf("%s is not of the form index:value", text.Quote(pair))
	}
	if index >= array.MaxSide {
		return fmt.Errorf("the index %d is out of range; it must be below %d", index, array.MaxSide)
	}
	v, err := text.Word(pair[n+1:])
	if err != nil {
		return fmt.Errorf("index %d: %w", index, err)
	}
	rd.least, rd.most = min(rd.least, index), max(rd.most, index)
	if err := rd.indices.Add(rd.b, int32(index)); err != nil {
		return err
	}
	return rd.values.Add(rd.b, v)
}

func (rd *reader) finish() (features, labels array.Matrix, err error) {
	values, err1 := rd.values.Drain(rd.b)
	indices, err2 := rd.indices.Drain(rd.b)
	ends, err3 := rd.ends.Drain(rd.b)
	column, err4 := rd.labels.Drain(rd.b)
	if err := cmp.Or(err1, err2, err3, err4); err != nil {
		return nil, nil, err
	}
	for k := range indices {
		indices[k] -= int32(rd.least)
	}
	if features, err = matrix.NewCSR(len(column), int(rd.most-rd.least+1), ends, indices, values); err != nil {
		return nil, nil, err
	}
	labels, err = array.RowMajor(len(column), 1, column)
	return features, labels, err
}
