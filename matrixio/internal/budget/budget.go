// Package budget meters the reading of one file: the bytes that arrive, the
// bytes that they inflate to and the memory that holds the result. Readers
// allocate through it, so that a false header costs no more than a true one.
package budget

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kaczmarz/kaczmarz/internal/memory"
)

// The default limit is allowance plus ratio times the size of the input.
const (
	allowance = 512 << 20
	ratio     = 100
)

// ErrLimit is wrapped by every error that a higher limit would cure.
var ErrLimit = errors.New("over the memory limit")

// Budget is the account of one file. It is not safe for concurrent use.
type Budget struct {
	ctx      context.Context
	progress func(done, total int64)
	limit    int64 // 0 for the default
	ceiling  int64 // the memory that the system has for this account; 0 until it is asked
	size     int64 // of the input; negative if unknown

	read, inflated, held int64
	failure              error // why reading cannot go on
}

// New opens an account for an input of size bytes, negative if unknown. A limit
// of 0 is the default, and progress may be nil.
func New(ctx context.Context, size, limit int64, progress func(done, total int64)) *Budget {
	return &Budget{ctx: ctx, progress: progress, limit: limit, size: size}
}

// Fresh opens an empty account with the limit of b, for later work on what was read.
// It may be called concurrently once b is no longer used otherwise.
func (b *Budget) Fresh() *Budget { return New(context.Background(), max(b.size, b.read), b.limit, nil) }

// addressable keeps every request within what the runtime can be asked for.
const addressable = min(math.MaxInt, 1<<46)

func (b *Budget) proportional() int64 {
	return allowance + ratio*min(max(b.size, b.read), 1<<50)
}

// Failure returns the error that makes all further reading pointless, if there
// has been one: a cancellation, a failed read or too much inflation.
func (b *Budget) Failure() error {
	if b.failure == nil {
		b.failure = b.ctx.Err()
	}
	return b.failure
}

// Expect reports at once if count items of size bytes, which a header promises,
// could not be held even if they did arrive.
func (b *Budget) Expect(count int64, size int) error {
	if b.size < 0 {
		return b.fits(count, size, addressable) // the default rises as the input arrives
	}
	return b.fits(count, size, b.proportional())
}

// Take records that count items of size bytes are about to be allocated.
func (b *Budget) Take(count int64, size int) error {
	if err := b.Failure(); err != nil {
		return err
	}
	if err := b.fits(count, size, b.proportional()); err != nil {
		return err
	}
	b.held += count * int64(size)
	return nil
}

// Release undoes a Take.
func (b *Budget) Release(count int64, size int) { b.held -= count * int64(size) }

// unasked is how much is granted without the cost of asking the system.
const unasked = 4 << 20

// fits checks a request against the limit that was set, or else against the given
// default and the available memory.
func (b *Budget) fits(count int64, size int, limit int64) error {
	if b.limit > 0 {
		limit = b.limit
	} else if count > (unasked-b.held)/int64(size) {
		if b.ceiling == 0 {
			b.ceiling = b.held + memory.Available()
		}
		limit = min(limit, b.ceiling)
	}
	limit = min(limit, addressable)
	if count > (limit-b.held)/int64(size) {
		return fmt.Errorf("it needs %s, which is %w of %s",
			bytesText(float64(b.held)+float64(count)*float64(size)), ErrLimit, bytesText(float64(limit)))
	}
	return nil
}

func bytesText(n float64) string {
	unit := "bytes"
	for _, larger := range []string{"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"} {
		if n < 1024 {
			break
		}
		n, unit = n/1024, larger
	}
	return fmt.Sprintf("%.4g %s", n, unit)
}
