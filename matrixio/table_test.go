package matrixio_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

var (
	tableGrid = grid{{1.5, -2, 3}, {1234.25, 5, 6}}
	xyz       = []string{"x", "y", "z"}
)

var tableCases = map[string]struct {
	content string
	names   []string
	want    grid // nil for tableGrid
}{
	"commas":                     {"x,y,z\n1.5,-2,3\n1234.25,5,6\n", xyz, nil},
	"no header":                  {"1.5,-2,3\n1234.25,5,6\n", nil, nil},
	"commas and spaces":          {"x, y, z\n1.5, -2, 3\n1234.25 , 5,\t6\n", xyz, nil},
	"semicolons":                 {"x;y;z\n1.5;-2;3\n1234.25;5;6\n", xyz, nil},
	"tabs":                       {"x\ty\tz\n1.5\t-2\t3\n1234.25\t5\t6\n", xyz, nil},
	"bars":                       {"|x|y|z|\n|1.5|-2|3|\n|1234.25|5|6|\n", xyz, nil},
	"aligned":                    {"      x   y z\n    1.5  -2 3\n1234.25 \t 5 6\n", xyz, nil},
	"declared separator":         {"sep=:\nx:y:z\n1.5:-2:3\n1234.25:5:6\n", xyz, nil},
	"decimal commas":             {"x;y;z\n1,5;-2;3\n1234,25;5;6\n", xyz, nil},
	"decimal commas and spaces":  {"1,5 -2 3\n1234,25 5 6\n", nil, nil},
	"quoted decimal commas":      {"\"1,5\",-2,3\n\"1234,25\",5,6\n", nil, nil},
	"thousands with commas":      {"x,y,z\n1.5,-2,3\n\"1,234.25\",5,6\n", xyz, nil},
	"thousands with points":      {"x;y;z\n1,5;-2;3\n1.234,25;5;6\n", xyz, nil},
	"thousands with spaces":      {"x;y;z\n1,5;-2;3\n1\u00a0234,25;5;6\n", xyz, nil},
	"thousands with apostrophes": {"x;y;z\n1.5;-2;3\n1’234.25;5;6\n", xyz, nil},
	"all in quotes":              {`"x","y","z"` + "\n" + `"1.5","-2","3"` + "\n" + `"1234.25","5","6"`, xyz, nil},
	"quotes without a header":    {`"1.5","-2","3"` + "\n" + `"1234.25","5","6"`, nil, nil},
	"title":                      {"Results of 2024, final\n\nx,y,z\n1.5,-2,3\n1234.25,5,6\n", xyz, nil},
	"padded title":               {"Results,,\n,,\nx,y,z\n1.5,-2,3\n,,\n1234.25,5,6\n", xyz, nil},
	"title with numbers":         {"Exported,2024,12\nRows,2\nx,y,z\n1.5,-2,3\n1234.25,5,6\n", xyz, nil},
	"title without a header":     {"Table 1\n1.5 -2 3\n1234.25 5 6\n", nil, nil},
	"from Markdown":              {"```csv\nx,y,z\n1.5,-2,3\n1234.25,5,6\n```\n", xyz, nil},
	"margins":                    {",,x,y,z,\n,,1.5,-2,3,\n,,1234.25,5,6,,\n", xyz, nil},
	"comments":                   {"# made today\nx,y,z\n% first\n1.5,-2,3\n1234.25,5,6\n# end\n", xyz, nil},
	"comments after rows":        {"1.5 -2 3 # the first one\n1234.25 5 6\t#last\n", nil, nil},
	"comment after one value":    {"1 # first\n2\n", nil, grid{{1}, {2}}},
	"# as a name":                {"#,y,item #\n#,,\n1.5,-2,3\n1234.25,5,6\n", []string{"#", "y", "item #"}, nil},
	"title that is a date":       {"2024 12 31 export\nx,y,z\n1.5,-2,3\n1234.25,5,6\n", xyz, nil},
	"comment on the source":      {"# Matrix Market has the original\n1.5,-2,3\n1234.25,5,6\n", nil, nil},
	"savetxt header":             {"# x y z\n1.5 -2 3\n1234.25 5 6\n", xyz, nil},
	"pandas index":               {",x,y,z\n7,1.5,-2,3\n2,1234.25,5,6\n", xyz, nil},
	"pandas index, saved twice":  {"Unnamed: 0,x,y,z\n0,1.5,-2,3\n1,1234.25,5,6\n", xyz, nil},
	"pandas without names":       {",0,1,2\n0,1.5,-2,3\n1,1234.25,5,6\n", []string{"0", "1", "2"}, nil},
	"pandas printed":             {"   x y z\n0 1.5 -2 3\n1 1234.25 5 6\n", xyz, nil},
	"text labels":                {",x,y,z\nOhio,1.5,-2,3\nNew York,1234.25,5,6\n", xyz, nil},
	"R write.csv":                {`"","x","y","z"` + "\n\"1\",1.5,-2,3\n\"2\",1234.25,5,6\n", xyz, nil},
	"R write.table":              {`"x" "y" "z"` + "\n\"4\" 1.5 -2 3\n\"9\" 1234.25 5 6\n", xyz, nil},
	"awkward names":              {"\"a,\"\"b\"\"\",\"two\nlines\",'=1+1\n1.5,-2,3\n1234.25,5,6\n", []string{`a,"b"`, "two lines", "=1+1"}, nil},
	"names like values":          {"Na,inf,2020x\n1.5,-2,3\n1234.25,5,6\n", []string{"Na", "inf", "2020x"}, nil},
	"numbers as names":           {`"400","410","420"` + "\n1.5,-2,3\n1234.25,5,6\n", []string{"400", "410", "420"}, nil},
	"Windows-1252 names":         {"gr\xf6\xdfe,\x80,z\n1.5,-2,3\n1234.25,5,6\n", []string{"größe", "€", "z"}, nil},
	"control characters":         {"x\x1b[2J,y,z\n1.5,-2,3\n1234.25,5,6\n", []string{"x [2J", "y", "z"}, nil},
	"units":                      {"x,y,z\nm,furlongs,1/s\n1.5,-2,3\n1234.25,5,6\n", xyz, nil},
	"units, not for all":         {"x,y,z\nfathoms,,\n1.5,-2,3\n1234.25,5,6\n", xyz, nil},
	"units and spaces":           {"x y z\nm/s^2 °C %\n1.5 -2 3\n1234.25 5 6\n", xyz, nil},
	"units after a gap":          {"Run 5\nx;y;z\n\n[a];[b];[c]\n1.5;-2;3\n1234.25;5;6\n", xyz, nil},
	"title of three words":       {"My own data\nx y z\n1.5 -2 3\n1234.25 5 6\n", xyz, nil},
	"names like units":           {"My own data\nA m s\n1.5 -2 3\n1234.25 5 6\n", []string{"A", "m", "s"}, nil},
	"unit of one column":         {"b\n(m)\n1\n2.5\n", []string{"b"}, grid{{1}, {2.5}}},
	"one value":                  {"4", nil, grid{{4}}},
	"one row":                    {"1,2,3", nil, grid{{1, 2, 3}}},
	"one column":                 {"my b\n1\n2.5\n", []string{"my b"}, grid{{1}, {2.5}}},
	"one column with a title":    {"Run of today\n\"\"\nPM2.5\n1\n2.5\n", []string{"PM2.5"}, grid{{1}, {2.5}}},
	"one column, decimal commas": {"b\n1,5\n2\n", []string{"b"}, grid{{1.5}, {2}}},
	"two columns of integers":    {"1,5\n2,25\n", nil, grid{{1, 5}, {2, 25}}},
	"counting first row":         {"0,1,2\n3,4,5\n", nil, grid{{0, 1, 2}, {3, 4, 5}}},
	"commas settled by another":  {"1,234;0,5\n", nil, grid{{1.234, 0.5}}},
	"commas settled by a point":  {"1,234;0.5\n", nil, grid{{1234, 0.5}}},
	"three decimals":             {"1.234;5.678\n", nil, grid{{1.234, 5.678}}},
	"truth values":               {"a,b\nTrue,2\nFALSE,3\n", []string{"a", "b"}, grid{{1, 2}, {0, 3}}},
	"complex":                    {"1,2+3i\n (1-2j),-4j\n1 + 2im,5\n", nil, grid{{1, 2 + 3i}, {1 - 2i, -4i}, {1 + 2i, 5}}},
}

func TestTables(t *testing.T) {
	for name, c := range tableCases {
		t.Run(name, func(t *testing.T) {
			v := variable(t, open(t, c.content), "")
			if c.want == nil {
				c.want = tableGrid
			}
			wantGrid(t, v, c.want)
			wantEqual(t, v.ColumnNames, c.names)
		})
	}
}

// longTable is longer than the sample from which the layout is told.
var longTable = "x;y\n" + strings.Repeat("1;2\n", 300)

var tableErrors = map[string][2]string{
	"text column":                    {"x,kind\n1,a\n2,b\n", `in: line 2, column 2 ("kind"): "a" is not a number`},
	"text column, no header":         {"M,1,2\nF,3,4\n", `line 1, column 1: "M" is not a number`},
	"text in the first row":          {"1,oops\n3,4\n", `line 1, column 2: "oops"`},
	"numbers in the header":          {"id,400,410\n1,2,3\n", "put its names in quotes"},
	"times, which are not LIBSVM":    {"2024-01-02 12:30,5\n2024-01-03 12:30,6\n", `line 1, column 1: "2024-01-02 12:30"`},
	"text under the header":          {"x,y\nlost,lost\n3,4\n", `line 2, column 1 ("x"): "lost"`},
	"damaged first row":              {"x,y\n1.5x,2.5y\n3,4\n", `line 2, column 1 ("x"): "1.5x"`},
	"units above missing values":     {"x,y\nNA,NA\n3,4\n", `"NA" stands for a missing value`},
	"prices":                         {"x,y\n$1,2\n$3,4\n", "as plain numbers"},
	"a space in a cell between tabs": {"x\ty\nabout 1.5\t2\n3\t4\n", `line 2, column 1 ("x"): "about 1.5"`},
	"text under one heading":         {"b\noops\n3\n", `line 2, column 1 ("b"): "oops"`},
	"damaged first value":            {"1.5x\n3\n", `line 1, column 1: "1.5x"`},
	"empty cell":                     {"x,y,z\n1,,3\n", `line 2, column 2 ("y"): the cell is empty`},
	"empty cell between tabs":        {"1\t2\t3\n4\t\t6\n", "line 2, column 2: the cell is empty"},
	"empty first cell":               {",1,2\n3,4,5\n", "line 1, column 1: the cell is empty"},
	"empty last cell":                {"1,2,\n3,4,5\n", "line 1, column 3: the cell is empty"},
	"empty column":                   {"x,y,z\n1,2,\n3,4,\n", `line 2, column 3 ("z"): the cell is empty`},
	"empty column under units":       {"x,y,z\nm,s,\n1,2,\n3,4,\n", `line 3, column 3 ("z"): the cell is empty`},
	"empty cell in one column":       {"b\n1\n\"\"\n2\n", "line 3, column 1"},
	"missing first value":            {"NA\n1\n", `line 1, column 1: "NA"`},
	"missing first row":              {"NaN NaN\n1 2\n", `line 1, column 1: "NaN" is not a finite number`},
	"missing beside a label":         {",x\na,NA\nb,1\n", `line 2, column 2 ("x"): "NA"`},
	"spreadsheet error":              {"1,2\n#DIV/0!,4\n5,6\n", `line 2, column 1: "#DIV/0!"`},
	"spreadsheet error at the end":   {"1 2 #N/A\n3 4 #N/A\n", `line 1, column 3: "#N/A"`},
	"note beside the first row":      {"1 2 to check\n3 4\n5 6\n", `line 1, column 3: "to"`},
	"first row, other separator":     {"1,2,3\n4;5;6\n7;8;9\n", `line 1, column 1: "1,2,3"`},
	"short row":                      {"1,2,3\n4,5", "line 2, column 3: the row is cut off"},
	"short first row":                {"1 2\n3 4 5\n6 7 8\n", `line 2, column 3: "5" stands outside`},
	"long row":                       {longTable + "1;2;3\n", `line 302, column 3: "3" stands outside`},
	"short header":                   {"x,y\n1.5,2,3,4\n", "line 2 has 4 cells, but the header on line 1 has 2"},
	"footer":                         {longTable + "Total;600\n", `line 302, column 1 ("x"): "Total"`},
	"open quote":                     {"x,y\n\"1,2\n3,4\n", "line 2: a quote is opened and not closed"},
	"comma or thousands":             {"x;y\n1;2\n3;1,234\n", `line 3, column 2 ("y"): "1,234" is ambiguous`},
	"thousands, found out late":      {longTable + "1.234;2\n" + "1,5;2\n", `the earlier "1.234" is ambiguous`},
	"both decimal marks":             {"1.5;2,5\n", "line 1, column 2: \"2,5\" has another decimal mark"},
	"one column or two":              {"b\n1,5\n2,25\n", `line 2: "1,5" is ambiguous`},
	"leading zero after a comma":     {"1,05\n2,25\n", "sep=;"},
	"numbered header or a row":       {"0,1,2\n0.5,0.25,1.5\n", `line 1: "0,1,2" is ambiguous`},
	"unnamed fractions":              {",y\n0.5,1\n1.5,2\n", "line 1, column 1: the column has no name"},
	"title or header":                {"my data\n1 5 6\n2 7 8\n", "line 1 is ambiguous"},
	"bad grouping":                   {"1;2\n1,23,4;5\n", `"1,23,4" is not a number`},
	"header alone":                   {"x,y\n", "in: it holds no rows of numbers"},
	"nothing":                        {"", "in: it is empty"},
}

func TestTableErrors(t *testing.T) {
	for name, c := range tableErrors {
		t.Run(name, func(t *testing.T) { wantError(t, refusal(t, c[0]), c[1]) })
	}
}

func TestAdviceResolvesTheAmbiguity(t *testing.T) {
	wantGrid(t, variable(t, open(t, "sep=;\nb\n1,5\n2,25\n"), ""), grid{{1.5}, {2.25}})
	wantGrid(t, variable(t, open(t, "sep=,\nb\n1,5\n2,25\n"), ""), grid{{1, 5}, {2, 25}})
}

func TestRowsBeyondTheSample(t *testing.T) {
	var want grid
	for range 300 {
		want = append(want, []complex128{1, 2})
	}
	wantGrid(t, variable(t, open(t, longTable+"0,5;2i\n3;4\n"), ""), append(want, []complex128{0.5, 2i}, []complex128{3, 4}))
}

func BenchmarkTable(b *testing.B) {
	const rows, cols = 50_000, 20
	random := rand.New(rand.NewPCG(1, 2))
	var content []byte
	for range rows {
		for range cols {
			content = fmt.Append(content, random.NormFloat64(), ",")
		}
		content[len(content)-1] = '\n'
	}
	benchmarkRead(b, content, rows*cols)
}
