package table

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// separators are the ones that are recognised, in order of preference. The comma
// comes late because it also occurs inside numbers.
const separators = "\t;|, "

// codeFence stands around a table that was copied from Markdown.
var codeFence = []byte("```")

// maxQuotedLines is how many lines a quoted cell may span.
const maxQuotedLines = 100

// record is a line that is neither empty nor a comment.
type record struct {
	text    []byte
	line    int
	comment []byte // the last comment before it, without its mark; only in a sample
}

// records reads the records of a table.
type records struct {
	lines    *text.Lines
	comment  []byte
	doubtful []record // some comments that have no space after their mark
	err      error
}

// maxDoubtful is how many of those are kept at a time.
const maxDoubtful = 256

func (r *records) takeDoubtful() (doubtful []record) {
	doubtful, r.doubtful = r.doubtful, nil
	return doubtful
}

// next returns a record that is valid until the next call.
func (r *records) next() (record, bool) {
	for line, ok := r.lines.Next(); ok; line, ok = r.lines.Next() {
		start := text.SkipSpace(line)
		if isEmptyRow(start) || bytes.HasPrefix(start, codeFence) {
			continue
		}
		if isComment(start) {
			r.comment = append(r.comment[:0], bytes.TrimLeft(start, "#% ")...)
			if len(start) > 1 && len(start) <= maxNumber && !text.IsSpace(start[1]) && len(r.doubtful) < maxDoubtful {
				r.doubtful = append(r.doubtful, record{text: bytes.Clone(start), line: r.lines.Number()})
			}
			continue
		}
		rec := record{text: cutRemark(line), line: r.lines.Number()}
		for joined := 1; endsInQuotes(rec.text); joined++ {
			rec.text = append(bytes.Clone(rec.text), ' ')
			if line, ok = r.lines.Next(); !ok || joined == maxQuotedLines || len(rec.text) > text.MaxLine {
				r.err = cmp.Or(r.lines.Err(), fmt.Errorf("line %d: a quote is opened and not closed", rec.line))
				return record{}, false
			}
			rec.text = append(rec.text, line...)
		}
		return rec, true
	}
	r.err = r.lines.Err()
	return record{}, false
}

// sample returns copies of the first records, enough to tell the layout from.
func (r *records) sample() []record {
	const (
		fewest, most = 4, 200
		mostBytes    = 1 << 20
	)
	var sample []record
	for size := 0; len(sample) < most && (size < mostBytes || len(sample) < fewest); {
		rec, ok := r.next()
		if !ok {
			break
		}
		rec.text, rec.comment, r.comment = bytes.Clone(rec.text), r.comment, nil
		sample = append(sample, rec)
		size += len(rec.text) + len(rec.comment)
	}
	return sample
}

// isEmptyRow reports whether line is blank, or what a spreadsheet writes for a
// blank row: separators alone, perhaps between empty quotes.
func isEmptyRow(line []byte) bool {
	if len(line) > 0 && line[0] >= '-' && line[0] <= '9' {
		return false
	}
	if string(bytes.TrimSpace(line)) == `""` {
		return false // pandas' missing value in a table of one column
	}
	return len(bytes.Trim(text.Plain(line), separators+"\"\f")) == 0
}

// spreadsheetErrors start like comments, but are cells of a row.
var spreadsheetErrors = []string{
	"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!",
	"#NV", "#WERT!", "#BEZUG!", "#ZAHL!", "#VALEUR!", "#¡",
}

func isSpreadsheetError(s []byte) bool {
	return slices.ContainsFunc(spreadsheetErrors, func(e string) bool { return bytes.HasPrefix(s, []byte(e)) })
}

func isComment(line []byte) bool {
	if bytes.HasPrefix(line, []byte("#,")) || bytes.HasPrefix(line, []byte("#;")) {
		return isEmptyRow(line[1:]) // or else # heads a column
	}
	return line[0] == '%' || line[0] == '#' && !isSpreadsheetError(line)
}

// remarked matches a row of numbers and the start of a comment after it.
var remarked = regexp.MustCompile(`^(\s*[-+.\d](?:[^"#]*[\d.])?)\s+#(?:\s|\pL)`)

// cutRemark returns line without a comment at its end, as numpy.loadtxt reads it.
func cutRemark(line []byte) []byte {
	if k := bytes.IndexByte(line, '#'); k < 0 || isSpreadsheetError(line[k:]) {
		return line
	}
	if match := remarked.FindSubmatch(line); match != nil {
		return match[1]
	}
	return line
}

// endsInQuotes reports whether a quote that starts a cell is still open.
func endsInQuotes(line []byte) bool {
	for from := 0; ; {
		k := bytes.IndexByte(line[from:], '"')
		if k < 0 {
			return false
		}
		if from += k; from == 0 || strings.IndexByte(separators, line[from-1]) >= 0 {
			length := closingQuote(line[from:])
			if length < 0 {
				return true
			}
			from += length
		}
		from++
	}
}
