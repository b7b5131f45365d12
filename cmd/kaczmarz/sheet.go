package main

import (
	"io"
	"strings"
	"text/tabwriter"
)

// sheet lays out readable output in blocks of aligned columns.
type sheet struct{ text strings.Builder }

// line adds a row to the current block.
func (s *sheet) line(cells ...string) {
	for i, cell := range cells {
		if i > 0 {
			s.text.WriteByte('\t')
		}
		s.text.WriteString(printable(cell))
	}
	s.text.WriteByte('\n')
}

// lines adds a row for each text, all under one heading.
func (s *sheet) lines(heading string, texts []string) {
	for _, text := range texts {
		s.line(heading, text)
	}
}

// block starts a block after an empty line.
func (s *sheet) block() { s.text.WriteByte('\n') }

func (s *sheet) writeTo(w io.Writer) error {
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(aligned, s.text.String()); err != nil {
		return err
	}
	return aligned.Flush()
}
