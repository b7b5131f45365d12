package screen

import (
	"math"
	"slices"
	"testing"

	"github.com/kaczmarz/kaczmarz/internal/asm/asmtest"
)

// A tile has one size, so the length of a trial names the row with the largest residual.
func TestAdvanceIsItsFormula(t *testing.T) {
	rows := make([]int, TileRows)
	for k := range rows {
		rows[k] = k
	}
	asmtest.Run(t, asmtest.Case{Name: "float32", Routines: "advance", Lengths: rows, Costly: true, Run: advanceTile})
}

func advanceTile(t *asmtest.Trial) {
	var tile Tile
	var dots [TileRows]int32
	var r, upper Values
	rng, lead, plane := t.Rand, t.N, t.N%Planes
	for k := range TileRows {
		tile.Unit[k], tile.Error[k], tile.Share[k] = rng.Float32(), rng.Float32(), rng.Float32()
		tile.Along[0][k], tile.Along[1][k] = rng.Float32()-0.5, rng.Float32()-0.5
		r[k] = rng.Float32() - 0.5
		tile.Bias[plane][k] = rng.Int32N(2e9) - 1e9
		dots[k] = tile.Bias[plane][k] + rng.Int32N(200) - 100
	}
	r[lead] = -9
	m, before := Move{Plane: plane, Unit: 0.01, Along: [2]float64{0.7, -0.3}, Spread: 0.2, Margin: 0.1}, r

	// The fields of a tile lie side by side, so only a call on copies can guard each.
	at := func(v Values) *float32 { return &asmtest.Place(t, v[:])[0] }
	guardedTop, guardedSquares := advance(at(tile.Unit), &asmtest.Place(t, tile.Bias[plane][:])[0], at(tile.Along[0]), at(tile.Along[1]), at(tile.Error), at(tile.Share),
		&asmtest.Place(t, dots[:])[0], at(r), at(upper), -m.Unit, -m.Along[0], -m.Along[1], m.Spread, m.Margin)
	top, squares := tile.Advance(&m, &dots, &r, &upper)
	if top != guardedTop || squares != guardedSquares {
		t.Fatalf("the copies give %g and %g, not %g and %g", guardedTop, guardedSquares, top, squares)
	}

	var sum float64
	for k := range TileRows {
		want := float64(before[k]) - m.Unit*float64(tile.Unit[k])*float64(dots[k]-tile.Bias[plane][k]) -
			m.Along[0]*float64(tile.Along[0][k]) - m.Along[1]*float64(tile.Along[1][k])
		bound := math.Abs(want) + m.Spread*float64(tile.Error[k]) + m.Margin
		t.Near("the estimate", asmtest.Wide(r[k]), complex(want, 0), 4e-6)
		t.Near("upper", asmtest.Wide(upper[k]), complex(bound, 0), 4e-6)
		sum += math.Pow(want*float64(tile.Share[k]), 2)
	}
	t.Near("the top", asmtest.Wide(top), asmtest.Wide(slices.Max(upper[:])), 0)
	t.Near("the squares", asmtest.Wide(squares), complex(sum, 0), 1e-5*sum)
	r[lead] = float32(math.NaN())
	if top, _ = tile.Advance(&m, &dots, &r, &upper); !math.IsNaN(float64(top)) {
		t.Fatal("the NaN was lost")
	}
}
