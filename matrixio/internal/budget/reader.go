package budget

import (
	"errors"
	"fmt"
	"io"
)

type readerFunc func(p []byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

type readerAtFunc func(p []byte, offset int64) (int, error)

func (f readerAtFunc) ReadAt(p []byte, offset int64) (int, error) { return f(p, offset) }

// Input returns r with its bytes counted, progress reported and cancellation
// noticed at each read.
func (b *Budget) Input(r io.Reader) io.Reader {
	ended := false // a terminal would wait again after its end
	return readerFunc(func(p []byte) (int, error) {
		if err := b.Failure(); err != nil {
			return 0, err
		}
		if ended {
			return 0, io.EOF
		}
		n, err := r.Read(p)
		ended = errors.Is(err, io.EOF)
		return b.arrive(n, err)
	})
}

// InputAt is Input for random access.
func (b *Budget) InputAt(r io.ReaderAt) io.ReaderAt {
	return readerAtFunc(func(p []byte, offset int64) (int, error) {
		if err := b.Failure(); err != nil {
			return 0, err
		}
		return b.arrive(r.ReadAt(p, offset))
	})
}

func (b *Budget) arrive(n int, err error) (int, error) {
	b.read += int64(n)
	if b.size >= 0 {
		b.read = min(b.read, b.size) // random access reads some bytes twice
	}
	if n > 0 && b.progress != nil {
		b.progress(b.read, b.size)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		b.failure = err
	}
	return n, err
}

// Inflated returns the decompressor r with its output held to the limit.
func (b *Budget) Inflated(r io.Reader) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		if err := b.Failure(); err != nil {
			return 0, err
		}
		n, err := r.Read(p)
		limit := b.limit
		if limit == 0 {
			limit = b.proportional() // text may inflate to more than the machine holds
		}
		if b.inflated += int64(n); b.inflated > limit {
			b.failure = fmt.Errorf("it inflates to %w of %s", ErrLimit, bytesText(float64(limit)))
			return 0, b.failure
		}
		if errors.Is(err, io.ErrUnexpectedEOF) {
			err = fmt.Errorf("the compressed data is cut off at byte %d", b.read)
		}
		return n, err
	})
}

// Finish reports full progress for an input whose last bytes needed no reading.
func (b *Budget) Finish() {
	if b.progress != nil && b.read < b.size {
		b.progress(b.size, b.size)
	}
}
