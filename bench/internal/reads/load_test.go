package reads

import "testing"

func TestASampleReadsBack(t *testing.T) {
	s, err := writeSample(t.TempDir(), 5000)
	if err != nil {
		t.Fatal(err)
	}
	got, err := load(t.Context(), s.path)
	if err != nil {
		t.Fatal(err)
	}
	if err := s.check("matrixio", got.Checksum); err != nil {
		t.Error(err)
	}
	if s.check("a bad reader", got.Checksum+1) == nil {
		t.Error("a wrong checksum passes")
	}
	if want := int64(12*5000 + 4*501); got.Matrix != want {
		t.Errorf("the matrix takes %d bytes, want %d", got.Matrix, want)
	}
}
