package matrixio_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/matrixio"
)

type list = []string

const people = "name,age,town,pay\nAnn Lee,30,York,5\nBo,,Hull,6\n\"Cy, jr\",50,Bath ,7\nDi,60,York,8\nEd,70,NA,9\n"

var selectionCases = map[string]struct {
	content string
	table   matrixio.Table
	names   list
	want    grid
	note    string
}{
	"columns": {
		people, matrixio.Table{Columns: list{"PAY"}}, list{"pay"}, grid{{5}, {6}, {7}, {8}, {9}}, `left out columns "name", "age", "town"`,
	},
	"in another order": {
		people, matrixio.Table{Columns: list{"last", "2"}, DropIncomplete: true}, list{"pay", "age"},
		grid{{5, 30}, {7, 50}, {8, 60}, {9, 70}}, `dropped 1 of 5 rows: values are missing in column "age" (1)`,
	},
	"only the kept rows have categories": {
		people, matrixio.Table{Ignore: list{"name"}, Target: "pay", OneHot: true, DropIncomplete: true},
		list{"age", "town=Bath", "town=York"}, grid{{30, 0, 1}, {50, 1, 0}, {60, 0, 1}}, `recoded column "town" (2)`,
	},
	"a range, and rows by number": {
		people, matrixio.Table{Ignore: list{"1-3"}, DropRows: []int{0, 1, 4}}, list{"pay"}, grid{{7}, {8}}, "dropped 3 of 5",
	},
	"numbers as categories": {
		"zip,x\n20,1\n10,2\n20,3\n", matrixio.Table{Categories: list{"zip"}}, list{"zip=10", "zip=20", "x"}, grid{{0, 1, 1}, {1, 0, 2}, {0, 1, 3}}, "",
	},
	"None and a quoted NA are values": {
		"k,x\nNone,1\n\"NA\",2\nStone,3\nNA,4\n", matrixio.Table{OneHot: true, DropIncomplete: true},
		list{"k=NA", "k=None", "k=Stone", "x"}, grid{{0, 1, 0, 1}, {1, 0, 0, 2}, {0, 0, 1, 3}}, "dropped 1 of 4",
	},
	"no header": {
		"M,1\nF,2\n", matrixio.Table{OneHot: true}, list{"column 1=F", "column 1=M", "column 2"}, grid{{0, 1, 1}, {1, 0, 2}}, "took line 1 for the first row",
	},
	"nothing but text": {"a;b\nu;v w\nu;z\n", matrixio.Table{OneHot: true}, list{"a=u", "b=v w", "b=z"}, grid{{1, 1, 0}, {1, 0, 1}}, ""},
	"addresses": {
		"who,where,what,x\nAnn,Flat 2 of 12 Main St,u,5\nBo,At 7 Elm Rd,v,6\n", matrixio.Table{Columns: list{"x"}}, list{"x"}, grid{{5}, {6}}, "",
	},
	"a first row like a header": {
		"a,b,c,x,y\nu,v,w,1,\nu,,w,2,3\nu,v,w,4,5\n", matrixio.Table{Columns: list{"x"}}, list{"x"}, grid{{1}, {2}, {4}}, "",
	},
	"a first row without its numbers": {
		"k,x,y\nu,NA,NA\nv,1,2\n", matrixio.Table{Ignore: list{"k"}, DropIncomplete: true}, list{"x", "y"}, grid{{1, 2}}, "dropped 1 of 2",
	},
	"an ignored comma is no decimal mark": {
		"note;x\n1,5;1.234\nfine;2\n", matrixio.Table{Ignore: list{"note"}}, list{"x"}, grid{{1.234}, {2}}, "",
	},
	"units beside text": {
		"site,u,v\n,m,s\nHull,1,2\nYork,3,4\n", matrixio.Table{Ignore: list{"site"}}, list{"u", "v"}, grid{{1, 2}, {3, 4}}, `skipped line 2, ",m,s"`,
	},
	"an index does not count": {",k,x\n0,u,2i\n1,v,3\n", matrixio.Table{OneHot: true, Columns: list{"2", "1"}}, list{"x", "k=u", "k=v"}, grid{{2i, 1, 0}, {3, 0, 1}}, ""},
	"text first met after the sample": {
		"x,k\n" + strings.Repeat("1,\n", 300) + "2,u\n3,4\n", matrixio.Table{OneHot: true, DropIncomplete: true},
		list{"x", "k=4", "k=u"}, grid{{2, 0, 1}, {3, 1, 0}}, "dropped 300 of 302",
	},
	"in an archive": {zipped("README", "Read me, please.", "d.csv", "k,x\nu,2\n"), matrixio.Table{OneHot: true}, list{"k=u", "x"}, grid{{1, 2}}, ""},
}

func openWith(t *testing.T, content string, opts matrixio.Options) (*matrixio.File, error) {
	return matrixio.OpenReader(t.Context(), strings.NewReader(content), "in", &opts)
}

func TestSelection(t *testing.T) {
	for name, c := range selectionCases {
		t.Run(name, func(t *testing.T) {
			f, err := openWith(t, c.content, matrixio.Options{Table: c.table})
			if err != nil {
				t.Fatal(err)
			}
			v := variable(t, f, "")
			wantGrid(t, v, c.want)
			wantEqual(t, v.ColumnNames, c.names)
			if notes := strings.Join(v.Notes, "\n"); !strings.Contains(notes, c.note) {
				t.Errorf("the notes lack %q:\n%s", c.note, notes)
			}
		})
	}
}

func TestTargetAndVectorsKeepTheSameRows(t *testing.T) {
	f := must(openWith(t, people, matrixio.Options{Table: matrixio.Table{
		Columns: list{"town", "pay"}, Target: "pay", Vectors: list{"age"}, OneHot: true, DropIncomplete: true,
	}}))
	rest, target, err := variable(t, f, "").Split("pay")
	must(0, err)
	wantGrid(t, rest, grid{{0, 1}, {1, 0}, {0, 1}})
	wantGrid(t, target, grid{{5}, {7}, {8}})
	wantGrid(t, variable(t, f, "age"), grid{{30}, {50}, {60}})
	wantEqual(t, target.Dropped, []int{1, 4})
	wantEqual(t, must(matrixio.ReadVector[float64](t.Context(), tempFile(t, "people.csv", people)+":pay", nil)), []float64{5, 6, 7, 8, 9})
}

// identifiers returns a table whose row i has the text id<i>, and i.
func identifiers(rows int) string {
	content := []byte("id,x\n")
	for i := range rows {
		content = fmt.Appendf(content, "id%04d,%d\n", i, i+1)
	}
	return string(content)
}

func TestManyCategoriesAreSparse(t *testing.T) {
	v := variable(t, must(openWith(t, identifiers(1000), matrixio.Options{Table: matrixio.Table{OneHot: true}})), "")
	wantEqual(t, []int{v.Rows, v.Cols, v.Entries}, []int{1000, 1001, 2000})
	eachEntry(t, v, func(i, j int, value complex128) {
		if !(j == i && value == 1 || j == 1000 && real(value) == float64(i+1)) {
			t.Fatalf("entry (%d, %d) is %v", i, j, value)
		}
	})
}

func TestSelectionErrors(t *testing.T) {
	oneHot := matrixio.Table{OneHot: true}
	for name, c := range map[string]struct {
		content string
		table   matrixio.Table
		message string
		cure    string // the fields of a ColumnError
	}{
		"text":                {people, matrixio.Table{}, `there is text in columns "name", "town"`, "name text"},
		"missing number":      {people, oneHot, `line 3, column 2 ("age"): the cell is empty`, "age missing"},
		"missing text":        {people, matrixio.Table{OneHot: true, Ignore: list{"age"}}, `line 6, column 3 ("town"): "NA"`, "town missing"},
		"text as the target":  {people, matrixio.Table{Columns: list{"pay"}, Target: "town", OneHot: true}, "only numbers", ""},
		"a slip in numbers":   {"x,y\n1,2\n3,4\n5,six\n", oneHot, "unlike most of its column", "y mixed"},
		"prices":              {"x,y\n1,$2\n3,$4\n", oneHot, "as plain numbers", "y"},
		"identifier":          {identifiers(1001), oneHot, `line 1002, column 1 ("id"): the column has more than 1000 distinct texts`, "id"},
		"no complete row":     {"x,y\n1,\n2,\n,3\n", matrixio.Table{DropIncomplete: true}, `none of the 3 rows is complete; values are missing in columns "y" (2), "x" (1)`, "y"},
		"infinity is a value": {"x,y\n1,2\n3,inf\n", matrixio.Table{DropIncomplete: true}, "not a finite number", ""},
		"a cut-off row":       {"x,y\n1,2\n3", matrixio.Table{Columns: list{"x"}, DropIncomplete: true}, "cut off", ""},
		"a row like a note":   {"colour,x\nred,1\n#ff0000,2\n", oneHot, "line 3 is ambiguous", ""},
		"unknown column":      {people, matrixio.Table{Ignore: list{"nam"}}, `there is no column "nam"`, ""},
		"listed twice":        {people, matrixio.Table{Columns: list{"pay", "4"}}, `"pay" is listed twice`, ""},
		"bad range":           {people, matrixio.Table{Columns: list{"2-9"}}, "at most 4", ""},
		"nothing left":        {people, matrixio.Table{Columns: list{"pay"}, Target: "pay"}, "no column is left", ""},
		"recoded but ignored": {people, matrixio.Table{Columns: list{"pay"}, Categories: list{"town"}}, "is not in the matrix", ""},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := openWith(t, c.content, matrixio.Options{Table: c.table})
			wantError(t, err, c.message)
			cure := ""
			if e, ok := errors.AsType[*matrixio.ColumnError](err); ok {
				cure = e.Column + map[[3]bool]string{{true}: " missing", {1: true}: " text", {2: true}: " mixed"}[[3]bool{e.Missing, e.Text, e.Mixed}]
			}
			wantEqual(t, cure, c.cure)
		})
	}
}

func TestInfiniteBounds(t *testing.T) {
	inf, m := math.Inf(1), matBuilder{little}
	for name, content := range map[string]string{
		"column": "-inf\n0\nInf\n",
		"header": "lower\n-Infinity\n0\n∞\n",
		"row":    "-inf,0,+inf\n",
		"mtx":    banner + "array real general\n3 1\n-inf\n0\ninf\n",
		"npy":    npyFloats("3,", -inf, 0, inf),
		"mat":    m.file(m.dense("lb", 1, 3, -inf, 0, inf)),
	} {
		t.Run(name, func(t *testing.T) {
			wantError(t, refusal(t, content), "not a finite number")
			f := must(openWith(t, content, matrixio.Options{Infinite: true}))
			wantEqual(t, must(matrixio.AsVector[float64](variable(t, f, ""))), []float64{-inf, 0, inf})
		})
	}
	for _, content := range []string{"1\nNaN\n", "1\n1e999\n", npyFloats("1,", math.NaN())} {
		_, err := openWith(t, content, matrixio.Options{Infinite: true})
		wantError(t, err, "not a finite number")
	}
}
