package matrixio

import (
	"context"
	"io"

	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/atomicfile"
)

// SaveMatrix is [WriteMatrix] through [Save], in the format that [FormatFor] gives.
func SaveMatrix[T matrix.Scalar](ctx context.Context, path string, a matrix.Matrix[T], labels *Labels) error {
	format, err := FormatFor(path)
	if err != nil {
		return err
	}
	return Save(ctx, path, func(w io.Writer) error { return WriteMatrix(w, format, a, labels) })
}

// SaveVector is [WriteVector] through [Save], in the format that [FormatFor] gives.
func SaveVector[T matrix.Scalar](ctx context.Context, path string, x []T, labels *Labels) error {
	format, err := FormatFor(path)
	if err != nil {
		return err
	}
	return Save(ctx, path, func(w io.Writer) error { return WriteVector(w, format, x, labels) })
}

// Save gives the file at path the content that write produces. The content goes
// to a new file that takes the place of the old one only when complete, so an
// error or a cancellation leaves the old one whole, and a mapping of it stays
// valid. (Windows refuses to replace a mapped file.) A file that cannot be replaced,
// being a mount point or another user's, is overwritten from the complete new one.
// Owner and permissions are kept and symbolic links followed; a device or a pipe is
// written to directly.
func Save(ctx context.Context, path string, write func(io.Writer) error) error {
	err := atomicfile.Write(path, func(w io.Writer) error {
		if err := write(cancelableWriter{ctx, w}); err != nil {
			return err
		}
		return ctx.Err()
	})
	if err != nil {
		return inFile("cannot write "+path, err)
	}
	return nil
}

// CheckSave reports, ahead of long work, whether [Save] could write to path. It
// leaves nothing behind, and does not look at the extension.
func CheckSave(path string) error {
	if err := atomicfile.Check(path); err != nil {
		return inFile("cannot write "+path, err)
	}
	return nil
}

type cancelableWriter struct {
	ctx context.Context
	w   io.Writer
}

func (c cancelableWriter) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.w.Write(p)
}
