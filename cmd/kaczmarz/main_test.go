package main

import (
	"context"
	"encoding/json"
	"math/cmplx"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

// asCommand, if set in the environment, makes the test binary be the command.
const asCommand = "KACZMARZ_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	os.Exit(m.Run())
}

// fixtures are the files in each test's folder. A·(1, 2) = b.
var fixtures = map[string]string{
	"A.csv":     "2,1\n1,3\n1,-1\n",
	"A.mtx":     "%%MatrixMarket matrix coordinate real general\n4 2 3\n1 1 3\n1 2 4\n3 2 -2\n",
	"b.csv":     "4\n7\n-1\n",
	"B.csv":     "4,2\n7,1\n-1,1\n", // the solutions are (1, 2) and (1, 0)
	"bi.mtx":    "%%MatrixMarket matrix array complex general\n3 1\n2 2\n1 6\n1 -2\n",
	"noisy.csv": "4\n7\n5\n",
	"x.csv":     "1\n2\n",
	"table.csv": "price,rooms,age\n13,2,1\n15,3,1\n11,2,3\n16,4,2\n", // price = 10 + 2·rooms − age
	"svm.txt":   "4 1:2 2:1\n7 1:1 2:3\n-1 1:1 2:-1\n",
}

// enterFolder moves the test into a new folder that holds the fixtures.
func enterFolder(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range fixtures {
		writeFile(t, name, content)
	}
}

func writeFile(t *testing.T, name, content string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// transcript is what a run of the command left on its streams.
type transcript struct {
	t              *testing.T
	line           string
	stdout, stderr string
}

// run runs a command line in this process and checks its exit code. The line is
// split at spaces, and the extra arguments are not.
func run(t *testing.T, code int, line string, extra ...string) transcript {
	t.Helper()
	return runWith(t.Context(), t, "", code, line, extra...)
}

func runWith(ctx context.Context, t *testing.T, stdin string, code int, line string, extra ...string) transcript {
	t.Helper()
	var stdout, stderr strings.Builder
	args := append(strings.Fields(line), extra...)
	got := execute(ctx, args, &console{in: strings.NewReader(stdin), out: &stdout, err: &stderr})
	tr := transcript{t, strings.Join(args, " "), stdout.String(), stderr.String()}
	if got != code {
		t.Fatalf("%s: exit code %d, want %d\n%s%s", tr.line, got, code, tr.stdout, tr.stderr)
	}
	return tr
}

// says checks for phrases in standard output, where runs of spaces count as one.
func (tr transcript) says(phrases ...string) transcript {
	tr.t.Helper()
	tr.find(tr.stdout, phrases)
	return tr
}

// complains is says for standard error.
func (tr transcript) complains(phrases ...string) transcript {
	tr.t.Helper()
	tr.find(tr.stderr, phrases)
	return tr
}

func (tr transcript) find(text string, phrases []string) {
	tr.t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), phrase) {
			tr.t.Errorf("%s: %q is missing from\n%s", tr.line, phrase, text)
		}
	}
}

// summary is the JSON object as the manual describes it.
type summary struct {
	Method, Backend, Status, Type, Reason string
	Rows, Cols, Iterations                int
	Residual, Seconds, Noise, Intercept   float64
	Error                                 *float64
	Stages                                []struct {
		Method     string
		Iterations int
	}
	Coefficients []struct {
		Name  string
		Value float64
	}
	Tau           float64
	Path          []struct{ Tau, Error float64 }
	ErrorEstimate float64 `json:"error_estimate"`
	Rank          *int
	Constant      []int `json:"constant_columns"`
	Dependent     []int `json:"dependent_columns"`
	SetAside      int   `json:"set_aside"`
	Warnings      []string
	Columns       []summary
	Notes         []string
	DroppedRows   int `json:"dropped_rows"`
}

func decode[V any](t *testing.T, text string) (v V) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &v); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return v
}

func (tr transcript) summary() summary {
	tr.t.Helper()
	return decode[summary](tr.t, tr.stdout)
}

// readValues returns the matrix in a file, row after row.
func readValues(t *testing.T, path string) (values []complex128) {
	t.Helper()
	a, err := matrixio.ReadMatrix[complex128](t.Context(), path, nil)
	if err != nil {
		t.Fatal(err)
	}
	m, n := a.Dims()
	values = make([]complex128, m*n)
	for j := range n {
		unit := make([]complex128, n)
		unit[j] = 1
		column, err := matrix.Mul(a, unit)
		if err != nil {
			t.Fatal(err)
		}
		for i, v := range column {
			values[i*n+j] = v
		}
	}
	return values
}

func checkValues(t *testing.T, path string, want ...complex128) {
	t.Helper()
	got := readValues(t, path)
	for i := range max(len(got), len(want)) {
		if len(got) != len(want) || !(cmplx.Abs(got[i]-want[i]) < 1e-4) {
			t.Fatalf("%s holds %v, want %v", filepath.Base(path), got, want)
		}
	}
}
