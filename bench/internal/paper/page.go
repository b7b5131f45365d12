package paper

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// The lines between which a page has its tables.
const (
	beginMark = "<!-- begin generated tables -->\n"
	endMark   = "<!-- end generated tables -->\n"
)

// Page is the path of a Markdown file that has a place for the tables.
type Page string

// Check returns an error unless Update would find that place, so that a mistake
// shows before a long run.
func (p Page) Check() error {
	_, _, err := p.split()
	return err
}

// Update replaces the page's tables. It leaves out the NumPy counts, which belong
// to the data folder, and the times, which belong to the machine.
func (p Page) Update(r *Report) error {
	before, after, err := p.split()
	if err != nil {
		return err
	}
	public := *r
	public.Rows = slices.Clone(r.Rows)
	for i := range public.Rows {
		public.Rows[i].NumPy, public.Rows[i].Seconds = 0, 0
	}
	return os.WriteFile(string(p), []byte(before+beginMark+"\n"+public.Markdown()+"\n"+endMark+after), 0o644)
}

func (p Page) split() (before, after string, err error) {
	text, err := os.ReadFile(string(p))
	if err != nil {
		return "", "", err
	}
	before, rest, _ := strings.Cut(string(text), beginMark)
	_, after, found := strings.Cut(rest, endMark)
	if !found {
		return "", "", fmt.Errorf("%s lacks the lines %s and %s", p, strings.TrimSpace(beginMark), strings.TrimSpace(endMark))
	}
	return before, after, nil
}
