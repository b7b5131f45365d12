package matrixio_test

import (
	"io/fs"
	"math/cmplx"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/shareddata"
	"github.com/kaczmarz/kaczmarz/matrixio"
)

// checksum returns Σ i·j²·aᵢⱼ, counted from 1, and the number of nonzeros.
func checksum(t *testing.T, v *matrixio.Variable) (sum complex128, nonzeros int) {
	eachEntry(t, v, func(i, j int, value complex128) {
		if sum += complex(float64(i+1)*float64(j+1)*float64(j+1), 0) * value; value != 0 {
			nonzeros++
		}
	})
	return sum, nonzeros
}

func TestOtherReadersFiles(t *testing.T) {
	for _, row := range shareddata.Table(t, "formats/expected.tsv") {
		t.Run(row["file"]+":"+row["name"], func(t *testing.T) {
			field := func(name string) float64 { return must(strconv.ParseFloat(row[name], 64)) }
			v := variable(t, openFile(t, shareddata.Path(t, "formats/"+row["file"])), row["name"])
			sum, nonzeros := checksum(t, v)
			wantEqual(t, []int{v.Rows, v.Cols, nonzeros}, []int{int(field("rows")), int(field("cols")), int(field("nonzeros"))})
			if want := complex(field("checksum_re"), field("checksum_im")); cmplx.Abs(sum-want) > 1e-12*cmplx.Abs(want) {
				t.Errorf("the checksum is %v, want %v", sum, want)
			}
		})
	}
}

func TestFilesThatSciPyDoesNotRead(t *testing.T) {
	checksums := map[string]complex128{
		"vector_array.mtx":                                 2121,
		"vector_coordinate.mtx":                            2121,
		"vector_coordinate_dupes.mtx":                      2121,
		"vector_coordinate_complex.mtx":                    2121 + 2i,
		"vector_coordinate_complex_dupes.mtx":              2121 + 2i,
		"nist_ex1_more_freeformat.mtx":                     -8898.595,
		"windows_lineendings_nist_ex1_more_freeformat.mtx": -8898.595,
		"permissive_banner_leading_spaces_eye3.mtx":        36,
		"permissive_banner_one_percent_eye3.mtx":           36,
		"permissive_lines_indented.mtx":                    1,
		"windows_newlines.mtx":                             36,
	}
	listed := map[string]bool{"expected.tsv": true}
	for _, row := range shareddata.Table(t, "formats/expected.tsv") {
		listed[row["file"]] = true
	}
	root := shareddata.Path(t, "formats")
	must(0, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || listed[name] {
			return err
		}
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(root, name)
			if want, ok := checksums[entry.Name()]; !ok {
				_, err := matrixio.Open(t.Context(), path, nil)
				wantError(t, err, path, "save")
			} else if sum, _ := checksum(t, variable(t, openFile(t, path), "")); cmplx.Abs(sum-want) > 1e-9 {
				t.Errorf("the checksum is %v, want %v", sum, want)
			}
		})
		return nil
	}))
}

func TestRealProblems(t *testing.T) {
	// Rows, columns, and the length of the right-hand side that the file brings.
	for name, want := range map[string][3]int{
		"lsq/Cities.mtx":                 {55, 46},
		"lsq/Maragal_2.mat":              {555, 350, 555},
		"lsq/Trefethen_300.mat":          {300, 300},
		"lsq/ash219.mtx":                 {219, 85},
		"lsq/ash608.mat":                 {608, 188},
		"lsq/bibd_16_8.mat":              {120, 12870},
		"lsq/ch4-4-b2.mat":               {96, 72},
		"lsq/ch5-5-b1.mat":               {200, 25},
		"lsq/illc1033.mat":               {1033, 320, 1033},
		"lsq/nemsafm.mat":                {334, 2348, 334},
		"lsq/well1033.mat":               {1033, 320, 1033},
		"lsq/well1850.mat":               {1850, 712, 1850},
		"lsq/young1c.mtx":                {841, 841},
		"paper/abtaha1.mtx":              {14596, 209},
		"paper/abtaha2.mat":              {37932, 331},
		"paper/airfoil1_dual.mtx":        {8034, 8034},
		"paper/bcsstm09.mtx":             {1083, 1083},
		"regression/a9a":                 {32561, 123, 32561},
		"regression/diabetes.tab.txt":    {442, 11},
		"regression/housing.data":        {506, 14},
		"regression/housing_scale":       {506, 13, 506},
		"regression/longley.csv":         {16, 7},
		"regression/winequality-red.csv": {1599, 12},
	} {
		t.Run(name, func(t *testing.T) {
			f := openFile(t, shareddata.Path(t, name))
			a := variable(t, f, "")
			got := [3]int{a.Rows, a.Cols}
			if b := f.RightHandSide(a); b != nil {
				got[2] = len(must(matrixio.AsVector[float64](b)))
			}
			wantEqual(t, got, want)
			wantEqual(t, a.Complex, strings.Contains(name, "young1c"))
		})
	}
	_, err := matrixio.Open(t.Context(), shareddata.Path(t, "regression/abalone.csv"), nil)
	wantError(t, err, `abalone.csv: line 1, column 1: "M" is not a number`)
}
