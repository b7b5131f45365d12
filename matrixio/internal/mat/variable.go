package mat

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// maxDepth is how deeply structs may nest.
const maxDepth = 32

// The classes of arrays.
const (
	mxCell   = 1
	mxStruct = 2
	mxChar   = 4
	mxSparse = 5
	mxSingle = 7
	mxUint8  = 9
	mxUint64 = 15 // the last of the integers, which follow mxSingle
	mxOpaque = 17
)

// description is the part that arrays of all classes start with.
type description struct {
	class            int64
	complex, logical bool
	dims             []int64
	name             string
}

func describe(s *sequence) (d description, err error) {
	flags, err := s.words("the array's class", 1)
	if err != nil {
		return d, err
	}
	d.class, d.complex, d.logical = flags[0]&0xff, flags[0]&0x800 != 0, flags[0]&0x200 != 0
	if d.class != mxOpaque {
		if d.dims, err = s.words("the shape", 2); err != nil {
			return d, err
		}
	}
	for len(d.dims) > 2 && d.dims[len(d.dims)-1] == 1 {
		d.dims = d.dims[:len(d.dims)-1]
	}
	name, err := s.bytes("the name", array.MaxName)
	d.name = cString(name)
	return d, err
}

func cString(s []byte) string {
	s, _, _ = bytes.Cut(s, []byte{0})
	return text.Name(s)
}

// variable records the array in e: under the given name if it is a field, else
// under its own. It returns only errors that concern the whole file.
func (p *parser) variable(e *element, name string, depth int) error {
	if p.seen++; p.seen > array.MaxVariables {
		return array.ErrTooMany
	}
	if e.dataType != miMatrix {
		return fmt.Errorf("an element of type %d stands where an array should", e.dataType)
	}
	if e.size == 0 {
		return nil // a field that was never set
	}
	s := e.children()
	d, err := describe(s)
	if err != nil {
		return err
	}
	if depth == 0 {
		name = d.name
	}
	if name == "" {
		return nil // MATLAB's own data about objects
	}
	if err := p.b.Take(int64(len(name)), 1); err != nil {
		return err
	}
	a := array.Array{Name: name}
	switch {
	case d.class == mxStruct && slices.Equal(d.dims, []int64{1, 1}):
		return p.fields(s, name, depth+1)
	case d.class == mxStruct:
		a.Err = array.NotNumeric("it is an array of structs; save the field that you need as a variable of its own")
	case d.class == mxCell:
		a.Err = array.NotNumeric("it is a cell array; save cell2mat of it, or one of its cells, instead")
	case d.class == mxChar:
		a.Err = array.NotNumeric("it is text; save a numeric array instead")
	case d.class < mxSparse || d.class > mxUint64:
		a.Err = array.NotNumeric("it is an object, such as a table or a string; save a numeric array instead, as table2array gives")
	default:
		a.Matrix, a.Err = p.numeric(e, s, d)
	}
	if errors.Is(a.Err, budget.ErrLimit) || errors.Is(a.Err, errCutOff) {
		return fmt.Errorf("%s: %w", name, a.Err)
	}
	p.arrays = append(p.arrays, a)
	return nil
}

// fields records each field of a struct.
func (p *parser) fields(s *sequence, parent string, depth int) error {
	if depth > maxDepth {
		return fmt.Errorf("structs are nested more than %d deep, which is the limit", maxDepth)
	}
	width, err := s.words("the length of field names", 1)
	if err != nil {
		return err
	}
	if width[0] > array.MaxName {
		return fmt.Errorf("field names take %d bytes; the limit is %d", width[0], array.MaxName)
	}
	names, err := s.bytes("the list of fields", min(width[0]*array.MaxVariables, 4<<20))
	if err != nil || len(names) == 0 {
		return err
	}
	for name := range slices.Chunk(names, int(width[0])) {
		e, err := s.need()
		if err != nil {
			return err
		}
		if err := p.variable(e, parent+"."+cString(name), depth); err != nil {
			return err
		}
	}
	return nil
}
