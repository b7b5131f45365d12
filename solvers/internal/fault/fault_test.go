package fault

import (
	"errors"
	"testing"
)

func TestInputWrapsItsSentinel(t *testing.T) {
	if err := Input("row %d", 3); !errors.Is(err, ErrInput) || err.Error() != "bad input: row 3" {
		t.Errorf("got %v", err)
	}
}
