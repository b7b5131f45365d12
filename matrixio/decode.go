package matrixio

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/libsvm"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/mat"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/mmap"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/mtx"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/npy"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/table"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/text"
)

const (
	bufferSize = 64 << 10 // also how much of a file is looked at to tell its format
	maxLayers  = 4        // of compression and archives around the data
)

// content is what a file or a member of an archive holds.
type content struct {
	format  string
	arrays  []array.Array
	mapping *mmap.Mapping // nil unless the one array is mapped
}

func single(format string, a array.Matrix, err error) (content, error) {
	return content{format: format, arrays: []array.Array{{Matrix: a}}}, err
}

// decoder reads a file, or what lies inside one.
type decoder struct {
	b                     *budget.Budget
	infinite, columnMajor bool
	selection             table.Selection
	layers                int // of compression and archives around the data
}

// inside returns the decoder for the content of one more layer.
func (d decoder) inside() decoder {
	d.layers++
	return d
}

// member is inside for an archive, where a name selects a member and no column.
func (d decoder) member() decoder {
	if d.selection.Vectors = nil; len(d.selection.Columns) == 0 {
		d.selection.Columns = nil
	}
	return d.inside()
}

// source uses random access for the formats that gain from it.
func (d decoder) source(src source) (content, error) {
	if src.file != nil {
		head := make([]byte, len(npy.Magic))
		n, _ := src.file.ReadAt(head, 0) // the stream will report a failure
		if isZip(head[:n]) {
			return d.zip(d.b.InputAt(src.file), src.size)
		}
		if string(head[:n]) == npy.Magic && src.mayMap {
			if a, mapping, err := npy.Map(src.file, src.size, d.columnMajor); a != nil || err != nil {
				return content{"NumPy .npy", []array.Array{{Matrix: a}}, mapping}, err
			}
		}
	}
	return d.stream(d.b.Input(src.stream))
}

func (d decoder) stream(stream io.Reader) (content, error) {
	if d.layers > maxLayers {
		return content{}, fmt.Errorf("compression and archives are nested more than %d deep, which is the limit", maxLayers)
	}
	r, head, err := peek(stream)
	if err != nil {
		return content{}, err
	}
	if c := compressionOf(head); c != nil {
		return d.compressed(c, r)
	}
	switch {
	case isTar(head):
		return d.tar(r)
	case isZip(head):
		return d.zipStream(r)
	case bytes.HasPrefix(head, []byte(npy.Magic)):
		a, err := npy.Read(d.b, r)
		return single("NumPy .npy", a, err)
	case mat.Recognize(head):
		arrays, err := mat.Read(d.b, r)
		return content{format: "MATLAB .mat", arrays: arrays}, err
	}
	if err := refusal(head); err != nil {
		return content{}, err
	}
	return d.text(text.Decode(r))
}

func (d decoder) text(stream io.Reader) (content, error) {
	r, head, err := peek(stream)
	if err != nil {
		return content{}, err
	}
	if rest, ok := bytes.CutPrefix(head, []byte("\ufeff")); ok {
		_, _ = r.Discard(len(head) - len(rest)) // cannot fail within what was peeked
		head = rest
	}
	switch {
	case len(head) == 0:
		return content{}, errEmpty
	case bytes.IndexByte(head, 0) >= 0:
		return content{}, errUnknownFormat
	case mtx.Recognize(head):
		a, err := mtx.Read(d.b, r, d.infinite)
		return single("Matrix Market", a, err)
	case libsvm.Recognize(head):
		features, labels, err := libsvm.Read(d.b, r)
		return content{format: "LIBSVM", arrays: []array.Array{{Name: "A", Matrix: features}, {Name: "b", Matrix: labels}}}, err
	}
	a, err := table.Read(d.b, r, d.selection, d.infinite)
	return content{format: "table", arrays: []array.Array{a}}, err
}

// peek returns the start of a stream, and a reader that has yet to pass it.
func peek(stream io.Reader) (r *bufio.Reader, head []byte, err error) {
	r = bufio.NewReaderSize(stream, bufferSize)
	if head, err = r.Peek(bufferSize); errors.Is(err, io.EOF) {
		err = nil
	}
	return r, head, err
}
