package solvers_test

import "testing"

// Each of these kinds of problem turns up about once in 100,000 draws of the property test.

func TestRareDrawsAreSolved(t *testing.T) {
	for kind, seeds := range map[string][]int{
		"a bound that holds by rounding, and no factor":  {304814},
		"the error of a fit that looks like a direction": {228420},
		"a tiny penalty on an operator":                  {213133, 1132925},
		"a tiny penalty, and no factor":                  {216763, 247955, 1115627},
		"refinement that gains below its modelled noise": {334055},
		"repeated rows, whose roundings add up":          {303042, 2006172, 2016125, 2027317, 2736000, 3007872},
		"a large mean in twice the digits":               {2002407, 2630902},
		"a null space beside tiny singular values":       {1041815, 3319232, 3331140},
		"a null space that LSMR has drifted into":        {2007863, 2025494},
	} {
		for _, seed := range seeds {
			if outcome := judgeSeed(t, seed); outcome == "stopped short" {
				t.Errorf("%s: seed %d stopped short", kind, seed)
			}
		}
	}
}

// These lie so near the rounding that they may stop short.
func TestRareDrawsAreNoWrongSuccess(t *testing.T) {
	for kind, seeds := range map[string][]int{
		"a held column that the free ones span to rounding": {135786, 1018523, 1053039},
		"free columns far worse conditioned than all":       {2199023, 2380315, 2496805, 2639500, 2792350, 3488668},
		"a direction behind a coarsely rounded pivot":       {214728, 1109370},
		"the rounding of an operator's products":            {335412, 1143863, 2251924},
	} {
		t.Run(kind, func(t *testing.T) {
			for _, seed := range seeds {
				judgeSeed(t, seed)
			}
		})
	}
}
