package kernels

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/kaczmarz/kaczmarz/bench/internal/measure"
	"github.com/kaczmarz/kaczmarz/bench/internal/report"
	"github.com/kaczmarz/kaczmarz/bench/internal/suite"
	"github.com/kaczmarz/kaczmarz/internal/number"
	"github.com/kaczmarz/kaczmarz/kernel"
)

type operation string

const (
	dot  operation = "dot"
	axpy operation = "axpy"
)

// operands are the buffers on which every library runs one operation.
type operands[T kernel.Scalar] struct {
	op    operation
	alpha T
	a, x  []T
}

// newOperands starts both vectors on cache lines, so that no run depends on the
// allocator's luck. Their parts are positive: no sum cancels, and results can be
// compared by their relative error.
func newOperands[T kernel.Scalar](op operation, n int) operands[T] {
	const lineBytes = 64
	rng, size := rand.New(rand.NewPCG(suite.Seed, 0)), number.Size[T]()
	vector := func() []T {
		v := make([]T, n+lineBytes/size)
		v = v[int(-uintptr(unsafe.Pointer(&v[0]))%lineBytes)/size:][:n]
		for j := range v {
			v[j] = number.Make[T](1+rng.Float64(), rng.Float64())
		}
		return v
	}
	return operands[T]{op: op, alpha: number.Make[T](0.75, 0.25), a: vector(), x: vector()}
}

func (o operands[T]) contestant(l library[T]) measure.Contestant {
	if o.op == dot {
		return measure.Loop(func(repeats int) { l.dot(repeats, o.a, o.x) })
	}
	return measure.Loop(func(repeats int) { l.axpy(repeats, o.alpha, o.a, o.x) })
}

// result is what one call gives. It leaves the operands as they were.
func (o operands[T]) result(l library[T]) []T {
	if o.op == dot {
		return []T{l.dot(1, o.a, o.x)}
	}
	x := slices.Clone(o.x)
	l.axpy(1, o.alpha, o.a, x)
	return x
}

func vectorCase[T kernel.Scalar](op operation, n int, goPeers []library[T]) suite.Comparison {
	name := fmt.Sprintf("%s/%T/%d", op, *new(T), n)
	return suite.Comparison{Name: name, Run: func(ctx context.Context, b *suite.Bench) ([]report.Row, error) {
		var peers []library[T]
		if blas := b.BLAS(); blas != nil {
			peers = append(peers, openBLAS[T](blas))
		}
		peers = slices.DeleteFunc(append(peers, goPeers...), func(l library[T]) bool { return op == axpy && l.axpy == nil })

		o := newOperands[T](op, n)
		contestants := []measure.Contestant{o.contestant(ours[T]())}
		for _, peer := range peers {
			if err := agree(peer.name, o.result(ours[T]()), o.result(peer), 4*float64(n)*number.Epsilon[T]()); err != nil {
				return nil, err
			}
			contestants = append(contestants, o.contestant(peer))
		}
		times, err := b.Race(ctx, contestants...)
		if err != nil {
			return nil, err
		}
		rows := make([]report.Row, len(peers))
		for i, peer := range peers {
			rows[i] = report.Speedup(peer.name, times[0], times[i+1], peer.target)
		}
		slices.SortFunc(rows, func(r, s report.Row) int { return cmp.Compare(r.Ratio, s.Ratio) }) // the fastest peer first
		return rows, nil
	}}
}

// agree checks that our result is the peer's, to a relative tolerance.
func agree[T kernel.Scalar](peer string, ours, theirs []T, tol float64) error {
	if e := measure.RelativeError(ours, theirs); !(e <= tol) {
		return fmt.Errorf("our result and that of %s differ by %.1e of its norm", peer, e)
	}
	return nil
}
