package matrixio_test

import "testing"

var libsvmCases = map[string]struct {
	content          string
	features, labels grid
}{
	"from 1":          {"+1 1:0.5 3:2\n-1 2:4\n", grid{{0.5, 0, 2}, {0, 4, 0}}, grid{{1}, {-1}}},
	"from 0":          {"1 2:2\n2 0:4\n", grid{{0, 0, 2}, {4, 0, 0}}, grid{{1}, {2}}},
	"empty first row": {"3.5\n2 2:4\n", grid{{0, 0}, {0, 4}}, grid{{3.5}, {2}}},
	"unsorted":        {"1 2:1 1:5 2:2\n", grid{{5, 3}}, grid{{1}}},
	"SVMlight":        {"# a comment\n1 qid:7 1:2 # another\n", grid{{2}}, grid{{1}}},
}

func TestLIBSVM(t *testing.T) {
	for name, c := range libsvmCases {
		t.Run(name, func(t *testing.T) {
			f := open(t, c.content)
			a := variable(t, f, "")
			wantGrid(t, a, c.features)
			wantGrid(t, f.RightHandSide(a), c.labels)
		})
	}
}

func TestLIBSVMErrors(t *testing.T) {
	for content, want := range map[string]string{
		"1 1:2\n1 2:":              `in: line 2: "2:" is not of the form index:value`,
		"1 1:2\n1 -2:1":            `line 2: "-2:1" is not of the form`,
		"1 1:2\n1 2:nan":           `line 2: index 2: "nan" is not a finite number`,
		"1 1:2\n1:2 3:4":           `line 2: the label: "1:2" is not a number`,
		"1,2 1:2\n":                `line 1: the label "1,2" is a list`,
		"1 1:2\n1 1000000000000:1": "line 2: the index 1000000000000 is out of range",
	} {
		wantError(t, refusal(t, content), want)
	}
}
