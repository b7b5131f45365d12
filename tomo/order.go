package tomo

import (
	"cmp"
	"math"
	"slices"
)

// longestRun is the most views in a row that cross the same lines. A change of
// lines costs a transposition, which takes about half the time of a view.
const longestRun = 6

// byDirection returns the indices of the angles, sorted by the rays' direction
// from −45° to 135°, so that those which cross the same lines are together.
func byDirection(angles []float64) []int {
	direction := func(i int) float64 { return math.Mod(math.Mod(angles[i]+45, 180)+180, 180) }
	sorted := make([]int, len(angles))
	for i := range sorted {
		sorted[i] = i
	}
	slices.SortStableFunc(sorted, func(a, b int) int { return cmp.Compare(direction(a), direction(b)) })
	return sorted
}

// scatter orders views that are sorted by direction so that each is far from
// those just before it: by steps of the golden ratio, in runs that cross the same lines.
func scatter(sorted []int, views []*view) []int {
	var sides [2][]int
	for _, i := range sorted {
		if views[i].transposed {
			sides[1] = append(sides[1], i)
		} else {
			sides[0] = append(sides[0], i)
		}
	}
	sides[0], sides[1] = golden(sides[0]), golden(sides[1])
	runs := (len(sorted) + 2*longestRun - 1) / (2 * longestRun)
	order := make([]int, 0, len(sorted))
	for run := range runs {
		for _, side := range sides {
			order = append(order, side[run*len(side)/runs:(run+1)*len(side)/runs]...)
		}
	}
	return order
}

// golden returns the list in the order in which the multiples of the golden ratio
// fall among themselves, modulo 1.
func golden(list []int) []int {
	phase := func(turn int) float64 { return math.Mod(float64(turn)*math.Phi, 1) }
	turns := make([]int, len(list))
	for i := range turns {
		turns[i] = i
	}
	slices.SortFunc(turns, func(a, b int) int { return cmp.Compare(phase(a), phase(b)) })
	order := make([]int, len(list))
	for rank, turn := range turns {
		order[turn] = list[rank]
	}
	return order
}
