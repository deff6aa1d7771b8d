package walk

// Which run of a program a walk takes: one of its own, or that of a script.

import (
	"context"
	"hash/fnv"
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// Walk takes walk number n of the program. It depends on nothing but n and the outline
// of the program, so whoever has the program's text can take it again.
func (s Systems[A, B]) Walk(ctx context.Context, n int) (Result[A, B], error) {
	r := rand.New(rand.NewPCG(outline(s.Program, n), 0))
	h := drawHabits(r)
	w := s.start(ctx)
	all := make([]int, len(s.Program.Threads))
	for i := range all {
		all[i] = i
	}
	ready := slices.Clone(all) // the threads that have not been found stuck since the last event
	for at := -1; len(ready) > 0 && !w.over(); {
		for r.Float64() < h.silence {
			w.move(r.IntN(len(all)), true, h.choose)
		}
		if at < 0 || r.Float64() >= h.stay {
			at = h.next(ready)
		}
		if w.event(at, h.choose, h.choose) {
			ready = append(ready[:0], all...)
		} else {
			ready = slices.DeleteFunc(ready, func(i int) bool { return i == at })
			at = -1
		}
	}
	return w.finish(h.choose)
}

// outline digests n and the kinds, modes and locations of p's events. It leaves out
// names and the spelling of expressions, which writing and reading p may change.
func outline(p *program.Program, n int) uint64 {
	digest := fnv.New64a()
	_, _ = digest.Write([]byte{byte(n), byte(n >> 8), byte(n >> 16)})
	for i, s := range p.Stmts() {
		if s.Accesses() {
			_, _ = digest.Write([]byte{byte(i), byte(s.Kind()), byte(s.Mode), byte(s.Loc)})
		} else if s.Kind() == program.Fence {
			_, _ = digest.Write([]byte{byte(i), byte(s.Mode)})
		}
	}
	return digest.Sum64()
}

// habits are the chances by which one walk makes its choices. With the same chances for
// all walks, a long one would never fill a buffer, or leave a thread far behind.
type habits struct {
	*rand.Rand
	silence float64 // of a silent step of the storage before an event, and of each further one
	stay    float64 // that the next event is of the same thread
	inOrder float64 // that a change of thread is to the first that can run
	last    float64 // of taking the last of the steps, which as a rule is the newest in mo
	first   float64 // of taking the first, otherwise
}

func drawHabits(r *rand.Rand) habits {
	return habits{
		Rand:    r,
		silence: pick.OneOf(r, 0, 0, 0, 0.05, 0.2, 0.5, 0.8),
		stay:    pick.OneOf(r, 0, 0, 0.5, 0.8, 0.95, 1),
		inOrder: pick.OneOf(r, 0, 0, 0, 0.7, 1),
		last:    pick.OneOf(r, 0, 0, 0.5, 0.9, 1),
		first:   pick.OneOf(r, 0, 0, 0, 0.8),
	}
}

func (h habits) next(ready []int) int {
	if h.Float64() < h.inOrder {
		return ready[0]
	}
	return pick.OneOf(h.Rand, ready...)
}

func (h habits) choose(steps []program.Step) (back int) {
	switch {
	case h.Float64() < h.last:
		return 0
	case h.Float64() < h.first:
		return len(steps) - 1
	}
	return h.IntN(len(steps))
}

// Replay walks the program as the moves say, as nearly as it can, and then runs it to its
// end. The moves need not be of this program: one that cannot be made is left out.
func (s Systems[A, B]) Replay(ctx context.Context, moves []Move) (Result[A, B], error) {
	w := s.start(ctx)
	last := func([]program.Step) int { return 0 }
	for _, m := range moves {
		switch {
		case m.Thread >= len(s.Program.Threads):
		case m.Storage:
			w.move(m.Thread, true, m.again)
		default:
			w.event(m.Thread, m.again, last)
		}
	}
	return w.finish(last)
}

// again picks the step that reads what m read, and of several the nearest to m's place.
func (m Move) again(steps []program.Step) (back int) {
	place := min(m.Back, len(steps)-1)
	for distance := range steps {
		for _, back := range [...]int{place - distance, place + distance} {
			if back < 0 || back >= len(steps) {
				continue
			}
			if s := steps[len(steps)-1-back]; s.ValR == m.Label.ValR && s.Failed == m.Label.Failed {
				return back
			}
		}
	}
	return place
}
