// Package paper reruns the experiments of Yutong Jiang, Gang Wu and Long Jiang,
// "A Kaczmarz Method with Simple Random Sampling for Solving Large Linear Systems".
package paper

import (
	"fmt"

	"github.com/kaczmarz/kaczmarz/bench/internal/problem"
)

// maxSteps is the paper's limit.
const maxSteps = 400_000

// Unsolved stands for the steps of a method that reached the limit: the paper's "/".
const Unsolved = -1

// table is one of the paper's tables.
type table struct {
	name     string // the start of its cases' names
	title    string
	errorTol float64
	tau      float64 // if set, the table is of ridge regressions
	methods  []method
	entries  []entry
}

// entry is a matrix of a table.
type entry struct {
	subject
	// printed has the steps that Jiang, Wu and Jiang report, in the order of the
	// table's methods. It stops short of the methods that they did not run.
	printed []int
}

// subject is a matrix of the experiments.
type subject struct {
	problem.Source
	key      string // its name in the NumPy table
	file     bool   // it is read from the data folder
	large    bool   // it is left out of the default run
	slowSets bool   // the methods that build a greedy set each step are left out of it
	bytes    int64  // its size, if it may not fit in memory
}

func randn(m, n int) subject {
	s := subject{Source: problem.Randn(m, n)}
	s.key = "gallery:randn:" + s.Name
	return s
}

func chessboard(p, q int) subject {
	return subject{Source: problem.Chessboard(p, q), key: fmt.Sprintf("gallery:chessboard:%d,%d", p, q), slowSets: true}
}

// subfolder is where the data folder has the paper's matrices.
const subfolder = "paper"

func file(name string) subject {
	return subject{Source: problem.File(subfolder, name), key: subfolder + "/" + name, file: true}
}

func (s subject) slow() subject {
	s.large = true
	return s
}

func (s subject) huge(m, n int64) subject {
	s.bytes = 8 * m * n
	return s.slow()
}

func (s subject) transposed() subject {
	s.Source = problem.Transposed(s.Source)
	return s
}

func tables() []table {
	const none = Unsolved
	return []table{
		{name: "randn", title: "Gaussian matrices, 5n×n", errorTol: 1e-6, methods: linearMethods(0.05), entries: []entry{
			{randn(1000, 200), []int{3790, 593, 542, 511, 676}},
			{randn(2000, 400), []int{7247, 1182, 1147, 1122, 1253}},
			{randn(3000, 600), []int{11488, 1694, 1605, 1509, 1840}},
			{randn(4000, 800), []int{15026, 2267, 2123, 1994, 2596}},
			{randn(5000, 1000), []int{19115, 2817, 2767, 2724, 3248}},
		}},
		{name: "tall", title: "Gaussian matrices, 300000×n", errorTol: 1e-6, methods: linearMethods(0.001), entries: []entry{
			{randn(300_000, 50), []int{697, 63, 49, 32, 51}},
			{randn(300_000, 100), []int{1420, 174, 152, 116, 178}},
			{randn(300_000, 500).slow(), []int{6881, 874, 759, 748, 823}},
			{randn(300_000, 1000).huge(300_000, 1000), []int{13790, 1007, 835, 638, 1411}},
			{randn(300_000, 5000).huge(300_000, 5000), []int{69931, 5620, 5198, 4901, 7396}},
		}},
		{name: "power", title: "Algorithm 3, which the paper only plots", errorTol: 1e-6, methods: []method{rhk(2), rhk(8)}, entries: []entry{
			{randn(1000, 200), nil},
			{randn(5000, 1000), nil},
		}},
		{name: "sparse", title: "Sparse matrices", errorTol: 1e-3, methods: linearMethods(0.01), entries: []entry{
			{file("abtaha1"), []int{35120, 486, 486, 210, 645}},
			{file("abtaha2"), []int{57756, 617, 617, 267, 677}},
			{file("sls").slow(), []int{none, 74334, 74334, 62737, 80639}},
			{subject{Source: problem.BIBD(17, 8), key: "gallery:bibd:17,8"}, []int{1449, 141, 141, 108, 192}},
			{file("airfoil1_dual"), []int{113026, 57901, 57901, 60316, 55943}},
		}},
		{name: "images", title: "Image sets", errorTol: 1e-3, methods: linearMethods(0.001), entries: []entry{
			{file("201912_75N060W_AVE_5x1").huge(90_000, 28_800), []int{none, none, none, 34944, 90157}},
			{file("YouTubeFaceArrange_64x64").huge(370_319, 4096), []int{319191, 1009, 862, 341, 4836}},
			{file("YouTubeFaceArrange_128x128").huge(370_319, 16_384), []int{none, 1497, 1288, 552, 4976}},
			{file("mri2").transposed().slow(), []int{none, 265586, 263310, 284843, 239295}},
		}},
		ridgeTable(0.1, []entry{
			{chessboard(6, 6), []int{none, none, none, 4937, 557, 604}},
			{chessboard(7, 8), []int{none, none, none, 11051, 1314, 1588}},
			{chessboard(7, 9), []int{none, none, none, 13486, 1676, 1682}},
			{chessboard(8, 8), []int{none, none, none, 14107, 1739, 1649}},
			{file("bcsstm09"), []int{6751, 1130, 7285, 8, 25301, 29431}},
		}),
		ridgeTable(0.01, []entry{
			{chessboard(6, 6), []int{none, none, none, 48936, 557, 579}},
			{chessboard(7, 8), []int{none, none, none, 104573, 1314, 1513}},
			{chessboard(7, 9), []int{none, none, none, none, 1676, 1712}},
			{chessboard(8, 8), []int{none, none, none, none, 1739, 1839}},
			{file("bcsstm09"), []int{7933, 1084, 7180, 8, 25301, 30142}},
		}),
		ridgeTable(0.001, []entry{
			{chessboard(6, 6), []int{none, none, none, none, 557, 669}},
			{chessboard(7, 8), []int{none, none, none, none, 1314, 1308}},
			{chessboard(7, 9), []int{none, none, none, none, 1676, 1851}},
			{chessboard(8, 8), []int{none, none, none, none, 1739, 1489}},
			{file("bcsstm09"), []int{8306, 1079, 8210, 9, 1083, 29987}},
		}),
	}
}

func ridgeTable(tau float64, entries []entry) table {
	return table{
		name: fmt.Sprintf("ridge-%g", tau), title: fmt.Sprintf("Ridge regression, τ = %g", tau),
		errorTol: 1e-3, tau: tau, methods: ridgeMethods(), entries: entries,
	}
}
