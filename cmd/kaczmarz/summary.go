package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/kaczmarz/kaczmarz/cmd/kaczmarz/internal/units"
	"github.com/kaczmarz/kaczmarz/solvers"
)

// The most rows of a summary's tables, and the most solutions side by side.
const (
	maxTableRows    = 100
	maxTableColumns = 8
)

// writeSummary says what ran, how good the answer is and what to try next.
func writeSummary(w io.Writer, rep *report) error {
	var s sheet
	s.line("A", displayName(rep.request.a)+", "+rep.layout.describe())
	b := displayName(rep.bSource)
	if rep.Columns != nil {
		b += ", " + units.Counted(len(rep.Columns), "column")
	}
	if rep.Noise > 0 {
		b += fmt.Sprintf(", with noise of norm %.6g", rep.Noise)
	}
	s.line("b", b)
	s.lines("note", rep.Notes)
	timing := fmt.Sprintf("in %s on %s", units.Duration(rep.elapsed), rep.Backend)
	if rep.Columns == nil {
		s.line("ran", rep.describeStages()+", "+timing)
		rep.addQuality(&s)
	} else {
		s.line("ran", timing)
	}
	if rep.Eta > 0 {
		s.line("eta", fmt.Sprintf("%.6g, the share of the rows in a sample", rep.Eta))
	}
	rep.addColumnFindings(&s)
	rep.addWarnings(&s)
	if rep.Reason != "" {
		s.line("reason", rep.Reason)
	}
	s.lines("try", rep.advice())
	if rep.Columns == nil && rep.Coefficients == nil {
		rep.addValues(&s)
	}
	if rep.written != nil {
		s.line("wrote", strings.Join(rep.written, ", "))
	}
	if rep.Columns != nil {
		rep.addColumns(&s)
	}
	if rep.Coefficients != nil {
		rep.addCoefficients(&s)
	}
	return s.writeTo(w)
}

func (o *outcome) describeStages() string {
	if len(o.Stages) == 0 {
		return fmt.Sprintf("%s for %s", o.Method, units.Counted(o.Iterations, "iteration"))
	}
	text, last := "", o.Stages[len(o.Stages)-1]
	for _, s := range o.Stages[:len(o.Stages)-1] {
		text += fmt.Sprintf("%s for %s, then ", s.Method, units.Count(s.Iterations))
	}
	return fmt.Sprintf("%s%s for %s", text, last.Method, units.Counted(last.Iterations, "iteration"))
}

func (rep *report) addQuality(s *sheet) {
	s.line("status", string(rep.Status)+rep.explainStatus())
	residual := "‖b − Ax‖/‖b‖"
	if rep.Intercept != nil {
		residual = "‖b − Ax − intercept‖/‖b‖"
	}
	s.line("residual", fmt.Sprintf("%.3g = %s", rep.Residual.re, residual))
	if rep.Error != nil {
		text := fmt.Sprintf("%.3g = ‖x* − x‖²/‖x‖²", rep.Error.re)
		if e := math.Sqrt(rep.Error.re); e >= 1e-3 && e < 0.99 {
			text += fmt.Sprintf(", so x is off by %.2g%%", 100*e)
		}
		s.line("error", text)
	}
	if rep.SetAside != nil {
		s.line("set aside", fmt.Sprintf("%s of %s, as corrupt; the residual counts them too", units.Count(*rep.SetAside), units.Counted(rep.Rows, "row")))
	}
	if rep.Nonzeros != nil {
		s.line("nonzero", fmt.Sprintf("%s of %s of x", units.Count(*rep.Nonzeros), units.Counted(rep.Cols, "element")))
	}
	if rep.ErrorEstimate != nil {
		s.line("accuracy", rep.describeAccuracy())
	}
	if rep.Path != nil {
		s.line("tau", rep.describeTau())
	} else if rep.request.choosesTau() {
		s.line("tau", fmt.Sprintf("%.6g, not validated", *rep.Tau))
	}
}

// addWarnings gives each warning once, with the first solution that it concerns.
func (rep *report) addWarnings(s *sheet) {
	if rep.Columns == nil {
		s.lines("warning", rep.Warnings)
	}
	var given []string
	for k, o := range rep.Columns {
		for _, warning := range o.Warnings {
			if slices.Contains(given, warning) {
				continue
			}
			given = append(given, warning)
			who := o.name
			if slices.ContainsFunc(rep.Columns[k+1:], func(o outcome) bool { return slices.Contains(o.Warnings, warning) }) {
				who += " and others"
			}
			s.line("warning", "for "+who+", "+warning)
		}
	}
}

func (rep *report) explainStatus() string {
	switch r := rep.request; {
	case rep.SetAside != nil && rep.isSolved():
		return " (on the rows that were kept)"
	case rep.Status == solvers.LeastSquares && (r.min != "" || r.max != ""):
		return " (no x within the bounds fits b, and this one comes closest)"
	case rep.Status == solvers.LeastSquares:
		return " (no x fits b, and this one comes closest)"
	case rep.Status == solvers.Converged && rep.Residual.re <= rep.noiseLevel && rep.noiseLevel > 0:
		return " (to the level of the noise)"
	case rep.Status == solvers.Estimated:
		return " (from a sample of the rows; the others were not checked)"
	case rep.shortfall != nil:
		return " (x is not final)"
	}
	return ""
}

// addValues shows the intercept, and the start of an x that goes nowhere else.
func (rep *report) addValues(s *sheet) {
	if rep.Intercept != nil {
		s.line("intercept", rep.Intercept.String())
	}
	if rep.request.output != "" {
		return
	}
	values := make([]string, len(rep.head))
	for j, v := range rep.head {
		values[j] = v.String()
	}
	if len(values) < rep.Cols {
		values = append(values[:headLength/2], fmt.Sprintf("… (-o FILE writes all %s)", units.Count(rep.Cols)))
	}
	s.line("x", strings.Join(values, "  "))
}

func (rep *report) addColumns(s *sheet) {
	shown := rep.Columns[:min(len(rep.Columns), maxTableRows)]
	rows := make([][]string, 1+len(shown))
	// column adds one to the table, unless all its cells are empty.
	column := func(heading string, cell func(o *outcome) string) {
		if slices.ContainsFunc(shown, func(o outcome) bool { return cell(&o) != "" }) {
			rows[0] = append(rows[0], heading)
			for k := range shown {
				rows[k+1] = append(rows[k+1], cell(&shown[k]))
			}
		}
	}
	column("solution", func(o *outcome) string { return o.name })
	column("method", func(o *outcome) string { return string(o.Method) })
	column("iterations", func(o *outcome) string { return units.Count(o.Iterations) })
	column("status", func(o *outcome) string { return string(o.Status) })
	column("residual", func(o *outcome) string { return fmt.Sprintf("%.3g", o.Residual.re) })
	column("intercept", func(o *outcome) string { return optional("%v", o.Intercept) })
	column("estimated error", func(o *outcome) string {
		if o.ErrorEstimate == nil {
			return ""
		}
		return fmt.Sprintf("%.1g", o.ErrorEstimate.re)
	})
	column("set aside", func(o *outcome) string { return optional("%d", o.SetAside) })
	column("nonzero", func(o *outcome) string { return optional("%d", o.Nonzeros) })
	if rep.request.choosesTau() {
		column("tau", func(o *outcome) string { return optional("%.6g", o.Tau) })
	}
	s.block()
	for _, cells := range rows {
		s.line(cells...)
	}
	if more := len(rep.Columns) - maxTableRows; more > 0 {
		s.line(fmt.Sprintf("… and %s more, which --json lists", units.Count(more)))
	}
}

// optional formats a value that may be absent.
func optional[V scalar | int | float64](format string, v *V) string {
	if v == nil {
		return ""
	}
	return fmt.Sprintf(format, *v)
}

func (rep *report) addCoefficients(s *sheet) {
	outcomes := []outcome{rep.outcome}
	if rep.Columns != nil {
		outcomes = rep.Columns[:min(len(rep.Columns), maxTableColumns)]
	}
	row := func(name string, cell func(o *outcome) string) {
		cells := []string{name}
		for k := range outcomes {
			text := cell(&outcomes[k])
			if !strings.HasPrefix(text, "-") {
				text = " " + text // lines up the digits
			}
			cells = append(cells, text)
		}
		s.line(cells...)
	}
	s.block()
	row("coefficient", func(o *outcome) string { return o.name })
	if rep.Intercept != nil {
		row("(intercept)", func(o *outcome) string { return o.Intercept.String() })
	}
	for j, c := range rep.Coefficients[:min(len(rep.Coefficients), maxTableRows)] {
		row(c.Name, func(o *outcome) string { return o.Coefficients[j].Value.String() })
	}
	if len(rep.Coefficients) > maxTableRows || len(rep.Columns) > maxTableColumns {
		s.line("… and more; -o FILE.csv writes them all")
	}
}

// String gives the value to the six digits that a summary shows.
func (s scalar) String() string {
	if s.complex {
		return fmt.Sprintf("%.6g%+.6gi", s.re, s.im)
	}
	return fmt.Sprintf("%.6g", s.re)
}
