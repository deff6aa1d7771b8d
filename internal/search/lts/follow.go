package lts

// How one system keeps up with the runs of another.

import (
	"context"
	"encoding/binary"
	"errors"
)

// Follow answers each step of a run of A, as [Path] gives it, and returns the related pairs
// that this leads through, or nil if B cannot keep up. It prefers answers of just one step.
func (sim Simulation[A, B]) Follow(ctx context.Context, run []Edge[A]) ([]Pair[A, B], error) {
	pairs := make([]Pair[A, B], len(run))
	tried := Seen{}
	// from tries b as the partner of state k of the run. It gives errAnswered if B keeps up from there.
	var from func(k int, b B) error
	from = func(k int, b B) error {
		if !tried.Add(sim.B.AppendKey(binary.AppendUvarint(nil, uint64(k)), b)) {
			return nil
		}
		if err := Within(ctx, len(tried), sim.Limit); err != nil {
			return err
		}
		if related, err := sim.Related(run[k].To, b); !related {
			return err
		}
		pairs[k] = Pair[A, B]{run[k].Step, run[k].To, b}
		if k+1 == len(run) {
			return errAnswered
		}
		step := run[k+1].Step
		for _, e := range Successors(sim.B, b) {
			if e.Step != step {
				continue
			}
			if err := from(k+1, e.To); err != nil {
				return err
			}
		}
		return Explore(ctx, weakStep[B]{sys: sim.B, from: b, step: step}, sim.Limit, func(w weakState[B]) error {
			if !w.taken {
				return nil
			}
			return from(k+1, w.state)
		})
	}
	if err := from(0, sim.B.Initial()); !errors.Is(err, errAnswered) {
		return nil, err
	}
	return pairs, nil
}
