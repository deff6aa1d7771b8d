package mutants_test

import (
	"slices"
	"strings"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	op "github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// Machines that are right until something of a fixed size overflows. Only walks reach that.

// overflowing holds a machine to the step check. Its smallest witness has so many events.
func overflowing[M any](model, mistake string, events int, right Bisimulation[M], machine op.Machine[M]) mutant {
	m := wrongSteps(model, "machine", mistake, right, func(b *Bisimulation[M]) { b.Machine = machine })
	m.events = events
	return m
}

// long is overflowing, for a machine with this smallest witness. The search is not told of it.
func long[M any](model, mistake string, smallest *program.Program, right Bisimulation[M], wrong op.Machine[M]) mutant {
	m := overflowing(model, mistake, smallest.Size(), right, wrong)
	m.smallest = smallest
	return m
}

// threads is a program on x and y, with this code for each thread.
func threads(code ...string) *program.Program {
	test, err := litmus.Parse("witness", []byte("shared x, y\n{ "+strings.Join(code, " } || { ")+" }"))
	if err != nil {
		panic(err)
	}
	return test.Program
}

func times(n int, statement string) string { return strings.Repeat(statement+"; ", n) }

// Long witnesses.
var _ = register(
	long("tso", "a buffer holds 9 writes",
		threads(times(10, "x := 1")), relations.TSO,
		guarded(tso, write, func(s step[op.TSOState], to op.TSOState) bool { return len(to.Buffers[s.thread]) <= 9 })),
	long("tso", "a buffer of 16 writes spills its oldest",
		threads(times(17, "x := 1")), relations.TSO,
		amended(tso, write, func(s step[op.TSOState], to *op.TSOState) {
			if len(to.Buffers[s.thread]) > 16 {
				*to = tso.Step(*to, s.thread, label{})[0]
			}
		})),
	rare(long("tso", "all buffers share 19 entries",
		threads(times(20, "x := 1")), relations.TSO,
		guarded(tso, write, func(_ step[op.TSOState], to op.TSOState) bool {
			return len(slices.Concat(to.Buffers...)) <= 19
		}))),
	rare(long("tso", "a read searches the newest 8 writes of its buffer",
		threads("x := 1; "+times(8, "y := 1")+"a := x"), relations.TSO,
		instead(tso, read, func(m op.TSOState, i int, l label) []op.TSOState {
			newest := m.Buffers[i][max(len(m.Buffers[i])-8, 0):]
			searched := op.TSOState{Memory: m.Memory, Buffers: with(m.Buffers, i, newest)}
			return onlyIf(len(tso.Step(searched, i, l)) > 0, m)
		}))),
	long("strong-coh", "a read forgets all but the last 12 messages",
		threads(times(12, "x := 1"), "a := x"), relations.StrongCOH,
		guarded(strongCOH, read, func(s step[strongCOHState], to strongCOHState) bool {
			return len(to.Messages[s.Loc])-to.Views[s.thread][s.Loc] <= 12
		})),
	long("java-plain", "a write passes at most 10 messages",
		threads(times(11, "x := 1"), "x := 2"), relations.JavaPlain,
		guarded(javaPlain, write, func(s step[javaState], to javaState) bool {
			return len(to.Messages[s.Loc])-1-to.Written[s.thread][s.Loc] <= 10
		})),
	long("ra", "a view has 4 bits for a timestamp",
		threads(times(16, "x := 1")), relations.RA,
		amended(ra, kind(program.Read, program.Write, program.Update), func(s step[raState], to *raState) {
			view := to.Views[s.thread]
			to.Views = with(to.Views, s.thread, with(view, s.Loc, view[s.Loc]%16))
		})),
	long("sra", "the SC view stops at timestamp 9",
		threads(times(10, "x := 1")+"fence"), relations.SRA,
		amended(sra, scFence, func(_ step[raState], to *raState) {
			for x, t := range to.SC {
				to.SC = with(to.SC, x, min(t, 9))
			}
		})),
	rare(long("promise-free", "a release sequence has at most 7 updates",
		threads("x := 1; y.rel := 1; "+times(7, "FAA(y, 1)"), "FAA(y, 1)"), relations.PromiseFree,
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
