package matrixio_test

import (
	"math"
	"strings"
	"testing"
)

func TestMATProblem(t *testing.T) {
	for _, m := range []matBuilder{{little}, {big}} {
		for _, content := range []string{m.file(m.problem()), m.file(m.compressed(m.problem()), m.compressed(m.dense("n", 1, 1, 3)))} {
			f := open(t, content)
			a := variable(t, f, "")
			wantEqual(t, a.Name, "Problem.A")
			wantEqual(t, a.Sparse, true)
			wantGrid(t, a, grid{{1, 0}, {0, 3}, {2, 0}})
			wantGrid(t, f.RightHandSide(a), grid{{4}, {5}, {6}})
			wantEqual(t, variable(t, f, "b"), variable(t, f, "Problem.b"))
			wantError(t, f.Variables()[0].Err, "in:Problem.title: it is text")
		}
	}
}

func TestMATArrays(t *testing.T) {
	m := matBuilder{little}
	row := []int32{1, 2}
	for name, c := range map[string]struct {
		array  string
		want   grid
		single bool
	}{
		"columns first":            {m.dense("a", 2, 2, 1, 2, 3, 4), grid{{1, 3}, {2, 4}}, false},
		"stored as bytes":          {m.array("a", matDouble, row, m.element(2, "\x01\xff")), grid{{1, 255}}, false},
		"single":                   {m.array("a", matSingle, row, m.element(7, pack[float32](little, 1, 2))), grid{{1, 2}}, true},
		"complex":                  {m.array("a", matDouble|matComplex, row, m.doubles(1, 2), m.element(1, "\xff\x03")), grid{{1 - 1i, 2 + 3i}}, false},
		"trailing side of one":     {m.array("a", matDouble, []int32{1, 2, 1}, m.doubles(1, 2)), grid{{1, 2}}, false},
		"Octave's sparse logical":  {m.array("a", matUint8|matLogical, []int32{3, 1}, m.ints(0, 1, 2), m.ints(0, 3), m.doubles(1, 1, 1)), grid{{1}, {1}, {1}}, false},
		"the same, with zeros":     {m.array("a", matUint8, row, m.ints(0), m.ints(0, 0, 1), m.doubles(1)), grid{{0, 1}}, false},
		"the same, all false":      {m.array("a", matUint8|matLogical, row, m.ints(), m.ints(0, 0, 0), m.doubles()), grid{{0, 0}}, false},
		"dense logical":            {m.array("a", matUint8|matLogical, row, m.element(2, "\x01\x00")), grid{{1, 0}}, false},
		"bytes stored as integers": {m.array("a", matUint8, []int32{3, 1}, m.ints(0, 1, 2)), grid{{0}, {1}, {2}}, false},
		"sparse, spare room": {
			m.array("a", matSparse|matComplex, row, m.ints(0, 9), m.ints(0, 0, 1), m.doubles(1, 9), m.doubles(2, 9)), grid{{0, 1 + 2i}}, false,
		},
	} {
		t.Run(name, func(t *testing.T) {
			v := variable(t, open(t, m.file(c.array)), "")
			wantGrid(t, v, c.want)
			wantEqual(t, v.Single, c.single)
		})
	}
}

func TestMATErrors(t *testing.T) {
	m := matBuilder{little}
	nested := m.dense("", 1, 1, 1)
	for range 40 {
		nested = m.structure("s", "f", nested)
	}
	damaged := []byte(m.file(m.compressed(m.problem())))
	damaged[len(damaged)-1] ^= 1
	for name, c := range map[string][2]string{
		"cut off":          {m.file(m.dense("a", 1, 1, 1), m.dense("b", 2, 1, 1, 2)[:60]), "in: the variable at byte 192: b: the data is cut off"},
		"cut off header":   {m.file()[:60], "at byte 60"},
		"bad checksum":     {string(damaged), "checksum"},
		"no variables":     {m.file(), "no variables"},
		"too few values":   {m.file(m.dense("a", 2, 2, 1, 2)), "in:a: it has 2 values where its shape calls for 4"},
		"row out of range": {m.file(m.array("a", matSparse, []int32{1, 1}, m.ints(5), m.ints(0, 1), m.doubles(1))), "outside 1×1"},
		"bad pointers":     {m.file(m.array("a", matSparse, []int32{1, 1}, m.ints(0), m.ints(0, 7), m.doubles(1))), "index pointer 1 is 7"},
		"cell":             {m.file(m.array("a", matCell, []int32{1, 1})), "cell2mat"},
		"struct array":     {m.file(m.array("a", matStruct, []int32{1, 2})), "array of structs"},
		"object":           {m.file(m.element(14, m.element(6, pack[uint32](little, 17, 0))+m.element(1, "t"))), "in:t: it is an object"},
		"deep nesting":     {m.file(nested), "more than 32 deep"},
		"many variables":   {m.file(strings.Repeat(m.dense("a", 1, 1, 1), 10_001)), "more than 10000 variables"},
		"version 4":        {pack[uint32](little, 0, 1, 1, 0, 2) + "a\x00" + pack(little, 1.0), "version 4"},
		"version 7.3":      {m.file()[:124] + "\x00\x02IM", "'-v7'). That holds no variable of 2 GB or more; save one in Python: numpy.save("},
		// The flawed matrix is reported, and the vector is not taken in its place.
		"NaN": {m.file(m.dense("M", 2, 2, 1, math.NaN(), 3, 4), m.dense("v", 2, 1, 1, 2)), "in:M: row 2, column 1: NaN"},
	} {
		t.Run(name, func(t *testing.T) { wantError(t, refusal(t, c[0]), c[1]) })
	}
}
