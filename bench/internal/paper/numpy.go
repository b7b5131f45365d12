package paper

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// numPyFile, in the data folder, has the steps of a plain NumPy run of each method.
const numPyFile = "paper-iterations.tsv"

var numPyHeader = []string{"problem", "kind", "method", "parameter", "error_tol", "paper", "numpy"}

// readNumPy returns the steps by key, or nil if there is no such file.
func readNumPy(data string) (map[string]float64, error) {
	text, err := os.ReadFile(filepath.Join(data, numPyFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.Comma = '\t'
	lines, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", numPyFile, err)
	}
	if len(lines) == 0 || !slices.Equal(lines[0], numPyHeader) {
		return nil, fmt.Errorf("%s: the columns should be %s", numPyFile, strings.Join(numPyHeader, ", "))
	}
	counts := map[string]float64{}
	for i, line := range lines[1:] {
		name, method, parameter, steps := line[0], line[2], line[3], line[6]
		if steps == "" {
			continue
		}
		if counts[numPyKey(strings.TrimSuffix(name, path.Ext(name)), method, parameter)], err = strconv.ParseFloat(steps, 64); err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", numPyFile, i+2, err)
		}
	}
	return counts, nil
}

func numPyKey(matrix, method, parameter string) string {
	return strings.Join(append([]string{matrix, method}, strings.Fields(parameter)...), " ")
}

func (t table) key(s subject, m method) string {
	if t.tau != 0 {
		m.parameter = fmt.Sprintf("tau=%g %s", t.tau, m.parameter)
	}
	return numPyKey(s.key, string(m.options.Method), m.parameter)
}

// compared reports whether there are both steps of ours and NumPy's.
func (r Row) compared() bool { return r.Steps != 0 && r.NumPy != 0 }

// strays reports whether our steps are further from NumPy's than chance explains:
// by 15%, or by 25% for counts under 200.
func (r Row) strays() bool {
	allowed := 0.15
	if r.NumPy < 200 {
		allowed = 0.25
	}
	return r.compared() && math.Abs(r.Steps/r.NumPy-1) > allowed
}
