package catalogue

// The steps of the proof that an intermediate semantics equals its axioms.

import (
	"context"
	"fmt"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

func proofSteps() []entry {
	hardwareBarriers := []program.Mode{program.LwSync, program.Eieio, program.ISync, program.DmbLd, program.DmbSt}
	everyLabel := withFences(generators.C11, slices.Concat(generators.C11.Fences, hardwareBarriers)...)
	generation := entry{
		claim: everyGraph("proof/execution-generation", everyLabel, Candidates, replayOnThreads),
		statement: "The threads can take the events of any execution graph in po, with silent steps between, " +
			"and end with its outcome.",
		source:   correspondenceLecture,
		anywhere: true,
		twin: twin{
			mistake: "a CAS has no mode of its own for failure",
			check:   func() Check { return inspectAll(Candidates, replayWithoutFailModes) },
		},
	}
	return slices.Concat([]entry{generation}, prefixes(), projections())
}

// prefixes is the step from the axioms to the intermediate semantics.
func prefixes() (all []entry) {
	porf := Union(PO, RF)
	fences := models.FenceOrder(porf.Plus())
	const anyOrder = "any order that respects "
	orders := []struct {
		model, inWords string
		order          Rel

		// The twin takes the graphs of wrongModel, or else takes them in wrongOrder.
		mistake    string
		wrongModel *Model
		wrongOrder Rel
	}{
		{
			model: "sc", inWords: "any sc order", order: Union(porf, MO, RB),
			mistake: "the graphs of tso", wrongModel: models.TSO,
		},
		{
			model: "strong-coh", inWords: anyOrder + "po ∪ rf", order: porf,
			mistake: "the graphs of coh", wrongModel: models.COH,
		},
		{
			model: "java-plain", inWords: anyOrder + "po ∪ rf", order: porf,
			mistake: "the graphs of coh", wrongModel: models.COH,
		},
		{
			model: "ra", inWords: anyOrder + "po ∪ rf ∪ psc_F", order: Union(porf, fences),
			mistake: "the order need not respect psc_F", wrongOrder: porf,
		},
		{
			model: "sra", inWords: anyOrder + "po ∪ rf ∪ mo ∪ psc_F", order: Union(porf, MO, fences),
			mistake: "the order need not respect psc_F", wrongOrder: Union(porf, MO),
		},
		{
			model: "promise-free", inWords: anyOrder + "po ∪ rf ∪ psc_F",
			order:   Union(porf, models.FenceOrder(models.HB)),
			mistake: "the order need not respect psc_F", wrongOrder: porf,
		},
		{
			model: "rc11", inWords: anyOrder + "po ∪ rf", order: porf,
			mistake: "the graphs of c11-dep", wrongModel: models.C11Dep,
		},
	}
	for _, c := range orders {
		m := model(c.model)
		wrong := func() Check {
			if c.wrongModel != nil {
				return inspectAll(consistentUnder(c.wrongModel), prefixesReached(m.Graphs, c.order))
			}
			return inspectAll(consistentUnder(m.Axioms), prefixesReached(m.Graphs, c.wrongOrder))
		}
		reached := prefixesReached(m.Graphs, c.order)
		all = append(all, entry{
			claim: everyGraph("proof/prefixes/"+m.Name, m.Fragment, consistentUnder(m.Axioms), reached),
			statement: fmt.Sprintf("Every prefix of a consistent graph, taken in %s, "+
				"is a reachable intermediate state, and there is such an order.", c.inWords),
			source: correspondenceLecture,
			budget: budget{programs: 100, size: 6},
			twin:   twin{mistake: c.mistake, check: wrong},
		})
	}
	return all
}

// projections is the step from the intermediate semantics back to the program.
func projections() (all []entry) {
	for _, m := range Models() {
		if m.Graphs == nil {
			continue
		}
		all = append(all, entry{
			claim: projection("proof/projection/"+m.Name, m, Candidates),
			statement: "Every intermediate run to a final state projects to an execution of each thread, " +
				"with the same final registers.",
			source: correspondenceLecture,
			budget: budget{programs: 100, size: 5},
			twin: twin{
				mistake: "no execution ends at a lock",
				check:   func() Check { return projection("", m, withoutDeadlocks).Check },
			},
		})
	}
	return all
}

func consistentUnder(m *Model) enumeration {
	return func(ctx context.Context, p *program.Program, o program.Options, visit func(*graph.Execution) bool) error {
		return Executions(ctx, m, p, o, visit)
	}
}

// withoutDeadlocks enumerates the candidates in which no thread waits for ever.
func withoutDeadlocks(
	ctx context.Context, p *program.Program, o program.Options, visit func(*graph.Execution) bool,
) error {
	return Candidates(ctx, p, o, func(x *graph.Execution) bool {
		if x.Status == program.Waiting {
			return true
		}
		return visit(x)
	})
}

// replayWithoutFailModes is [replayOnThreads] on threads whose every CAS fails with the read half of its mode.
func replayWithoutFailModes(ctx context.Context, x *graph.Execution, o program.Options) string {
	wrong := *x
	wrong.Program = rewritten(x.Program, func(_ int, s program.Stmt) []program.Stmt {
		if s.Command == program.CAS {
			s.SetMode(s.Mode)
		}
		return []program.Stmt{s}
	})
	return replayOnThreads(ctx, &wrong, o)
}

// replayOnThreads is the inspection that runs x on the thread subsystem. A thread's
// steps do not touch another's state, so one order that respects po stands for all.
func replayOnThreads(_ context.Context, x *graph.Execution, o program.Options) string {
	pool, err := threads.Start(x.Program, o)
	if err != nil {
		return err.Error()
	}
	for _, ev := range x.Events[len(x.Program.Locations):] {
		steps := pool[ev.Thread].Settled().Steps(ev.ValR)
		i := slices.IndexFunc(steps, func(step threads.Transition) bool { return step.Label == ev.Label })
		if i < 0 {
			return "a thread cannot take one of its events"
		}
		pool[ev.Thread] = steps[i].To
	}
	for i, t := range pool {
		pool[i] = t.Settled()
		if pool[i].Status == program.Done && !slices.Equal(pool[i].Store, x.Stores[i]) {
			return "a thread ends with other registers"
		}
	}
	if pool.Status() != x.Status {
		return "the threads do not end as the execution says"
	}
	return ""
}

// prefixesReached has s grow each prefix of x by each event that order lets come next.
// A cyclic order is a fault, since it would leave the longer prefixes untried.
func prefixesReached(s *intermediate.Semantics, order Rel) inspection {
	return func(ctx context.Context, x *graph.Execution, _ program.Options) string {
		before := order.On(&x.Graph)
		in := make([]bool, len(x.Events)) // the prefix, which starts as the initial writes
		for e := range x.Program.Locations {
			in[e] = true
		}
		mayComeNext := func(a int) bool {
			for e := range in {
				if !in[e] && before.Has(e, a) {
					return false
				}
			}
			return !in[a]
		}

		// grow reports whether every longer prefix can be reached from state.
		var grow func(state *graph.Graph) bool
		seen := lts.Seen{}
		whole := false // x itself has been reached
		grow = func(state *graph.Graph) bool {
			whole = whole || len(state.Events) == len(x.Events)
			for a, ev := range x.Events {
				if !mayComeNext(a) || ctx.Err() != nil {
					continue
				}
				in[a] = true
				want := string(restrict(&x.Graph, in).AppendKey(nil))
				next := s.Step(state, ev.Thread, ev.Label)
				i := slices.IndexFunc(next, func(g *graph.Graph) bool { return string(g.AppendKey(nil)) == want })
				if i < 0 {
					return false
				}
				isNew := seen.Add(next[i].AppendOrderedKey(nil))
				if isNew && !grow(next[i]) {
					return false
				}
				in[a] = false
			}
			return true
		}
		if !grow(s.Init(x.Program)) {
			return "no step leads to one of the prefixes"
		}
		if !whole && ctx.Err() == nil {
			return "the events have no such order"
		}
		return ""
	}
}

// restrict is g restricted to a set of events that is closed under rf⁻¹.
func restrict(g *graph.Graph, in []bool) *graph.Graph {
	h := &graph.Graph{Program: g.Program}
	index := make([]int, len(in)) // in h, of each event of g
	for e, ev := range g.Events {
		if !in[e] {
			continue
		}
		// Timestamps close up over the writes that are left out.
		for d, other := range g.Events {
			if !in[d] && other.Writes() && other.Loc == ev.Loc && other.Timestamp < g.Events[e].Timestamp {
				ev.Timestamp--
			}
		}
		index[e] = len(h.Events)
		h.Events = append(h.Events, ev)
	}
	for e := range h.Events {
		if ev := &h.Events[e]; ev.From != graph.None {
			ev.From = index[ev.From]
		}
	}
	return h
}

// projection looks for each final graph among the candidates, whose threads'
// runs the enumerator works out by itself.
func projection(name string, m *MemoryModel, enumerate enumeration) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		candidates := lts.Seen{}
		err := enumerate(ctx, p, o, func(x *graph.Execution) bool {
			candidates.Add(executionKey(x))
			return true
		})
		if err != nil {
			return Finding{}, err
		}
		isCandidate := func(_ context.Context, x *graph.Execution, _ program.Options) string {
			if !candidates.Has(executionKey(x)) {
				return "a final state is no execution of the program"
			}
			return ""
		}
		return inspectAll(m.Graphs.Executions, isCandidate)(ctx, p, o)
	}
	return Theorem{Name: name, Fragment: m.Fragment, NonTrivial: threadsReadEachOther, Check: check}
}

// executionKey identifies x by its graph, how it ends and, if it finishes, its registers.
func executionKey(x *graph.Execution) []byte {
	key := append(x.AppendKey(nil), byte(x.Status))
	if x.Status == program.Done {
		for _, store := range x.Stores {
			key = append(key, program.OutcomeOf(store...)...)
		}
	}
	return key
}
