package mutants_test

import (
	"slices"

	op "github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Mistakes in the machines that have one memory.

var (
	sc  op.Machine[op.Memory]   = op.SC{}
	tso op.Machine[op.TSOState] = op.TSO{}
	coh op.Machine[op.COHState] = op.COH{}
)

var scUpdateOnlyReads = amended(sc, update, func(s step[op.Memory], to *op.Memory) { *to = s.from })

var _ = register(
	wrongMachine("sc", "an update does not write", scUpdateOnlyReads),
	stuck(wrongMachine("sc", "a failed CAS has no rule",
		guarded(sc, read, func(s step[op.Memory], _ op.Memory) bool { return !s.Failed }))),
	wrongMachine[op.Memory]("sc", "memory starts at 0", startsAtZero{sc}),
)

type startsAtZero struct{ op.Machine[op.Memory] }

func (startsAtZero) Init(p *program.Program) op.Memory { return make(op.Memory, len(p.Locations)) }

var tsoNoForwarding = instead(tso, read, func(m op.TSOState, _ int, l label) []op.TSOState {
	return onlyIf(m.Memory[l.Loc] == l.ValR, m)
})

var _ = register(
	wrongMachine("tso", "a read ignores its own buffer", tsoNoForwarding),
	wrongMachine("tso", "a read takes the oldest buffered write",
		instead(tso, read, func(m op.TSOState, i int, l label) []op.TSOState {
			if n := oldestBuffered(m, i, l.Loc); n >= 0 {
				return onlyIf(m.Buffers[i][n].Value == l.ValR, m)
			}
			return tso.Step(m, i, l)
		})),
	rare(wrongMachine("tso", "a read waits for buffered writes of its location",
		guarded(tso, read, func(s step[op.TSOState], m op.TSOState) bool {
			return oldestBuffered(m, s.thread, s.Loc) < 0
		}))),
	wrongMachine("tso", "a failed CAS waits for an empty buffer", op.TSO{Locked: true}),
	wrongMachine("tso-locked", "a failed CAS does not wait", tso),
	wrongMachine("tso", "a fence does not wait", ignoring(tso, fence)),
	wrongMachine("tso", "an update waits only for its own location",
		instead(tso, update, func(m op.TSOState, i int, l label) []op.TSOState {
			enabled := oldestBuffered(m, i, l.Loc) < 0 && m.Memory[l.Loc] == l.ValR
			return onlyIf(enabled, op.TSOState{Memory: with(m.Memory, l.Loc, l.ValW), Buffers: m.Buffers})
		})),
	wrongMachine("tso", "an update writes to the buffer",
		amended(tso, update, func(s step[op.TSOState], to *op.TSOState) {
			to.Memory = s.from.Memory
			to.Buffers = with(to.Buffers, s.thread, []op.Buffered{{Loc: s.Loc, Value: s.ValW}})
		})),
	wrongMachine("tso", "the newest write leaves the buffer first", propagating(func(m op.TSOState, i, n int) bool {
		return n == len(m.Buffers[i])-1
	})),
	wrongMachine("tso", "each location has its own buffer", propagating(func(m op.TSOState, i, n int) bool {
		return n == oldestBuffered(m, i, m.Buffers[i][n].Loc)
	})),
	rare(wrongMachine("tso", "a buffer holds one write",
		guarded(tso, write, func(s step[op.TSOState], to op.TSOState) bool {
			return len(to.Buffers[s.thread]) == 1
		}))),
	rare(wrongMachine("tso", "a write merges into an older one",
		amended(tso, write, func(s step[op.TSOState], to *op.TSOState) {
			if n := oldestBuffered(s.from, s.thread, s.Loc); n >= 0 {
				merged := with(s.from.Buffers[s.thread], n, op.Buffered{Loc: s.Loc, Value: s.ValW})
				to.Buffers = with(to.Buffers, s.thread, merged)
			}
		}))),
	wrongMachine[op.TSOState]("tso", "a run may end with writes buffered", undrained{tso}),
)

// oldestBuffered is the place of thread i's oldest buffered write to x, or -1.
func oldestBuffered(m op.TSOState, i int, x program.Loc) int {
	return slices.IndexFunc(m.Buffers[i], func(w op.Buffered) bool { return w.Loc == x })
}

// propagating is TSO in which write n of a buffer reaches memory if it may.
func propagating(may func(m op.TSOState, i, n int) bool) op.Machine[op.TSOState] {
	return instead(tso, silent, func(m op.TSOState, i int, _ label) (next []op.TSOState) {
		for n, w := range m.Buffers[i] {
			if may(m, i, n) {
				buffers := with(m.Buffers, i, without(m.Buffers[i], n))
				next = append(next, op.TSOState{Memory: with(m.Memory, w.Loc, w.Value), Buffers: buffers})
			}
		}
		return next
	})
}

type undrained struct{ op.Machine[op.TSOState] }

func (undrained) Final(m op.TSOState) ([]program.Value, bool) { return m.Memory, true }

var _ = register(
	wrongMachine("coh", "a read passes a read of its location", retiring(func(older, l label) bool {
		return older.Loc != l.Loc || !older.Writes() && !l.Writes()
	})),
	wrongMachine("coh", "a write never passes a read", retiring(func(older, l label) bool {
		return older.Loc != l.Loc && !(older.Reads() && l.Writes())
	})),
	rare(wrongMachine("coh", "a fence waits",
		guarded(coh, fence, func(s step[op.COHState], m op.COHState) bool { return len(m.Pending[s.thread]) == 0 }))),
)

// retiring is COH in which an access retires once it passes all older ones.
func retiring(passes func(older, l label) bool) op.Machine[op.COHState] {
	return instead(coh, silent, func(m op.COHState, i int, _ label) (next []op.COHState) {
		for n, l := range m.Pending[i] {
			if slices.ContainsFunc(m.Pending[i][:n], func(older label) bool { return !passes(older, l) }) {
				continue
			}
			for _, memory := range sc.Step(m.Memory, i, l) {
				pending := with(m.Pending, i, without(m.Pending[i], n))
				next = append(next, op.COHState{Memory: memory, Pending: pending})
			}
		}
		return next
	})
}
