package problem

import (
	"compress/gzip"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
)

// UJI is the UJIIndoorLoc survey: the longitude, from the signals of 520 access points.
func UJI() Source { return table("uji", "uji_train.csv.gz", "LONGITUDE", 0) }

// Ames is the Ames housing data: the price, from all but the identifiers.
func Ames() Source { return table("ames", "ames.csv", "SalePrice", 3) }

// table regresses the target of a CSV file on the columns from first up to it.
func table(name, file, target string, first int) Source {
	return Source{Name: name, Build: func(_ context.Context, data string, _ uint64) (*Matrix, error) {
		path, err := Locate(data, "regression", file)
		if err != nil {
			return nil, err
		}
		records, err := readRecords(path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if len(records) < 2 || slices.Index(records[0], target) <= first {
			return nil, fmt.Errorf("%s has no column %s to regress", path, target)
		}
		last, records := slices.Index(records[0], target), records[1:]
		var columns [][]float64
		for j := first; j < last; j++ {
			columns = append(columns, encode(records, j)...)
		}
		values := make([]float64, 0, len(records)*len(columns))
		for i := range records {
			for _, column := range columns {
				values = append(values, column[i])
			}
		}
		p, err := Dense(len(records), len(columns), values)
		if err == nil {
			p.B = encode(records, last)[0]
		}
		return p, err
	}}
}

func readRecords(path string) (records [][]string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	var text io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		if text, err = gzip.NewReader(file); err != nil {
			return nil, err
		}
	}
	return csv.NewReader(text).ReadAll()
}

// encode returns column j as numbers, or else one-hot. An empty cell gives zeros.
func encode(records [][]string, j int) [][]float64 {
	numbers := make([]float64, len(records))
	for i, record := range records {
		var err error
		if numbers[i], err = strconv.ParseFloat(record[j], 64); err != nil && record[j] != "" {
			return oneHot(records, j)
		}
	}
	return [][]float64{numbers}
}

func oneHot(records [][]string, j int) (columns [][]float64) {
	var levels []string
	for i, record := range records {
		if record[j] == "" {
			continue
		}
		if !slices.Contains(levels, record[j]) {
			levels, columns = append(levels, record[j]), append(columns, make([]float64, len(records)))
		}
		columns[slices.Index(levels, record[j])][i] = 1
	}
	return columns
}
