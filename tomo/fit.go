package tomo

import (
	"math"
	"slices"
)

// viewsAtFullStep, times the side of the image, is the number of views up to which
// ω is 1. What a sweep resolves grows with ω·views/side, so with more views ω falls,
// and even a very noisy scan takes a few sweeps to pass its best image.
const viewsAtFullStep = 0.5

func (s *sweeper) relaxation() float64 {
	return min(1, viewsAtFullStep*float64(s.size)/float64(len(s.views)))
}

// The automatic stop.
const (
	// leastGain is the slowest fall of the surprise that is worth more sweeps, as
	// the power of their number: 3.5% for twice as many.
	leastGain = 0.05
	// settled is the change of x in a sweep, over its norm, that no eye could see.
	// It ends the sweeps on data without noise.
	settled = 1e-4
	// settledBlind replaces it where there are too few views to hold any out.
	settledBlind = 1e-2
	// checkShare is the share by which the sweeps grow from check to check. As many are
	// spent at the end on all views, the held ones included.
	checkShare = 4
)

// fit sweeps from x until further sweeps would fit the noise, and leaves the image in x.
func (s *sweeper) fit(x []float32, bounds box, p *pace) (err error) {
	omega := s.relaxation()
	s.image.write(x)
	s.image.box = bounds
	defer s.image.read(x)

	closing := math.MaxInt
	if !p.RunToLimit {
		kept, held := holdOut(s.sorted)
		err = s.fitUntilSurprised(x, scatter(kept, s.views), held, omega, p)
		if p.sweeps > 0 {
			s.sart(scatter(held, s.views), omega) // completes the last sweep
		}
		if err != nil {
			return err
		}
		closing = min(p.sweeps/checkShare, p.MaxIter-p.sweeps)
	}
	order := scatter(s.sorted, s.views)
	for range closing {
		if err := p.another(); err != nil {
			return err
		}
		p.swept(s.sart(order, omega))
	}
	return nil
}

// fitUntilSurprised sweeps in order until the held views stop gaining. If they lose,
// it goes back to the check before. It uses x for that image.
func (s *sweeper) fitUntilSurprised(x []float32, order, held []int, omega float64, p *pace) error {
	now, before, still := slices.Clone(x), x, settled
	if held == nil {
		still = settledBlind
	}
	for checked, best := 0, 0.0; ; checked = p.sweeps {
		for range 1 + checked/checkShare {
			if err := p.another(); err != nil {
				return err
			}
			p.swept(s.sart(order, omega))
		}
		surprise := s.surprise(held)
		s.image.read(now)
		if checked > 0 && held != nil && !(surprise < best*math.Pow(float64(checked)/float64(p.sweeps), leastGain)) {
			if surprise > best {
				s.image.write(before)
			}
			return nil
		}
		if change(now, before) <= still*float64(p.sweeps-checked) {
			return nil
		}
		now, before, best = before, now, surprise
	}
}

// change returns ‖now − before‖/‖now‖, or 0 if they are equal.
func change(now, before []float32) float64 {
	var moved, size float64
	for j, v := range now {
		d := float64(v - before[j])
		moved, size = moved+d*d, size+float64(v)*float64(v)
	}
	if moved == 0 {
		return 0
	}
	return math.Sqrt(moved / size)
}
