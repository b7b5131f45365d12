package main

import (
	"slices"
	"testing"
)

func TestReadAheadIsOffWhileAnySolveSamples(t *testing.T) {
	var settings []bool
	p := pager{setReadAhead: func(on bool) { settings = append(settings, on) }}
	for _, on := range []bool{true, true, false, false} {
		p.sampling(on)
	}
	if want := []bool{false, false, false, true}; !slices.Equal(settings, want) {
		t.Errorf("read-ahead was set to %v, want %v", settings, want)
	}
}
