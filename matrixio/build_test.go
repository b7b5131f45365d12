package matrixio_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/zstd"
)

// This file builds binary files from their specifications, without the code under test.

var (
	little binary.ByteOrder = binary.LittleEndian
	big    binary.ByteOrder = binary.BigEndian
)

func pack[E any](order binary.ByteOrder, values ...E) string {
	return string(must(binary.Append(nil, order, values)))
}

func through[W io.WriteCloser](wrap func(io.Writer) W, content string) string {
	var out bytes.Buffer
	w := wrap(&out)
	must(io.WriteString(w, content))
	must(0, w.Close())
	return out.String()
}

func gzipped(content string) string { return through(gzip.NewWriter, content) }

func zstdCompressed(content string) string {
	return through(func(w io.Writer) *zstd.Encoder { return must(zstd.NewWriter(w)) }, content)
}

// zipped and tarred take a name and a content for each member.
func zipped(members ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for k := 0; k < len(members); k += 2 {
		must(io.WriteString(must(w.Create(members[k])), members[k+1]))
	}
	must(0, w.Close())
	return out.String()
}

func tarred(members ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for k := 0; k < len(members); k += 2 {
		must(0, w.WriteHeader(&tar.Header{Name: members[k], Size: int64(len(members[k+1])), Mode: 0o600}))
		must(io.WriteString(w, members[k+1]))
	}
	must(0, w.Close())
	return out.String()
}

func npyWithHeader(dict, data string) string {
	dict += strings.Repeat(" ", -(len(dict)+11)&15) + "\n"
	return "\x93NUMPY\x01\x00" + pack(little, uint16(len(dict))) + dict + data
}

func npyFile(descr, shape, data string) string {
	return npyWithHeader(fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, shape), data)
}

func npyFloats(shape string, values ...float64) string {
	return npyFile("<f8", shape, pack(little, values...))
}

func npyInts(values ...int64) string {
	return npyFile("<i8", fmt.Sprint(len(values), ","), pack(little, values...))
}

func sparseNPZ(format string, rows, cols int64, members ...string) string {
	return zipped(append(members, "format.npy", npyFile("|S3", "", format), "shape.npy", npyInts(rows, cols))...)
}

// matBuilder builds the parts of a MAT-file.
type matBuilder struct{ order binary.ByteOrder }

// Classes and flags of MAT arrays.
const (
	matCell    = 1
	matStruct  = 2
	matChar    = 4
	matSparse  = 5
	matDouble  = 6
	matSingle  = 7
	matUint8   = 9
	matLogical = 0x200
	matComplex = 0x800
)

func (m matBuilder) file(variables ...string) string {
	return fmt.Sprintf("%-124s", "MATLAB 5.0 MAT-file") + pack[uint16](m.order, 0x100, 'M'<<8|'I') + strings.Join(variables, "")
}

func (m matBuilder) element(dataType uint32, content string) string {
	size := uint32(len(content))
	if 0 < size && size <= 4 {
		return pack(m.order, size<<16|dataType) + content + strings.Repeat("\x00", 4-len(content))
	}
	return pack(m.order, dataType, size) + content + strings.Repeat("\x00", -len(content)&7)
}

func (m matBuilder) ints(values ...int32) string      { return m.element(5, pack(m.order, values...)) }
func (m matBuilder) doubles(values ...float64) string { return m.element(9, pack(m.order, values...)) }

func (m matBuilder) array(name string, flags uint32, dims []int32, parts ...string) string {
	return m.element(14, m.element(6, pack(m.order, flags, 0))+m.ints(dims...)+m.element(1, name)+strings.Join(parts, ""))
}

func (m matBuilder) dense(name string, rows, cols int32, values ...float64) string {
	return m.array(name, matDouble, []int32{rows, cols}, m.doubles(values...))
}

// structure takes a name and an array for each field.
func (m matBuilder) structure(name string, fields ...string) string {
	var names, arrays string
	for k := 0; k < len(fields); k += 2 {
		names += fields[k] + strings.Repeat("\x00", 8-len(fields[k]))
		arrays += fields[k+1]
	}
	return m.array(name, matStruct, []int32{1, 1}, m.ints(8), m.element(1, names), arrays)
}

func (m matBuilder) compressed(variable string) string {
	content := through(zlib.NewWriter, variable)
	return pack(m.order, 15, uint32(len(content))) + content
}

// problem is the struct of the SuiteSparse collection, with A = [1 0; 0 3; 2 0].
func (m matBuilder) problem() string {
	return m.structure("Problem",
		"title", m.array("", matChar, []int32{1, 2}, m.element(16, "hi")),
		"A", m.array("", matSparse, []int32{3, 2}, m.ints(0, 2, 1), m.ints(0, 2, 3), m.doubles(1, 2, 3)),
		"Zeros", m.dense("", 2, 2, 0, 0, 0, 0),
		"b", m.dense("", 3, 1, 4, 5, 6),
		"unset", m.element(14, ""),
	)
}
