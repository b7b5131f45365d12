// Package npy reads and writes NumPy's .npy format, and reads the sparse matrices
// that SciPy saves as several arrays in an .npz archive.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/sys/cpu"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/packed"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

// Magic starts every .npy file.
const Magic = "\x93NUMPY"

const (
	maxHeader = 1 << 20
	maxValues = math.MaxInt64 / 16 // so that a count of bytes cannot overflow
)

// header describes the array that follows it.
type header struct {
	descr   string // NumPy's name for the type, such as <f8
	fortran bool
	shape   []int64
	count   int64 // the product of shape
	length  int64 // of the header itself
}

// The header is a Python dictionary with three keys in any order.
var (
	descrKey   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|[\[(])`)
	fortranKey = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeKey   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

func readHeader(r io.Reader) (h header, err error) {
	next := func(n int) []byte {
		part := make([]byte, n)
		if err == nil {
			n, err = io.ReadFull(r, part)
			h.length += int64(n)
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = fmt.Errorf("the header is cut off at byte %d", h.length)
		}
		return part
	}
	start := next(len(Magic) + 2)
	var size uint32
	switch version := start[len(Magic)]; {
	case err != nil:
	case string(start[:len(Magic)]) != Magic:
		err = errors.New("it is not a .npy array")
	case version == 1:
		size = uint32(binary.LittleEndian.Uint16(next(2)))
	case version == 2 || version == 3:
		size = binary.LittleEndian.Uint32(next(4))
	default:
		err = fmt.Errorf("the .npy version is %d; only 1 to 3 are known", version)
	}
	if size > maxHeader {
		return h, fmt.Errorf("the header claims %d bytes; the limit is %d", size, maxHeader)
	}
	if dict := next(int(size)); err == nil {
		err = h.parse(dict)
	}
	return h, err
}

func (h *header) parse(dict []byte) error {
	descr, fortran, shape := descrKey.FindSubmatch(dict), fortranKey.FindSubmatch(dict), shapeKey.FindSubmatch(dict)
	if descr == nil || fortran == nil || shape == nil {
		return fmt.Errorf("the header %s lacks descr, fortran_order or shape", text.Quote(dict))
	}
	h.descr, h.fortran, h.count = string(descr[1]), string(fortran[1]) == "True", 1
	for word := range strings.FieldsSeq(strings.ReplaceAll(string(shape[1]), ",", " ")) {
		side, err := strconv.ParseInt(strings.TrimSuffix(word, "L"), 10, 64) // Python 2 wrote 3L
		if err != nil || side < 0 || side > 0 && h.count > maxValues/side {
			return fmt.Errorf("the header's shape %s is impossible", text.Quote(shape[1]))
		}
		h.shape, h.count = append(h.shape, side), h.count*side
	}
	return nil
}

// element is a numeric type.
type element struct {
	part  packed.Type
	parts int         // 2 if complex
	kind  number.Kind // the narrowest that holds it; double precision for integers
}

var elements = map[string]element{
	"b1":  {packed.Type{Class: packed.Bool, Size: 1}, 1, number.Float64},
	"i1":  {packed.Type{Class: packed.Signed, Size: 1}, 1, number.Float64},
	"i2":  {packed.Type{Class: packed.Signed, Size: 2}, 1, number.Float64},
	"i4":  {packed.Type{Class: packed.Signed, Size: 4}, 1, number.Float64},
	"i8":  {packed.Type{Class: packed.Signed, Size: 8}, 1, number.Float64},
	"u1":  {packed.Type{Class: packed.Unsigned, Size: 1}, 1, number.Float64},
	"u2":  {packed.Type{Class: packed.Unsigned, Size: 2}, 1, number.Float64},
	"u4":  {packed.Type{Class: packed.Unsigned, Size: 4}, 1, number.Float64},
	"u8":  {packed.Type{Class: packed.Unsigned, Size: 8}, 1, number.Float64},
	"f2":  {packed.Type{Class: packed.Float, Size: 2}, 1, number.Float32},
	"f4":  {packed.Type{Class: packed.Float, Size: 4}, 1, number.Float32},
	"f8":  {packed.Type{Class: packed.Float, Size: 8}, 1, number.Float64},
	"c8":  {packed.Type{Class: packed.Float, Size: 4}, 2, number.Complex64},
	"c16": {packed.Type{Class: packed.Float, Size: 8}, 2, number.Complex128},
}

func (h *header) element() (element, error) {
	code := strings.TrimLeft(h.descr, "<>|=")
	if e, ok := elements[code]; ok {
		e.part.BigEndian = h.descr[0] == '>' || h.descr[0] != '<' && cpu.IsBigEndian
		return e, nil
	}
	switch {
	case code == "" || code[0] == 'V':
		return element{}, errors.New("it is an array of records; save numpy.lib.recfunctions.structured_to_unstructured(a) instead")
	case code[0] == 'O':
		return element{}, array.NotNumeric("it holds pickled Python objects; save a.astype(float) instead, or a sparse matrix with scipy.sparse.save_npz")
	case code[0] == 'S' || code[0] == 'U':
		return element{}, array.NotNumeric("it is text; if the text is numbers, save a.astype(float) instead")
	}
	return element{}, fmt.Errorf("its type is %s, which is not supported; save a.astype(float) or a.astype(complex) instead", text.Quote([]byte(h.descr)))
}

// dims returns the shape as a matrix, in which one dimension is a column.
func (h *header) dims() (rows, cols int, err error) {
	if len(h.shape) == 0 {
		return 0, 0, array.NotNumeric("it is a single number without a shape; save numpy.atleast_1d(a) instead")
	}
	if len(h.shape) > 2 {
		return 0, 0, fmt.Errorf("it has %d dimensions and a matrix has 2; save a slice of it, or a.reshape(len(a), -1), instead", len(h.shape))
	}
	m, n := h.shape[0], int64(1)
	if len(h.shape) == 2 {
		n = h.shape[1]
	}
	return int(m), int(n), array.CheckShape(m, n)
}
