package main

import (
	"fmt"
	"strings"
)

// element is one of the types that kernels are emitted for.
type element struct {
	name, suffix string
	precision    precision
	parts        int // 2 for a complex type
}

func (e element) size() int { return int(e.precision) * e.parts }

var (
	f32  = element{"float32", "F32", single, 1}
	f64  = element{"float64", "F64", double, 1}
	c64  = element{"complex64", "C64", single, 2}
	c128 = element{"complex128", "C128", double, 2}
	i8   = element{"int8", "", single, 1} // four to a lane

	scalars = []element{f32, f64, c64, c128}
)

// variable is a parameter or a result.
type variable struct {
	name, typ string
	offset    int // from the start of the arguments
}

// element returns the type of a floating-point variable.
func (v variable) element() (element, bool) {
	for _, e := range scalars {
		if e.name == v.typ {
			return e, true
		}
	}
	return element{}, false
}

type signature struct {
	params, results []variable
	size            int
}

// newSignature reads lists such as "a *T, n int", puts typ for T and lays the
// variables out as Go's stack-based calling convention does.
func newSignature(params, results, typ string) signature {
	var s signature
	s.params = s.layOut(params, typ)
	if results != "" {
		s.size = roundUp(s.size, 8)
		s.results = s.layOut(results, typ)
	}
	return s
}

func (s *signature) layOut(list, typ string) (vars []variable) {
	for field := range strings.SplitSeq(list, ", ") {
		name, t, _ := strings.Cut(field, " ")
		v := variable{name: name, typ: strings.Replace(t, "T", typ, 1)}
		size, align := 8, 8
		if e, ok := v.element(); ok {
			size, align = e.size(), int(e.precision)
		}
		v.offset = roundUp(s.size, align)
		s.size = v.offset + size
		vars = append(vars, v)
	}
	return vars
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

func (s signature) find(name string) variable {
	for _, list := range [][]variable{s.params, s.results} {
		for _, v := range list {
			if v.name == name {
				return v
			}
		}
	}
	panic("no variable " + name)
}

// slot returns the assembler's name and offset for a variable, or for one part
// of a complex one, and the precision of a floating-point variable.
func (s signature) slot(name string, part int) (string, int, precision) {
	v := s.find(name)
	e, _ := v.element()
	if e.parts == 2 {
		name += [...]string{"_real", "_imag"}[part]
	}
	return name, v.offset + part*int(e.precision), e.precision
}

// String returns the signature as Go source.
func (s signature) String() string {
	list := func(vars []variable) string {
		fields := make([]string, len(vars))
		for i, v := range vars {
			fields[i] = v.name + " " + v.typ
		}
		return strings.Join(fields, ", ")
	}
	if len(s.results) == 0 {
		return fmt.Sprintf("(%s)", list(s.params))
	}
	return fmt.Sprintf("(%s) (%s)", list(s.params), list(s.results))
}
