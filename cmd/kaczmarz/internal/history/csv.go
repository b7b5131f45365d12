package history

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"
)

// WriteCSV writes a line for each point. A value that is not finite, such as
// the error of x = 0, is an empty cell.
func (h *History) WriteCSV(w io.Writer) error {
	lines := [][]string{h.line("iteration", "seconds", "method", "residual", "error", "column")}
	for k := range h.Curves {
		for _, p := range h.Curves[k].Points() {
			lines = append(lines, h.line(strconv.Itoa(p.Iterations), strconv.FormatFloat(p.Seconds, 'f', 6, 64),
				string(p.Method), cell(p.Residual), cell(p.Error), strconv.Itoa(k+1)))
		}
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// line leaves out the cells that do not apply.
func (h *History) line(iteration, seconds, method, residual, errorCell, column string) []string {
	line := []string{iteration, seconds, method, residual}
	if h.HasError {
		line = append(line, errorCell)
	}
	if len(h.Curves) > 1 {
		line = append(line, column)
	}
	return line
}

func cell(v float64) string {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
