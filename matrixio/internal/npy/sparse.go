package npy

import (
	"fmt"
	"slices"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrix"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
)

// IsSparse reports whether an archive with these members is the work of
// scipy.sparse.save_npz.
func IsSparse(names []string) bool {
	return slices.Contains(names, "format.npy") && slices.Contains(names, "shape.npy") && slices.Contains(names, "data.npy")
}

// ReadSparse returns the matrix in such an archive, in any of SciPy's layouts. An
// array of one dimension is a column.
func ReadSparse(b *budget.Budget, names []string, archive opener) (array.Matrix, error) {
	m := &members{b: b, names: names, archive: archive}
	switch m.kind() {
	case number.Float32:
		return readSparse[float32](m)
	case number.Float64:
		return readSparse[float64](m)
	case number.Complex64:
		return readSparse[complex64](m)
	default:
		return readSparse[complex128](m)
	}
}

func readSparse[T number.Scalar](m *members) (array.Matrix, error) {
	rows, cols, vector := m.shape()
	format := m.format()
	if m.err != nil {
		return nil, m.err
	}
	switch format {
	case "csr", "csc":
		return readCompressed[T](m, rows, cols, format == "csr" && !vector)
	case "coo":
		return readCoordinates[T](m, rows, cols, vector)
	case "bsr":
		return readBlocks[T](m, rows, cols)
	case "dia":
		return readDiagonals[T](m, rows, cols)
	}
	return nil, fmt.Errorf("the sparse layout %q is unknown; save a.tocsr() instead", format)
}

func readCompressed[T number.Scalar](m *members, rows, cols int, byRow bool) (array.Matrix, error) {
	ptr, index, values := indices[int](m, "indptr"), indices[int32](m, "indices"), data[T](m, 1).values
	if m.err != nil {
		return nil, m.err
	}
	if byRow {
		return matrix.NewCSR(rows, cols, ptr, index, values)
	}
	return array.CompressedColumns(m.b, rows, cols, ptr, index, values)
}

func readCoordinates[T number.Scalar](m *members, rows, cols int, vector bool) (array.Matrix, error) {
	t := array.Triplets[T]{Value: data[T](m, 1).values}
	switch {
	case slices.Contains(m.names, "coords.npy"):
		t.Row, t.Col = m.coordinates(vector)
	case vector: // saved as a row
		t.Row, t.Col = indices[int32](m, "col"), indices[int32](m, "row")
	default:
		t.Row, t.Col = indices[int32](m, "row"), indices[int32](m, "col")
	}
	if m.err != nil {
		return nil, m.err
	}
	return t.Compress(m.b, rows, cols)
}

// readBlocks reads compressed rows whose entries are dense blocks.
func readBlocks[T number.Scalar](m *members, rows, cols int) (array.Matrix, error) {
	ptr, index, blocks := indices[int](m, "indptr"), indices[int32](m, "indices"), data[T](m, 3)
	if m.err != nil {
		return nil, m.err
	}
	height, width := blocks.side[1], blocks.side[2]
	if height == 0 || width == 0 || rows%height != 0 || cols%width != 0 {
		return nil, fmt.Errorf("blocks of %d×%d do not tile a %d×%d matrix", height, width, rows, cols)
	}
	if err := array.CheckPointers(ptr, rows/height, min(len(index), blocks.side[0])); err != nil {
		return nil, err
	}
	var t array.Triplets[T]
	if err := t.Grow(m.b, len(blocks.values), 0); err != nil {
		return nil, err
	}
	for blockRow := range rows / height {
		for k := ptr[blockRow]; k < ptr[blockRow+1]; k++ {
			if index[k] < 0 || int(index[k]) >= cols/width {
				return nil, fmt.Errorf("block %d has column index %d; it must be from 0 to %d", k+1, index[k], cols/width-1)
			}
			for place := range height * width {
				i, j := place/width, place%width
				if v := blocks.at(k, i, j); v != 0 {
					t.Add(int32(blockRow*height+i), index[k]*int32(width)+int32(j), v)
				}
			}
		}
	}
	return t.Compress(m.b, rows, cols)
}

// readDiagonals reads a layout in which diagonals[k, j] is at row j-offsets[k] of
// column j, and whatever falls outside the matrix is padding.
func readDiagonals[T number.Scalar](m *members, rows, cols int) (array.Matrix, error) {
	offsets, diagonals := indices[int32](m, "offsets"), data[T](m, 2)
	if m.err != nil {
		return nil, m.err
	}
	if len(offsets) != diagonals.side[0] {
		return nil, fmt.Errorf("there are %d offsets for %d diagonals", len(offsets), diagonals.side[0])
	}
	var t array.Triplets[T]
	if err := t.Grow(m.b, len(diagonals.values), 0); err != nil {
		return nil, err
	}
	for k, offset := range offsets {
		for j := range min(cols, diagonals.side[1]) {
			if i, v := int64(j)-int64(offset), diagonals.at(k, j, 0); i >= 0 && i < int64(rows) && v != 0 {
				t.Add(int32(i), int32(j), v)
			}
		}
	}
	return t.Compress(m.b, rows, cols)
}
