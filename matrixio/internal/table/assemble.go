package table

import (
	"slices"
	"strconv"

	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/budget"
)

// sparseBelow is the share of entries under which a recoded table is stored sparse,
// where that saves memory and time by a wide margin.
const sparseBelow = 0.1

// assemble makes the array of a table whose values, row after row, are in data.
func assemble[T number.Scalar](t *collector, data []T) (a array.Array, err error) {
	rows, p := int(t.rows), t.picker
	a.Table, a.ColumnNames = &array.Table{Notes: t.notes}, t.names
	if p == nil {
		a.Matrix, err = array.RowMajor(rows, t.end-t.first, data)
		return a, err
	}
	stride := len(p.columns)
	a.Table.Notes, a.Table.Dropped = append(t.notes, p.notes(t.names, rows)...), p.dropped
	a.Table.Vectors = map[string]array.Array{}
	for k, name := range p.vectors() {
		k += p.features
		vector := array.Array{Table: &array.Table{Notes: a.Table.Notes, Dropped: p.dropped}}
		if t.names != nil {
			vector.ColumnNames = []string{t.names[p.columns[k].index]}
		}
		if vector.Matrix, err = array.View(rows, 1, stride, data[k:]); err != nil {
			return a, err
		}
		a.Table.Vectors[name] = vector
	}

	features := p.columns[:p.features]
	names, places := spread(features, t.names)
	if slices.ContainsFunc(features, func(c column) bool { return c.categories != nil }) {
		a.Matrix, err = recode(t.b, features, places, len(names), data, stride)
	} else if a.Matrix, err = array.View(rows, len(features), stride, data); t.names == nil {
		names = nil
	}
	a.ColumnNames = names
	return a, err
}

// spread returns the names of the matrix's columns, and where each feature goes:
// one place for numbers, and one for each category, in the order of their names.
func spread(features []column, header []string) (names []string, places [][]int32) {
	for _, c := range features {
		name := "column " + strconv.Itoa(c.index+1)
		if header != nil && header[c.index] != "" {
			name = header[c.index]
		}
		if c.categories == nil {
			names, places = append(names, name), append(places, []int32{int32(len(names))})
			continue
		}
		place := make([]int32, len(c.categories.names))
		for _, value := range slices.Sorted(slices.Values(c.categories.names)) {
			place[slices.Index(c.categories.names, value)] = int32(len(names))
			names = append(names, name+"="+value)
		}
		places = append(places, place)
	}
	return names, places
}

// recode turns the code of each category in data into a 1 in its place.
func recode[T number.Scalar](b *budget.Budget, features []column, places [][]int32, cols int, data []T, stride int) (array.Matrix, error) {
	rows, width := len(data)/stride, len(features)
	each := func(put func(i int, j int32, v T)) {
		for i := range rows {
			for k, v := range data[i*stride:][:width] {
				if code, _ := number.Parts(v); features[k].categories != nil {
					put(i, places[k][int(code)], 1)
				} else {
					put(i, places[k][0], v)
				}
			}
		}
	}
	if float64(width) >= sparseBelow*float64(cols) {
		values, err := budget.Make[T](b, int64(rows)*int64(cols))
		if err != nil {
			return nil, err
		}
		each(func(i int, j int32, v T) { values[i*cols+int(j)] = v })
		return array.RowMajor(rows, cols, values)
	}
	var t array.Triplets[T]
	if err := t.Grow(b, rows*width, 0); err != nil {
		return nil, err
	}
	each(func(i int, j int32, v T) { t.Add(int32(i), j, v) })
	return t.Compress(b, rows, cols)
}
