package main

import (
	"context"
	"slices"
	"strings"
	"testing"
)

func TestConvertKeepsEveryValue(t *testing.T) {
	enterFolder(t)
	for _, source := range []string{"gallery:randn:5x3", "gallery:randn:4x2,complex", "gallery:correlated:6x3,cond=1e3,complex", "gallery:chessboard:3,4"} {
		run(t, 0, "convert "+source+" first.npy")
		want := readValues(t, "first.npy")
		run(t, 0, "convert first.npy second.csv")
		printed := run(t, 0, "convert second.csv -").says("%%MatrixMarket").stdout
		if tr := runWith(t.Context(), t, printed, 0, "convert - third.mtx"); tr.stdout+tr.stderr != "" {
			t.Errorf("convert said %q", tr.stdout+tr.stderr)
		}
		if got := readValues(t, "third.mtx"); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", source, got, want)
		}
	}
	run(t, 0, "convert table.csv copy.csv")
	if text := readFile(t, "copy.csv"); !strings.HasPrefix(text, "price,rooms,age\n") {
		t.Errorf("the header is missing from\n%s", text)
	}
}

func TestInterruptedConvertLeavesTheOldFile(t *testing.T) {
	enterFolder(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	runWith(ctx, t, "", exitBadInput, "convert gallery:randn:5x3 A.csv").complains("interrupted; A.csv is as it was")
	if text := readFile(t, "A.csv"); text != fixtures["A.csv"] {
		t.Errorf("A.csv has become\n%s", text)
	}
}
