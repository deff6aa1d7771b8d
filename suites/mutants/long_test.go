package mutants_test

import (
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	op "github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Machines that are right until something of a fixed size overflows. Only walks reach that.

// overflowing holds a machine to the step check. Its smallest witness has so many events.
func overflowing[M any](model, mistake string, events int, right Bisimulation[M], machine op.Machine[M]) mutant {
	m := wrongSteps(model, "machine", mistake, right, func(b *Bisimulation[M]) { b.Machine = machine })
	m.events = events
	return m
}

// Long witnesses. Each comment gives the smallest.
var _ = register(
	// Ten writes of one thread.
	overflowing("tso", "a buffer holds 9 writes", 10, relations.TSO,
		guarded(tso, write, func(s step[op.TSOState], to op.TSOState) bool { return len(to.Buffers[s.thread]) <= 9 })),
	// Seventeen writes of one thread.
	overflowing("tso", "a buffer of 16 writes spills its oldest", 17, relations.TSO,
		amended(tso, write, func(s step[op.TSOState], to *op.TSOState) {
			if len(to.Buffers[s.thread]) > 16 {
				*to = tso.Step(*to, s.thread, label{})[0]
			}
		})),
	// Twenty writes.
	rare(overflowing("tso", "all buffers share 19 entries", 20, relations.TSO,
		guarded(tso, write, func(_ step[op.TSOState], to op.TSOState) bool {
			return len(slices.Concat(to.Buffers...)) <= 19
		}))),
	// A write to x, eight to y, and a read of x.
	rare(overflowing("tso", "a read searches the newest 8 writes of its buffer", 10, relations.TSO,
		instead(tso, read, func(m op.TSOState, i int, l label) []op.TSOState {
			newest := m.Buffers[i][max(len(m.Buffers[i])-8, 0):]
			searched := op.TSOState{Memory: m.Memory, Buffers: with(m.Buffers, i, newest)}
			return onlyIf(len(tso.Step(searched, i, l)) > 0, m)
		}))),
	// Twelve writes, and another thread's read of the initial value.
	overflowing("strong-coh", "a read forgets all but the last 12 messages", 13, relations.StrongCOH,
		guarded(strongCOH, read, func(s step[strongCOHState], to strongCOHState) bool {
			return len(to.Messages[s.Loc])-to.Views[s.thread][s.Loc] <= 12
		})),
	// Eleven writes, and another thread's write below them.
	overflowing("java-plain", "a write passes at most 10 messages", 12, relations.JavaPlain,
		guarded(javaPlain, write, func(s step[javaState], to javaState) bool {
			return len(to.Messages[s.Loc])-1-to.Written[s.thread][s.Loc] <= 10
		})),
	// Sixteen writes to one location.
	overflowing("ra", "a view has 4 bits for a timestamp", 16, relations.RA,
		amended(ra, kind(program.Read, program.Write, program.Update), func(s step[raState], to *raState) {
			view := to.Views[s.thread]
			to.Views = with(to.Views, s.thread, with(view, s.Loc, view[s.Loc]%16))
		})),
	// Ten writes to one location, and a fence.
	overflowing("sra", "the SC view stops at timestamp 9", 11, relations.SRA,
		amended(sra, scFence, func(_ step[raState], to *raState) {
			for x, t := range to.SC {
				to.SC = with(to.SC, x, min(t, 9))
			}
		})),
	// A write to x, a release write to y, and eight updates of y, the last by another thread.
	rare(overflowing("promise-free", "a release sequence has at most 7 updates", 10, relations.PromiseFree,
		amended(promiseFree, update, func(s step[promiseFreeState], to *promiseFreeState) {
			t := to.Views[s.thread].Cur[s.Loc]
			unglued := func(m op.Message) bool { return !m.Glued }
			if t > 8 && !slices.ContainsFunc(to.Messages[s.Loc][t-7:t], unglued) {
				own := to.Views[s.thread].Rel[s.Loc]
				to.Messages = withMessage(to.Messages, s.Loc, t, func(m *op.Message) { m.View = own })
			}
		}))),
)

// Wide witnesses: many threads, many locations, or many bits.
var _ = register(
	rare(overflowing("ra", "a thread's number is taken modulo 7", 8, relations.RA,
		instead(ra, kind(program.Read, program.Write), func(m raState, i int, l label) []raState {
			return ra.Step(m, i%7, l)
		}))),
	overflowing("ra", "a message's view has 7 locations", 8, relations.RA,
		amended(ra, write, func(s step[raState], to *raState) {
			if len(to.SC) > 7 {
				t := to.Views[s.thread][s.Loc]
				to.Messages = withMessage(to.Messages, s.Loc, t, func(m *op.Message) { m.View = with(m.View, 7, 0) })
			}
		})),
	overflowing("sc", "memory has 32 bits", 1, relations.SC,
		amended(sc, write, func(s step[op.Memory], to *op.Memory) {
			*to = with(*to, s.Loc, program.Value(int32(s.ValW)))
		})),
)
