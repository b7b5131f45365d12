package matrixio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
)

// Variables returns the file's variables in order, with those that cannot be used.
func (f *File) Variables() []*Variable { return slices.Clone(f.variables) }

// Variable returns the variable of that name, or its Err. The name of a struct's
// field may be given alone (b for Problem.b) where that is unambiguous. In a file
// whose one matrix has no name, a name selects a column, as in [Variable.Split].
//
// The empty name selects the file's matrix: the one called A or X, alone or in a
// struct; else NAME where the rest are called NAME_something; else the only
// numeric variable, or the only one with several rows and columns. If that leaves a
// choice, the error lists it.
func (f *File) Variable(name string) (*Variable, error) {
	var v *Variable
	switch {
	case name == "":
		if v = f.mainVariable(); v == nil {
			return nil, fmt.Errorf("%s: choose a variable, as in %[1]s:NAME; there are %s", f.name, f.listing())
		}
	case len(f.variables) == 1 && f.variables[0].Name == "":
		return f.variables[0].column(name)
	default:
		if v = f.named(name); v == nil {
			return nil, fmt.Errorf("%s: there is no variable %q; there are %s", f.name, name, f.listing())
		}
	}
	if v.Err != nil {
		return nil, v.Err
	}
	return v, nil
}

// RightHandSide returns the b that the file brings for the matrix a, or nil:
// Problem.b for Problem.A, b or y for A or X, NAME_b for NAME, and the labels of
// a LIBSVM file.
func (f *File) RightHandSide(a *Variable) *Variable {
	if a == nil {
		return nil
	}
	names := []string{a.Name + "_b"}
	dot := strings.LastIndexByte(a.Name, '.') + 1
	if parent, field := a.Name[:dot], a.Name[dot:]; field == "A" || field == "a" || field == "X" {
		names = append(names, parent+"b", parent+"B", parent+"y", parent+"Y")
	}
	for _, name := range names {
		if b := f.only(func(v *Variable) bool { return v.Name == name }); b != nil {
			return b
		}
	}
	return nil
}

func (f *File) named(name string) *Variable {
	if v := f.only(func(v *Variable) bool { return v.Name == name }); v != nil {
		return v
	}
	return f.only(func(v *Variable) bool { return strings.HasSuffix(v.Name, "."+name) })
}

func (f *File) mainVariable() *Variable {
	if len(f.variables) == 1 {
		return f.variables[0]
	}
	shortest := slices.MinFunc(f.variables, func(v, w *Variable) int { return len(v.Name) - len(w.Name) })
	if f.only(func(v *Variable) bool { return !strings.HasPrefix(v.Name, shortest.Name+"_") }) != shortest {
		shortest = nil
	}
	return cmp.Or(
		f.named("Problem.A"), f.named("A"), f.named("X"), shortest,
		f.only((*Variable).isNumeric),
		f.only(func(v *Variable) bool { return v.isNumeric() && (v.Err != nil || v.Rows > 1 && v.Cols > 1) }),
	)
}

// isNumeric reports whether v is meant as numbers. One with a flaw still counts,
// so that the flaw is reported and no other variable is taken in its place.
func (v *Variable) isNumeric() bool {
	_, other := errors.AsType[array.NotNumeric](v.Err)
	return !other
}

// only returns the variable that matches, or nil unless there is just one.
func (f *File) only(match func(*Variable) bool) *Variable {
	k := slices.IndexFunc(f.variables, match)
	if k < 0 || slices.ContainsFunc(f.variables[k+1:], match) {
		return nil
	}
	return f.variables[k]
}

// listing names the numeric variables.
func (f *File) listing() string {
	var names []string
	for _, v := range f.variables {
		if v.Err == nil {
			names = append(names, fmt.Sprintf("%s (%d×%d)", v.Name, v.Rows, v.Cols))
		} else if v.isNumeric() {
			names = append(names, v.Name+" (unusable)")
		}
	}
	return array.ShortList(names)
}
