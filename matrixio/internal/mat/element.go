package mat

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/packed"
)

// The data types of indices, and of elements that hold other elements.
const (
	miInt32      = 5
	miMatrix     = 14
	miCompressed = 15
)

// numberTypes are the data types of elements that hold numbers.
var numberTypes = map[uint32]packed.Type{
	1:  {Class: packed.Signed, Size: 1},
	2:  {Class: packed.Unsigned, Size: 1},
	3:  {Class: packed.Signed, Size: 2},
	4:  {Class: packed.Unsigned, Size: 2},
	5:  {Class: packed.Signed, Size: 4},
	6:  {Class: packed.Unsigned, Size: 4},
	7:  {Class: packed.Float, Size: 4},
	9:  {Class: packed.Float, Size: 8},
	12: {Class: packed.Signed, Size: 8},
	13: {Class: packed.Unsigned, Size: 8},
}

var errCutOff = errors.New("the data is cut off")

// element is a tagged run of bytes. Reading it gives its content, and errCutOff
// if the input ends first.
type element struct {
	dataType   uint32
	size, left int64
	padding    int64 // after the content
	r          io.Reader
	order      binary.ByteOrder
}

func (e *element) Read(p []byte) (int, error) {
	if e.left == 0 {
		return 0, io.EOF
	}
	n, err := e.r.Read(p[:min(int64(len(p)), e.left)])
	if e.left -= int64(n); e.left > 0 && errors.Is(err, io.EOF) {
		err = errCutOff
	}
	return n, err
}

// numbers returns how the element's numbers are stored and how many there are.
func (e *element) numbers() (packed.Type, int64, error) {
	t, ok := numberTypes[e.dataType]
	if !ok || e.size%int64(t.Size) != 0 {
		return t, 0, fmt.Errorf("an element of type %d and %d bytes stands where numbers should", e.dataType, e.size)
	}
	t.BigEndian = e.order == binary.BigEndian
	return t, e.size / int64(t.Size), nil
}

// sequence reads elements that follow one another.
type sequence struct {
	r       io.Reader
	order   binary.ByteOrder
	last    *element
	again   bool  // next returns last once more
	offset  int64 // of the last element
	tagSize int64 // of the last element
}

// children returns the elements inside e.
func (e *element) children() *sequence { return &sequence{r: e, order: e.order} }

// next skips what is left of the last element and returns the following one, or
// io.EOF if there is none.
func (s *sequence) next() (*element, error) {
	if s.again {
		s.again = false
		return s.last, nil
	}
	if s.last != nil {
		if err := packed.Drain(s.last); err != nil {
			return nil, err
		}
		if _, err := io.CopyN(io.Discard, s.r, s.last.padding); err != nil {
			return nil, err
		}
		s.offset += s.tagSize + s.last.size + s.last.padding
	}
	var word [4]byte
	if _, err := io.ReadFull(s.r, word[:]); errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errCutOff
	} else if err != nil {
		return nil, err
	}
	e := &element{dataType: s.order.Uint32(word[:]), r: s.r, order: s.order}
	if small := int64(e.dataType >> 16); small > 4 {
		return nil, fmt.Errorf("the tag %#x is damaged", e.dataType)
	} else if small > 0 { // tag and content share eight bytes
		e.dataType &= 0xffff
		e.size, e.padding, s.tagSize = small, 4-small, 4
	} else {
		if _, err := io.ReadFull(s.r, word[:]); err != nil {
			return nil, cutOffIfEnded(err)
		}
		e.size, s.tagSize = int64(s.order.Uint32(word[:])), 8
		if e.dataType != miCompressed {
			e.padding = -e.size & 7
		}
	}
	e.left, s.last = e.size, e
	return e, nil
}

// need is next for an element that has to be there.
func (s *sequence) need() (*element, error) {
	e, err := s.next()
	return e, cutOffIfEnded(err)
}

// bytes returns the content of the next element, which must be short.
func (s *sequence) bytes(what string, most int64) ([]byte, error) {
	e, err := s.need()
	if err != nil {
		return nil, err
	}
	if e.size > most {
		return nil, fmt.Errorf("%s takes %d bytes; the limit is %d", what, e.size, most)
	}
	return io.ReadAll(e)
}

// words returns the next element as 32-bit integers, of which there must be at
// least so many.
func (s *sequence) words(what string, least int) ([]int64, error) {
	raw, err := s.bytes(what, 256)
	if err != nil {
		return nil, err
	}
	if len(raw) < 4*least {
		return nil, fmt.Errorf("%s takes %d bytes; it must have %d", what, len(raw), 4*least)
	}
	words := make([]int64, len(raw)/4)
	for k := range words {
		words[k] = int64(s.order.Uint32(raw[4*k:]))
	}
	return words, nil
}

func cutOffIfEnded(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCutOff
	}
	return err
}
