package matrixio

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"strings"

	"github.com/kaczmarz/kaczmarz/matrix"
)

// ReadMatrix reads a matrix into memory, never mapping it. The location is a
// path or PATH:NAME; see [SplitLocation] and [File.Variable].
func ReadMatrix[T matrix.Scalar](ctx context.Context, location string, opts *Options) (matrix.Matrix[T], error) {
	v, err := readVariable(ctx, location, opts)
	if err != nil {
		return nil, err
	}
	return AsMatrix[T](v)
}

// ReadVector is [ReadMatrix] for a vector, saved as a row or as a column.
func ReadVector[T matrix.Scalar](ctx context.Context, location string, opts *Options) ([]T, error) {
	v, err := readVariable(ctx, location, opts)
	if err != nil {
		return nil, err
	}
	return AsVector[T](v)
}

func readVariable(ctx context.Context, location string, opts *Options) (*Variable, error) {
	path, name := SplitLocation(location)
	if name != "" && (opts == nil || opts.Table.Columns == nil) {
		one := *cmp.Or(opts, new(Options)) // text in the other columns of a table does no harm
		one.Table.Columns, one.Table.Vectors, opts = []string{}, []string{name}, &one
	}
	f, err := openPath(ctx, path, opts, false)
	if err != nil {
		return nil, err
	}
	return f.Variable(name)
}

// SplitLocation splits PATH:NAME, such as well1850.mat:Problem.b, into a path and
// the name of a variable, which is empty if there is none. Either may have colons
// of its own: the path is the longest part that exists, or failing that the part
// before the last colon.
func SplitLocation(location string) (path, name string) {
	volume := len(filepath.VolumeName(location))
	for end := len(location); end > volume; end = strings.LastIndexByte(location[:end], ':') {
		if _, err := os.Stat(location[:end]); err == nil {
			return location[:end], strings.TrimPrefix(location[end:], ":")
		}
	}
	if end := strings.LastIndexByte(location, ':'); end > volume && !strings.ContainsAny(location[end:], `/\`) {
		return location[:end], location[end+1:]
	}
	return location, ""
}
