package problem

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/kaczmarz/kaczmarz/matrix"
)

// triplets collects a sparse matrix row by row.
type triplets struct {
	m          int
	rows, cols []int32
	values     []float64
}

// put sets entries of the current row, from a column on. It leaves out zeros.
func (t *triplets) put(col int, values ...float64) {
	for k, v := range values {
		if v != 0 {
			t.rows, t.cols, t.values = append(t.rows, int32(t.m)), append(t.cols, int32(col+k)), append(t.values, v)
		}
	}
}

func (t *triplets) endRow() { t.m++ }

// assembled is the source of the matrix with n columns that fill collects.
func assembled(name string, n int, fill func(*triplets, *rand.Rand)) Source {
	return generated(name, func(seed uint64) (*matrix.CSR[float64], error) {
		var t triplets
		fill(&t, rand.New(rand.NewPCG(seed, 3)))
		return matrix.FromTriplets(t.m, n, t.rows, t.cols, t.values)
	})
}

// PoseGraph is the Jacobian of the relative poses (x, y, θ) of a robot that wanders on a square
// grid of streets. Each pose is tied to the one before, and to the last one at the same
// crossing. Rigid motions of the whole are its null space.
func PoseGraph(poses int) Source {
	type pose struct{ x, y, heading float64 }
	return assembled(fmt.Sprintf("pose-graph-%d", poses), 3*poses, func(t *triplets, r *rand.Rand) {
		path := make([]pose, poses)
		tie := func(i, j int) {
			sin, cos := math.Sincos(path[i].heading)
			dx, dy := path[j].x-path[i].x, path[j].y-path[i].y
			for _, axis := range [][2]float64{{cos, sin}, {-sin, cos}} {
				t.put(3*i, -axis[0], -axis[1], axis[0]*dy-axis[1]*dx)
				t.put(3*j, axis[0], axis[1])
				t.endRow()
			}
			t.put(3*i+2, -10) // angles are measured better
			t.put(3*j+2, 10)
			t.endRow()
		}
		side, visited := int(math.Sqrt(float64(poses))), map[[2]int]int{}
		var at [2]int
		for i := range path {
			axis := r.IntN(2)
			at[axis] = min(max(at[axis]+2*r.IntN(2)-1, 0), side)
			path[i] = pose{float64(at[0]) + 0.1*r.NormFloat64(), float64(at[1]) + 0.1*r.NormFloat64(), 2 * math.Pi * r.Float64()}
			if i > 0 {
				tie(i-1, i)
			}
			if j, ok := visited[at]; ok && j < i-1 {
				tie(j, i)
			}
			visited[at] = i
		}
	})
}

// Bundle is the Jacobian of a bundle adjustment. Pinhole cameras in a line, each with a position, a
// rotation and a focal length, see 300 points each of their own, and up to seven neighbours see those too.
func Bundle(cameras int) Source {
	const perCamera, parameters, focal = 300, 7, 500
	points := perCamera * cameras
	return assembled(fmt.Sprintf("bundle-%d-cameras", cameras), parameters*cameras+3*points, func(t *triplets, r *rand.Rand) {
		for p := range points {
			first := min(p/perCamera, cameras-2)
			along, y, z := float64(first)+4*r.Float64(), 3*r.NormFloat64(), 5+25*r.Float64()
			for c := first; c < min(first+2+r.IntN(7), cameras); c++ {
				x := along - float64(c)
				for k, u := range []float64{x / z, y / z} {
					d := [3]float64{2: -focal * u / z} // of the pixel, by the point
					d[k] = focal / z
					t.put(parameters*c, -d[0], -d[1], -d[2], y*d[2]-z*d[1], z*d[0]-x*d[2], x*d[1]-y*d[0], u)
					t.put(parameters*cameras+3*p, d[:]...)
					t.endRow()
				}
			}
		}
	})
}

// Flow is the transposed constraint matrix of a linear program that routes commodities over a square grid
// with shared capacities. Its rows, the variables, are scaled over two decades, as by an interior-point method.
func Flow(side, commodities int) Source {
	nodes, arcs := side*side, 2*side*(side-1)
	return assembled(fmt.Sprintf("flow-%dx%d-%d-commodities", side, side, commodities), nodes*commodities+arcs, func(t *triplets, r *rand.Rand) {
		scale := func() float64 { return math.Pow(10, 2*r.Float64()-1) }
		capacity := nodes * commodities
		arc := func(from, to int) {
			for k := range commodities {
				s := scale()
				t.put(k*nodes+from, s)
				t.put(k*nodes+to, -s)
				t.put(capacity, s)
				t.endRow()
			}
			t.put(capacity, scale()) // the slack
			t.endRow()
			capacity++
		}
		for node := range nodes {
			if node%side+1 < side {
				arc(node, node+1)
			}
			if node+side < nodes {
				arc(node, node+side)
			}
		}
	})
}

// Deficient has 15 small integers in each row, in random columns, so that its factor is nearly full. Its
// last quarter of columns are exact sums of two of the others.
func Deficient(m, n int) Source {
	return assembled(fmt.Sprintf("deficient-%dx%d", m, n), n, func(t *triplets, r *rand.Rand) {
		rank := n - n/4
		sums := make([][]int, rank) // the dependent columns that each enters
		for j := rank; j < n; j++ {
			for range 2 {
				k := r.IntN(rank)
				sums[k] = append(sums[k], j)
			}
		}
		for range m {
			for range 15 {
				j, v := r.IntN(rank), float64(1+r.IntN(9))
				t.put(j, v)
				for _, sum := range sums[j] {
					t.put(sum, v)
				}
			}
			t.endRow()
		}
	})
}
