// Package page writes the manual's page on performance, and its chart, from one run of
// every comparison. The prose and the sections are in performance.md.tmpl.
package page

import (
	_ "embed" // for the template
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/template"
)

//go:embed performance.md.tmpl
var prose string

// Check returns an error unless the folder has a place for the chart and the template has one for
// every case, so that a mistake shows before a long run.
func Check(docs string, suites []Suite) error {
	if _, err := os.ReadDir(filepath.Join(docs, "img")); err != nil {
		return fmt.Errorf("--docs: %w", err)
	}
	_, _, err := unmeasured(suites).render(suites)
	return err
}

// unmeasured is the record of a run that has not begun.
func unmeasured(suites []Suite) *Record {
	r := &Record{Cases: map[string]outcome{}}
	for _, s := range suites {
		for _, c := range s.cases {
			r.Cases[c.Name] = outcome{Reasons: []string{"not run"}}
		}
	}
	return r
}

// Write puts the page and the chart into the folder. It writes nothing unless the record
// has rows or a reason for every case of the suites, and no other case.
func (r *Record) Write(docs string, suites []Suite) error {
	text, picture, err := r.render(suites)
	if err != nil {
		return err
	}
	return errors.Join(
		os.WriteFile(filepath.Join(docs, "performance.md"), []byte(text), 0o644),
		os.WriteFile(filepath.Join(docs, "img", "performance.svg"), []byte(picture), 0o644))
}

func (r *Record) render(suites []Suite) (text, picture string, err error) {
	lines, err := r.lines(suites)
	if err != nil {
		return "", "", err
	}
	t, err := template.New("performance.md").Parse(prose)
	if err != nil {
		return "", "", err
	}
	var b strings.Builder
	d := &draft{Record: r, unplaced: lines}
	if err := t.Execute(&b, d); err != nil {
		return "", "", err
	}
	if len(d.unplaced) > 0 {
		return "", "", fmt.Errorf("no table of performance.md.tmpl takes %s", d.unplaced[0].name)
	}
	return b.String(), chart(r.Machine, d.bands), nil
}

// draft is what the template sees.
type draft struct {
	*Record
	unplaced []line
	bands    []band
}

// Table returns the table of the lines whose names match, less those that an earlier table
// took. Their speed-ups become a band of the chart, under this title and these peers.
func (d *draft) Table(pattern, title, peers string) (string, error) {
	names, err := regexp.Compile(pattern)
	if err != nil {
		return "", err
	}
	var taken []line
	b := band{title: title, peers: peers}
	d.unplaced = slices.DeleteFunc(d.unplaced, func(l line) bool {
		if !names.MatchString(l.name) {
			return false
		}
		if taken = append(taken, l); l.isSpeedup() {
			b.lines = append(b.lines, l)
		}
		return true
	})
	if len(b.lines) > 0 {
		d.bands = append(d.bands, b)
	}
	return strings.TrimSpace(table(taken) + omissions(taken)), nil
}
