package matrixio

import (
	"bytes"

	"github.com/kaczmarz/kaczmarz/matrixio/internal/array"
	"github.com/kaczmarz/kaczmarz/matrixio/internal/mat"
)

const (
	errEmpty         = array.NotNumeric("it is empty")
	errUnknownFormat = array.NotNumeric("the format is unknown, and with its zero bytes it is no text; save the data as Matrix Market, .npy, .npz, .mat, CSV or LIBSVM")
	errSpreadsheet   = array.NotNumeric("it is a spreadsheet or another office document; save the sheet as CSV, or in Python: " +
		"pandas.read_excel('file.xlsx').to_csv('file.csv', index=False)")
)

// foreignFormats are those that people may well try, by their first bytes.
var foreignFormats = []struct {
	magic string
	err   array.NotNumeric
}{
	{"\xd0\xcf\x11\xe0", errSpreadsheet},
	{"7z\xbc\xaf\x27\x1c", "it is a 7-Zip archive; unpack it first"},
	{"\x89HDF\r\n", "it is an HDF5 file; save the dataset in Python: numpy.save('A.npy', h5py.File('file.h5')['A'][()])"},
	{"PAR1\x15", "it is a Parquet file; save the table in Python: pandas.read_parquet('file.parquet').to_csv('file.csv', index=False)"},
	{"\x80\x04\x95", "it is a Python pickle; save the array with numpy.save or scipy.sparse.save_npz instead"},
	{"\x80\x05\x95", "it is a Python pickle; save the array with numpy.save or scipy.sparse.save_npz instead"},
	// A sparse matrix in Octave's text would pass for a table of three columns.
	{"# Created by Octave", "it is in Octave's text format; " + mat.SaveAdvice},
	{"Octave-1-", "it is in Octave's binary format; " + mat.SaveAdvice},
}

// refusal returns an error if head is the start of a format that is not read.
func refusal(head []byte) error {
	for _, format := range foreignFormats {
		if bytes.HasPrefix(head, []byte(format.magic)) {
			return format.err
		}
	}
	return nil
}
