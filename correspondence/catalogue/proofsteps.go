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
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

func proofSteps() []entry {
	generation := entry{
		claim: everyGraph("proof/execution-generation", generators.Plain, Candidates, replayOnThreads),
		statement: "The threads can take the events of any execution graph in po, with silent steps between, " +
			"and end with its outcome.",
		source:   correspondenceLecture,
		anywhere: true,
	}
	return slices.Concat([]entry{generation}, prefixes(), projections())
}

// prefixes is the step from the axioms to the intermediate semantics.
func prefixes() (all []entry) {
	porf := Union(PO, RF)
	fences := models.FenceOrder(porf.Plus())
	orders := []struct {
		model, inWords string
		order          Rel
	}{
		{"sc", "any sc order", Union(porf, MO, RB)},
		{"strong-coh", "any order that respects po ∪ rf", porf},
		{"java-plain", "any order that respects po ∪ rf", porf},
		{"ra", "any order that respects po ∪ rf ∪ psc_F", Union(porf, fences)},
		{"sra", "any order that respects po ∪ rf ∪ mo ∪ psc_F", Union(porf, MO, fences)},
		{"promise-free", "any order that respects po ∪ rf ∪ psc_F", Union(porf, models.FenceOrder(models.HB))},
		{"rc11", "any order that respects po ∪ rf", porf},
	}
	for _, c := range orders {
		m := model(c.model)
		all = append(all, entry{
			claim: everyGraph("proof/prefixes/"+m.Name, m.Fragment, consistentUnder(m), prefixesReached(m, c.order)),
			statement: fmt.Sprintf("Every prefix of a consistent graph, taken in %s, "+
				"is a reachable intermediate state.", c.inWords),
			source: correspondenceLecture,
			budget: budget{programs: 100, size: 6},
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
			claim:     projection("proof/projection/"+m.Name, m),
			statement: "Every intermediate run projects to an execution of each thread, with the same final registers.",
			source:    correspondenceLecture,
			budget:    budget{programs: 100, size: 5},
		})
	}
	return all
}

func consistentUnder(m *MemoryModel) enumeration {
	return func(ctx context.Context, p *program.Program, o program.Options, visit func(*graph.Execution) bool) error {
		return Executions(ctx, m.Axioms, p, o, visit)
	}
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

// prefixesReached grows each prefix of x by each event that order lets come next.
func prefixesReached(m *MemoryModel, order Rel) inspection {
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
		grow = func(state *graph.Graph) bool {
			for a, ev := range x.Events {
				if !mayComeNext(a) || ctx.Err() != nil {
					continue
				}
				in[a] = true
				want := string(restrict(&x.Graph, in).AppendKey(nil))
				next := m.Graphs.Step(state, ev.Thread, ev.Label)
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
		if !grow(m.Graphs.Init(x.Program)) {
			return "no step leads to one of the prefixes"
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
func projection(name string, m *MemoryModel) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		candidates := lts.Seen{}
		err := Candidates(ctx, p, o, func(x *graph.Execution) bool {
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
