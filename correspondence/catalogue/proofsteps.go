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

func proofSteps() []Theorem {
	all := []Theorem{entry(everyGraph("proof/execution-generation", generators.Plain, Candidates, generated), cor,
		"The threads can take the events of any execution graph in po, with silent steps between, and end with its outcome.", anywhere)}
	porf := Union(PO, RF)
	fences := models.FenceOrder(porf.Plus())
	for _, c := range []struct {
		model, words string
		order        Rel
	}{
		{"sc", "any sc order", Union(porf, MO, RB)},
		{"strong-coh", "any order that respects po ∪ rf", porf},
		{"java-plain", "any order that respects po ∪ rf", porf},
		{"ra", "any order that respects po ∪ rf ∪ psc_F", Union(porf, fences)},
		{"sra", "any order that respects po ∪ rf ∪ mo ∪ psc_F", Union(porf, MO, fences)},
		{"promise-free", "any order that respects po ∪ rf ∪ psc_F", Union(porf, models.FenceOrder(models.HB))},
		{"rc11", "any order that respects po ∪ rf", porf},
	} {
		m := model(c.model)
		consistent := func(ctx context.Context, p *program.Program, o program.Options, visit func(*graph.Execution) bool) error {
			return Executions(ctx, m.Axioms, p, o, visit)
		}
		all = append(all, entry(everyGraph("proof/prefixes/"+m.Name, m.Fragment, consistent, prefixesReached(m, c.order)), cor,
			fmt.Sprintf("Every prefix of a consistent graph, taken in %s, is a reachable intermediate state.", c.words), budget(100, 6)))
	}
	for _, m := range Models() {
		if m.Graphs != nil {
			all = append(all, entry(projection(m), cor, "Every intermediate run projects to an execution of each thread, with the same final registers.", budget(100, 5)))
		}
	}
	return all
}

type enumeration func(context.Context, *program.Program, program.Options, func(*graph.Execution) bool) error

// An inspection says what is wrong with an execution, or returns "".
type inspection func(context.Context, *graph.Execution, program.Options) string

// everyGraph claims that fault finds nothing wrong with any graph of each.
func everyGraph(name string, f generators.Fragment, each enumeration, fault inspection) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (finding Finding, err error) {
		err = each(ctx, p, o, func(x *graph.Execution) bool {
			finding.NonTrivial = finding.NonTrivial || communicates(&x.Graph)
			if kind := fault(ctx, x, o); kind != "" {
				finding.Failure = &Failure{Kind: kind, Detail: kind + ", in the graph\n" + x.String()}
			}
			return finding.Failure == nil
		})
		return finding, err
	}
	return Theorem{Name: name, Fragment: f, NonTrivial: "in some graph a thread reads from another", Check: check}
}

func communicates(g *graph.Graph) bool {
	return slices.ContainsFunc(g.Events, func(ev graph.Event) bool {
		return ev.From >= len(g.Program.Locations) && g.Events[ev.From].Thread != ev.Thread
	})
}

// generated replays x on the thread subsystem. A thread's steps do not touch
// another's state, so one enumeration that respects po stands for all.
func generated(_ context.Context, x *graph.Execution, o program.Options) string {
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
		if pool[i] = t.Settled(); pool[i].Status == program.Done && !slices.Equal(pool[i].Store, x.Stores[i]) {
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
		before, seen := order.On(&x.Graph), lts.Seen{}
		in := make([]bool, len(x.Events))
		for e := range x.Program.Locations {
			in[e] = true
		}
		var grow func(state *graph.Graph) bool
		grow = func(state *graph.Graph) bool {
			for a, ev := range x.Events {
				ready := !in[a]
				for e := range in {
					ready = ready && (in[e] || !before.Has(e, a))
				}
				if !ready || ctx.Err() != nil {
					continue
				}
				in[a] = true
				want := string(restrict(&x.Graph, in).AppendKey(nil))
				next := m.Graphs.Step(state, ev.Thread, ev.Label)
				i := slices.IndexFunc(next, func(g *graph.Graph) bool { return string(g.AppendKey(nil)) == want })
				if i < 0 || seen.Add(next[i].AppendOrderedKey(nil)) && !grow(next[i]) {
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
	h, index := &graph.Graph{Program: g.Program}, make([]int, len(in))
	for e, ev := range g.Events {
		if !in[e] {
			continue
		}
		for d, other := range g.Events {
			if !in[d] && other.Writes() && other.Loc == ev.Loc && other.Timestamp < g.Events[e].Timestamp {
				ev.Timestamp--
			}
		}
		index[e], h.Events = len(h.Events), append(h.Events, ev)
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
func projection(m *MemoryModel) Theorem {
	t := everyGraph("proof/projection/"+m.Name, m.Fragment, nil, nil)
	t.Check = func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		key := func(x *graph.Execution) []byte {
			key := append(x.AppendKey(nil), byte(x.Status))
			for i := 0; i < len(x.Stores) && x.Status == program.Done; i++ {
				key = append(key, program.OutcomeOf(x.Stores[i]...)...)
			}
			return key
		}
		runs := lts.Seen{}
		if err := Candidates(ctx, p, o, func(x *graph.Execution) bool { runs.Add(key(x)); return true }); err != nil {
			return Finding{}, err
		}
		return everyGraph(t.Name, t.Fragment, m.Graphs.Executions, func(_ context.Context, x *graph.Execution, _ program.Options) string {
			if !runs.Has(key(x)) {
				return "a final state is no execution of the program"
			}
			return ""
		}).Check(ctx, p, o)
	}
	return t
}
