package measure

import (
	"context"
	"runtime"
	"time"
)

// A Contestant does its work repeats times and says how long that took. It holds
// the loop and the clock itself, so that no call into it is timed.
type Contestant func(repeats int) (time.Duration, error)

// Loop is the contestant whose time is that of one call of loop.
func Loop(loop func(repeats int)) Contestant {
	return func(repeats int) (time.Duration, error) {
		start := time.Now()
		loop(repeats)
		return time.Since(start), nil
	}
}

// Calls is the contestant for work that is long beside a function call.
func Calls(work func() error) Contestant {
	return func(repeats int) (time.Duration, error) {
		start := time.Now()
		for range repeats {
			if err := work(); err != nil {
				return 0, err
			}
		}
		return time.Since(start), nil
	}
}

// Plan says how a race is run.
type Plan struct {
	Rounds   int
	Sample   time.Duration // short work is repeated until a turn lasts about this long
	Settle   time.Duration // the pause before a turn, in which the threads of the last one stop spinning
	Patience time.Duration // a contestant that has been timed for this long sits out the other rounds
}

// warm is the length from which a first, cold run is as good a sample as any.
const warm = 500 * time.Millisecond

// Race gives each contestant one turn a round, and returns its seconds for one
// repeat. The first turn rotates, so that nobody always follows the same rival.
func (p Plan) Race(ctx context.Context, contestants ...Contestant) ([]Summary, error) {
	lanes := make([]lane, len(contestants))
	for round := range p.Rounds {
		for k := range lanes {
			i := (k + round) % len(lanes)
			if round > 0 && lanes[i].spent >= p.Patience {
				continue
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if p.Settle > 0 {
				runtime.GC()
				time.Sleep(p.Settle)
			}
			if err := lanes[i].turn(contestants[i], p.Sample); err != nil {
				return nil, err
			}
		}
	}
	summaries := make([]Summary, len(lanes))
	for i := range lanes {
		summaries[i] = Summarize(lanes[i].samples...)
	}
	return summaries, nil
}

// lane is what a race knows of one contestant.
type lane struct {
	repeats int // 0 before the first turn
	spent   time.Duration
	samples []float64
}

// turn takes one sample. The first turn also warms up and settles the repeats.
func (l *lane) turn(run Contestant, sample time.Duration) error {
	for repeats := 1; l.repeats == 0; repeats *= 4 {
		took, err := run(repeats)
		if err != nil {
			return err
		}
		if took >= sample/4 {
			l.repeats = max(1, int(float64(repeats)*float64(sample)/float64(max(took, 1))))
		}
		if took >= warm {
			l.record(took, repeats)
			return nil
		}
	}
	took, err := run(l.repeats)
	l.record(took, l.repeats)
	return err
}

func (l *lane) record(took time.Duration, repeats int) {
	l.spent += took
	l.samples = append(l.samples, took.Seconds()/float64(repeats))
}
