package operational

// The search for the outcomes of DualTSO. Any run can be put in this form, with the same end:
//
//   - A thread's reads, fences and deletes come as early as they can. No other thread can tell,
//     and they commute with a propagate to a buffer that is not empty.
//   - Each propagated message is read, and is deleted straight after its last read.
//     Nor does it repeat the message before it, which would serve as well.
//   - An own-message is deleted only when the thread is past its writes for the moment:
//     a delete commutes with a write that follows it.
//
// So memory sends a message only for the next read, or ahead of a write for the reads after it.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// Reduction is for Lockstep's own searches. It sends only messages that may be read, so a
// result is bounded only if a thread may need more of them than the bound.
func (d DualTSO) Reduction(sys *linked.System[DualTSOState]) linked.Reduction[DualTSOState] {
	return func(s linked.State[DualTSOState], move linked.Move[DualTSOState]) {
		m := s.Storage
		for i, t := range s.Threads {
			if len(m.Buffers[i]) > 0 && !aboutToWrite(t) { // its next step is local, so no other need move
				sys.ThreadMoves(s, i, move)
				move(i, t, d.delete(m, i)[0])
				return
			}
		}
		for i, t := range s.Threads {
			sys.ThreadMoves(s, i, move)
			switch b := m.Buffers[i]; {
			case aboutToWrite(t):
				if len(b) > 0 && !b[0].Own {
					move(i, t, d.delete(m, i)[0])
				}
				sendAhead(sys, s, i, move)
			case t.Live() && mayOnlyRead(t.Stmt):
				move(i, t, d.propagate(m, i, t.At))
			}
		}
	}
}

func aboutToWrite(t *threads.State) bool { return t.Live() && t.Kind() == program.Write }

// sendAhead yields the propagates to thread i that it may read after its next step, which is a write.
// They are taken from sys, which cuts them at the bound.
func sendAhead(sys *linked.System[DualTSOState], s linked.State[DualTSOState], i int, move linked.Move[DualTSOState]) {
	m, ahead := s.Storage, s.Threads[i].Ahead()
	b := m.Buffers[i]
	useful := func(x program.Loc) bool {
		repeats := len(b) > 0 && b[len(b)-1] == Loaded{x, m.Memory[x], false}
		return ahead.Reads.Has(x) && !repeats
	}
	if propagated(b) >= ahead.MaxEvents-1 || !slices.ContainsFunc(m.sent[i], useful) {
		return
	}
	sys.StorageMoves(s, i, func(i int, t *threads.State, to DualTSOState) {
		if longer := to.Buffers[i]; len(longer) > len(b) && useful(longer[len(b)].Loc) {
			move(i, t, to)
		}
	})
}
