package solvers

import "github.com/kaczmarz/kaczmarz/solvers/internal/sample"

// cyclic is Kaczmarz's own method: sweep after sweep over all of the rows.
func (r *run[T]) cyclic() (Status, error) {
	rows, err := r.rowSizes()
	if err != nil {
		return "", err
	}
	r.normaliseRows(rows)
	return r.iterate(r.sweep(r.inOrder(r.Order), rows.weights))
}

// inOrder returns the endless sequence of rows in an order.
func (r *run[T]) inOrder(order Order) func() int {
	if order == OrderShuffled {
		deck := sample.NewDeck(r.indices.get(r.m))
		return func() int { return deck.Next(&r.rng) }
	}
	i, direction, last := -1, 1, r.m-1
	return func() int {
		if next := i + direction; next >= 0 && next <= last {
			i = next
		} else if order == OrderSymmetric && last > 0 {
			direction = -direction // the row at the turn is not taken twice
			i += direction
		} else {
			i = 0
		}
		return i
	}
}
