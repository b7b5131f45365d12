package matrixio

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/packed"
)

// maxWindow bounds the memory that a stream's header may ask for. It is the most
// that the zstd command accepts without a flag, and twice what xz -9 uses.
const maxWindow = 128 << 20

// compression is a format that wraps one stream.
type compression struct {
	name, extension, magic string
	open                   func(io.Reader) (io.ReadCloser, error)
}

var compressions = []compression{
	{"gzip", ".gz", "\x1f\x8b", func(r io.Reader) (io.ReadCloser, error) { return gzip.NewReader(r) }},
	{"bzip2", ".bz2", "BZh", func(r io.Reader) (io.ReadCloser, error) { return io.NopCloser(bzip2.NewReader(r)), nil }},
	{"zstd", ".zst", "\x28\xb5\x2f\xfd", func(r io.Reader) (io.ReadCloser, error) {
		d, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err != nil {
			return nil, err
		}
		return d.IOReadCloser(), nil
	}},
	{"xz", ".xz", "\xfd7zXZ\x00", func(r io.Reader) (io.ReadCloser, error) {
		z, err := xz.NewReader(r, maxWindow)
		return io.NopCloser(z), err
	}},
}

// compressionOf returns nil if head is not the start of compressed data.
func compressionOf(head []byte) *compression {
	for k, c := range compressions {
		if bytes.HasPrefix(head, []byte(c.magic)) {
			return &compressions[k]
		}
	}
	return nil
}

func (d decoder) compressed(c *compression, r io.Reader) (content, error) {
	z, err := c.open(r)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return content{}, errors.New("the " + c.name + " header is cut off")
	} else if err != nil {
		return content{}, err
	}
	defer z.Close() //nolint:errcheck // it only repeats the error of a read
	inflated := d.b.Inflated(z)
	inner, err := d.inside().stream(inflated)
	if err != nil {
		return content{}, err
	}
	inner.format += ", " + c.name
	return inner, packed.Drain(inflated)
}
