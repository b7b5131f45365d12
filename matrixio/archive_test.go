package matrixio_test

import (
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"testing"
)

const columnMTX = banner + "array real general\n2 1\n7\n8\n"

func TestCollectionArchive(t *testing.T) {
	f := open(t, gzipped(tarred(
		"well/._well.mtx", "\x00\x05\x16\x07",
		"well/well_b.mtx", columnMTX,
		"well/well_coord.mtx", cleanMTX,
		"well/well_notes.txt", "No numbers here.\n",
		"well/well.mtx", cleanMTX,
	)))
	a := variable(t, f, "")
	wantEqual(t, f.Format(), "Matrix Market, tar, gzip")
	wantEqual(t, len(f.Variables()), 4)
	wantEqual(t, a.Name, "well")
	wantGrid(t, a, cleanGrid)
	wantGrid(t, f.RightHandSide(a), grid{{7}, {8}})
}

// xzTable is what the xz command makes of "x,y\n1,2\n".
var xzTable = string(must(hex.DecodeString("fd377a585a000004e6d6b4460200210116000000742fe5a3010007782c790a312c320a00" +
	"43f094645478c3cd00012008bb19d9bb1fb6f37d010000000004595a")))

func TestXZ(t *testing.T) {
	f := open(t, xzTable)
	wantEqual(t, f.Format(), "table, xz")
	wantGrid(t, variable(t, f, "y"), grid{{2}})
	wantGrid(t, variable(t, open(t, tarred("a.csv.xz", xzTable)), "a"), grid{{1, 2}})

	greedy := []byte(xzTable)
	greedy[16] = 39 // a dictionary of 3 GiB
	binary.LittleEndian.PutUint32(greedy[20:], crc32.ChecksumIEEE(greedy[12:20]))
	wantError(t, refusal(t, string(greedy)), "dictionary size exceeds")
}

func TestZipMembers(t *testing.T) {
	f := open(t, zipped("README", "Hello.", "dir/", "", "dir/svm.txt.gz", gzipped("5 2:1\n")))
	a := variable(t, f, "")
	wantEqual(t, a.Name, "svm.A")
	wantGrid(t, f.RightHandSide(a), grid{{5}})

	f = open(t, zipped("old/m.mtx", columnMTX, "new/m.mtx", cleanMTX))
	wantGrid(t, variable(t, f, "old/m.mtx"), grid{{7}, {8}})
	wantEqual(t, open(t, zipped("a.npy", oneToFour)).Format(), "NumPy .npz")
}

func TestArchiveErrors(t *testing.T) {
	badChecksum := []byte(gzipped(oneToFour))
	badChecksum[len(badChecksum)-8] ^= 1
	nested := cleanMTX
	for range 5 {
		nested = gzipped(nested)
	}
	for name, c := range map[string][2]string{
		"bad member":   {tarred("a/a.mtx", coordinates+"1 1 1\n2 1 1\n", "a/a_b.mtx", columnMTX), "in:a: line 3: entry (2, 1)"},
		"cut-off tar":  {tarred("a.mtx", cleanMTX)[:550], `cut off in or after "a.mtx"`},
		"cut-off gzip": {gzipped(cleanMTX)[:30], "cut off at byte 30"},
		"cut-off zip":  {zipped("a.npy", oneToFour)[:60], "cut off or damaged"},
		"bad checksum": {string(badChecksum), "checksum"},
		"deep nesting": {nested, "more than 4 deep"},
		"empty zip":    {zipped(), "no variables"},
		"xlsx":         {zipped("[Content_Types].xml", "<a/>"), "save the sheet as CSV"},
		"xz":           {xzTable[:40], "truncated"},
		"HDF5":         {"\x89HDF\r\n\x1a\n", "numpy.save('A.npy', h5py.File("},
		"Parquet":      {"PAR1\x15\x04", "pandas.read_parquet("},
		"Octave text":  {"# Created by Octave 9\n# type: sparse matrix\n1 1 5\n", "'-v7'"},
		"binary":       {"\x89PNG\r\n\x1a\n\x00\x00", "the format is unknown"},
	} {
		t.Run(name, func(t *testing.T) { wantError(t, refusal(t, c[0]), c[1]) })
	}
}

func TestEveryCutOfABinaryFileIsAnError(t *testing.T) {
	m := matBuilder{little}
	for name, content := range map[string]string{
		"npy":            npyFloats("2, 2", 1, 2, 3, 4),
		"npz":            zipped("a.npy", oneToFour),
		"mat":            m.file(m.problem()),
		"compressed mat": m.file(m.compressed(m.problem())),
		"gzip":           gzipped(cleanMTX),
		"xz":             xzTable,
		"zstd":           zstdCompressed(cleanMTX),
	} {
		for size := range len(content) {
			if refusal(t, content[:size]) == nil {
				t.Errorf("%s: the first %d of %d bytes were accepted", name, size, len(content))
			}
		}
	}
}
