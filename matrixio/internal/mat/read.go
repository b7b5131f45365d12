// Package mat reads MATLAB's Level 5 MAT-files, which are what save -v6 and
// save -v7 write.
package mat

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zlib"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/packed"
)

const (
	headerSize = 128
	level5     = 0x0100
	hdf5       = 0x0200
)

// SaveAdvice tells how to get a file that can be read.
const SaveAdvice = "load it in MATLAB or Octave and save it again with save('file.mat', '-v7')"

// largeAdvice is for what -v7 cannot hold. HDF5 sees MATLAB's arrays transposed.
const largeAdvice = "That holds no variable of 2 GB or more; save one in Python: numpy.save('A.npy', h5py.File('file.mat')['A'][()].T)"

// Recognize reports whether head is the start of a MAT-file of any version.
func Recognize(head []byte) bool {
	_, version := parseHeader(head)
	return version == level5 || version == hdf5 || isLevel4(head) ||
		len(head) < headerSize && bytes.HasPrefix(head, []byte("MATLAB 5.0 MAT-file"))
}

// parseHeader gives version 0 if there is no header.
func parseHeader(head []byte) (order binary.ByteOrder, version uint16) {
	if len(head) < headerSize {
		return nil, 0
	}
	switch string(head[126:128]) {
	case "IM":
		order = binary.LittleEndian
	case "MI":
		order = binary.BigEndian
	default:
		return nil, 0
	}
	return order, order.Uint16(head[124:])
}

// isLevel4 looks for five plausible integers, since the format has no signature:
// a type of four decimal digits, rows, columns, a complex flag and a name's length.
func isLevel4(head []byte) bool {
	if len(head) < 20 {
		return false
	}
	for machine, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		kind, isComplex, name := order.Uint32(head), order.Uint32(head[12:]), order.Uint32(head[16:])
		if kind/100 == 10*uint32(machine) && kind%10 <= 2 && isComplex <= 1 && 2 <= name && name <= 64 {
			return true
		}
	}
	return false
}

// Read returns the variables in r, with each field of a struct as a variable of
// its own. Those that are not matrices have Err set.
func Read(b *budget.Budget, r io.Reader) ([]array.Array, error) {
	head := make([]byte, headerSize)
	n, err := io.ReadFull(r, head)
	order, version := parseHeader(head[:n])
	switch {
	case version == hdf5:
		return nil, errors.New("it is a MAT-file of version 7.3 (HDF5), which is not supported; " + SaveAdvice + ". " + largeAdvice)
	case version != level5 && isLevel4(head[:n]):
		return nil, errors.New("it is a MAT-file of version 4, which is not supported; " + SaveAdvice)
	case err != nil:
		return nil, fmt.Errorf("the header, at byte %d: %w", n, cutOffIfEnded(err))
	case version != level5:
		return nil, errors.New("it is not a MAT-file")
	}
	p := parser{b: b}
	top := sequence{r: r, order: order, offset: headerSize}
	for {
		e, err := top.next()
		if errors.Is(err, io.EOF) {
			return p.arrays, nil
		}
		if err == nil {
			err = p.topLevel(e)
		}
		if err != nil {
			return nil, fmt.Errorf("the variable at byte %d: %w", top.offset, err)
		}
	}
}

// parser collects variables.
type parser struct {
	b      *budget.Budget
	arrays []array.Array
	seen   int // variables and fields, with those left out
}

func (p *parser) topLevel(e *element) error {
	if e.dataType != miCompressed {
		return p.variable(e, "", 0)
	}
	z, err := zlib.NewReader(e)
	if err != nil {
		return cutOffIfEnded(err)
	}
	inflated := sequence{r: p.b.Inflated(z), order: e.order}
	if e, err = inflated.need(); err != nil {
		return err
	}
	if err := p.variable(e, "", 0); err != nil {
		return err
	}
	return packed.Drain(inflated.r)
}
