package mutants_test

import (
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/relations"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/intermediate"
	op "github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Mistakes for the step check.

// wrongGraphs is a mistake in an intermediate semantics.
func wrongGraphs[M any](model, mistake string, right Bisimulation[M], edit func(*intermediate.Semantics)) mutant {
	return wrongSteps(model, "graphs", mistake, right, func(b *Bisimulation[M]) { edit(&b.Graphs) })
}

var _ = register(
	wrongGraphs("sc", "a read may take any earlier write", relations.SC, func(s *intermediate.Semantics) {
		s.Guard = s.Guard.Without("", "reads-latest")
	}),
	wrongGraphs("tso", "a write is placed at once", relations.TSO,
		func(s *intermediate.Semantics) { s.Deferred = false }),
	wrongGraphs("tso", "writes are placed in any order", relations.TSO, func(s *intermediate.Semantics) {
		ppo := PO.Minus(stores.Times(Union(loads, stores)))
		s.Guard = s.Guard.With("", Empty("po-in-tso", ppo.Minus(Held)))
	}),
	wrongGraphs("tso", "a read may take another thread's unplaced write", relations.TSO,
		func(s *intermediate.Semantics) {
			s.Guard = s.Guard.Without("", "rf-in-tso")
		}),
	wrongGraphs("strong-coh", "a write goes last", relations.StrongCOH,
		func(s *intermediate.Semantics) { s.WritesLast = true }),
	wrongGraphs("java-plain", "the guard is coherence", relations.JavaPlain,
		func(s *intermediate.Semantics) { s.Guard = models.COH }),
	wrongGraphs("ra", "the guard ignores the order of fences", relations.RA,
		func(s *intermediate.Semantics) { s.Guard = models.RAWrt(None) }),
	rare(wrongGraphs("promise-free", "every fence is ordered", relations.PromiseFree,
		func(s *intermediate.Semantics) { s.Ordered = fence })),
)

// These change no outcome, so only the step check can see them.
var _ = register(
	wrongStepsOnly("sc", "graphs", "a write goes wherever the graph stays consistent", relations.SC,
		func(b *Bisimulation[op.Memory]) {
			b.Graphs.Guard = models.SC
			b.Graphs.WritesLast = false
		}),
	wrongStepsOnly("sra", "graphs", "a write goes wherever the graph stays consistent", relations.SRA,
		func(b *Bisimulation[raState]) {
			b.Graphs.Guard = b.Graphs.Guard.With("", models.SRA.Axioms()...)
			b.Graphs.WritesLast = false
		}),
	wrongStepsOnly("ra", "graphs", "the guard is psc_F", relations.RA,
		func(b *Bisimulation[raState]) { b.Graphs.Guard = models.RA }),
	rare(wrongStepsOnly("promise-free", "graphs", "the guard is psc_F", relations.PromiseFree,
		func(b *Bisimulation[promiseFreeState]) {
			b.Graphs.Guard = models.PromiseFree
		})),
	wrongStepsOnly("strong-coh", "machine", "a read takes the oldest message of its value", relations.StrongCOH,
		func(b *Bisimulation[strongCOHState]) {
			b.Machine = instead(strongCOH, read, func(m strongCOHState, i int, l label) []strongCOHState {
				next := strongCOH.Step(m, i, l)
				return next[:min(len(next), 1)]
			})
		}),
	wrongStepsOnly("ra", "machine", "a fence sees every message", relations.RA, func(b *Bisimulation[raState]) {
		b.Machine = amended(ra, scFence, func(s step[raState], to *raState) {
			latest := make(op.View, len(to.SC))
			for x, list := range to.Messages {
				latest[x] = len(list) - 1
			}
			to.Views = with(to.Views, s.thread, latest)
			to.SC = latest
		})
	}),
	rare(wrongStepsOnly("promise-free", "machine", "the acquire view lags behind the SC view", relations.PromiseFree,
		func(b *Bisimulation[promiseFreeState]) {
			lagging := amendedViews(scFence, func(old op.ThreadView, v *op.ThreadView) { v.Acq = old.Acq })
			b.Machine = instead(lagging, fence, func(m promiseFreeState, i int, l label) []promiseFreeState {
				v := m.Views[i]
				v.Acq = join(v.Acq, v.Cur)
				m.Views = with(m.Views, i, v)
				return lagging.Step(m, i, l)
			})
		})),
)

// wrongClause puts a condition in the place of one clause of a relation.
func wrongClause[M any](
	model, mistake string, right Bisimulation[M], clause string, holds func(M, *graph.Graph) bool,
) mutant {
	return wrongSteps(model, "relation", mistake, right, func(b *Bisimulation[M]) {
		i := slices.IndexFunc(b.Relation, func(c Clause[M]) bool { return c.Name == clause })
		b.Relation[i].Holds = holds
	})
}

// viewsBy is the clause that each thread's view of a location is the latest write
// from which r leads to one of the thread's events.
func viewsBy[M any](r Rel, view func(m M, i int) op.View) func(M, *graph.Graph) bool {
	return func(m M, g *graph.Graph) bool {
		edges := Seq(W.ID(), r).On(g)
		for i := range g.Program.Threads {
			want := make(op.View, len(g.Program.Locations))
			for w, e := range edges.All() {
				if write := &g.Events[w]; g.Events[e].Thread == i {
					want[write.Loc] = max(want[write.Loc], write.Timestamp)
				}
			}
			if !slices.Equal(view(m, i), want) {
				return false
			}
		}
		return true
	}
}

func raView(m raState, i int) op.View               { return m.Views[i] }
func acquireView(m promiseFreeState, i int) op.View { return m.Views[i].Acq }

var _ = register(
	wrongClause("tso", "memory counts unplaced writes", relations.TSO, "memory",
		func(m op.TSOState, g *graph.Graph) bool {
			last := slices.Clone(g.Events[:len(m.Memory)])
			for _, w := range g.Events {
				if w.Writes() && w.Place > last[w.Loc].Place {
					last[w.Loc] = w
				}
			}
			return slices.EqualFunc(m.Memory, last, func(v program.Value, w graph.Event) bool { return v == w.ValW })
		}),
	wrongClause("tso", "buffers are newest first", relations.TSO, "buffers", func(m op.TSOState, g *graph.Graph) bool {
		want := make([][]op.Buffered, len(m.Buffers))
		for _, w := range slices.Backward(g.Events) {
			if w.Writes() && w.Timestamp == graph.None {
				want[w.Thread] = append(want[w.Thread], op.Buffered{Loc: w.Loc, Value: w.ValW})
			}
		}
		return slices.EqualFunc(m.Buffers, want, slices.Equal)
	}),
	wrongClause("strong-coh", "a view leaves out what was read", relations.StrongCOH, "thread views",
		viewsBy(ID, func(m strongCOHState, i int) op.View { return m.Views[i] })),
	rare(wrongClause("ra", "a view leaves out the order of fences", relations.RA, "thread views",
		viewsBy(Union(PO, RF).Star(), raView))),
	rare(wrongClause("ra", "a view follows one rf edge only", relations.RA, "thread views",
		viewsBy(Seq(Union(PO, Held).Star(), RF.Opt(), Union(PO, Held).Star()), raView))),
	rare(wrongClause("promise-free", "the acquire view is the current view", relations.PromiseFree, "acquire views",
		viewsBy(Seq(RF.Opt(), Union(PO, models.SW, Held).Star()), acquireView))),
)

// withoutClause deletes one clause of a relation.
func withoutClause[M any](model string, right Bisimulation[M], clause string) mutant {
	return wrongClause(model, "nothing about "+clause, right, clause, func(M, *graph.Graph) bool { return true })
}

// A relation that says too little is no bisimulation either. All but the first two
// fail only at pairs that are not reached together.
var _ = register(
	withoutClause("strong-coh", relations.StrongCOH, "thread views"),
	withoutClause("tso", relations.TSO, "buffers"),
	withoutClause("sc", relations.SC, "memory"),
	withoutClause("tso", relations.TSO, "memory"),
	wrongClause("tso", "memory agrees only at the first location", relations.TSO, "memory",
		func(m op.TSOState, g *graph.Graph) bool {
			return len(m.Memory) == 0 || m.Memory[0] == g.AppendMemory(nil)[0]
		}),
)

// ending is a machine with another Final.
type ending[M any] struct {
	op.Machine[M]
	final func(memory []program.Value, ok bool) ([]program.Value, bool)
}

func (e ending[M]) Final(m M) ([]program.Value, bool) { return e.final(e.Machine.Final(m)) }

// wrongFinal passes the answer of a machine's Final through final.
func wrongFinal[M any](
	model, mistake string, right Bisimulation[M], final func([]program.Value, bool) ([]program.Value, bool),
) mutant {
	return wrongSteps(model, "machine", mistake, right, func(b *Bisimulation[M]) {
		b.Machine = ending[M]{b.Machine, final}
	})
}

func allZeros(memory []program.Value, ok bool) ([]program.Value, bool) {
	return make([]program.Value, len(memory)), ok
}

// These take the right steps, and end wrongly.
var _ = register(
	wrongFinal("ra", "the final memory is all zeros", relations.RA, allZeros),
	stuck(wrongFinal("sc", "no state is final", relations.SC,
		func([]program.Value, bool) ([]program.Value, bool) { return nil, false })),
	wrongFinal("tso", "a state with buffered writes is final", relations.TSO,
		func(memory []program.Value, _ bool) ([]program.Value, bool) { return memory, true }),
)

// Both sides make the same mistake, so only the clause "consistent" can see it.
var _ = register(
	wrongSteps("sra", "machine and graphs", "a write takes any gap", relations.SRA,
		func(b *Bisimulation[raState]) { b.Machine, b.Graphs = ra, intermediate.RA }),
)
