// Package intermediate builds execution graphs one event at a time. A step is
// allowed when a declarative predicate holds of the graph that it makes. Such a
// semantics is the stepping stone between a machine and a set of axioms.
package intermediate

import (
	"context"
	"slices"
	"sync"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/program"
)

// Semantics is a storage subsystem whose state is a graph, with its mo and with
// a total order on some events, [declarative.Held].
// Events carry their dependencies if the guard speaks of any.
type Semantics struct {
	// Guard must hold of each graph on the way. Its races count in final graphs.
	Guard *declarative.Model
	// Ordered, if set, says which events are in the held order. A new one goes last.
	Ordered func(program.Label) bool
	// WritesLast puts a new write last in mo, and not wherever the guard allows.
	WritesLast bool
	// Deferred adds a plain write unplaced: it has no timestamp, and comes after
	// all placed events in the held order, until a silent step places it.
	Deferred bool

	// orderBlindGuard is a guard under which two graphs that differ only in their
	// held order have the same futures. The search for outcomes then visits just
	// one of them, unless a user has replaced Guard.
	orderBlindGuard *declarative.Model
}

// mistake is what is wrong with the guard, or nil.
func (s Semantics) mistake() error {
	if s.Guard == nil {
		return contract.Breached(contract.Malformed, "the Guard of the intermediate semantics is nil")
	}
	return s.Guard.Err()
}

// Init is G₀, the graph of the initial writes.
func (s Semantics) Init(p *program.Program) *graph.Graph {
	if s.Guard == nil {
		panic(s.mistake())
	}
	g := graph.New(p)
	for x := range g.Events {
		if s.orders(g.Events[x].Label) {
			g.Events[x].Place = x
		}
	}
	return g
}

// Step returns the graphs that thread i's step l leads to from g, which is not
// changed. A silent label asks for the steps that place a write of that thread.
func (s Semantics) Step(g *graph.Graph, i int, l program.Label) []*graph.Graph {
	return s.StepAfter(g, i, l, program.Dependencies{})
}

// NeedsDependencies reports whether the guard speaks of Data, Addr or Ctrl. If not, a
// search tracks none, and calls Step.
func (s Semantics) NeedsDependencies() bool {
	return s.Guard != nil && algebra.SpeaksOfDependencies((*algebra.Model)(s.Guard))
}

// StepAfter is Step for an event that depends on d. A label does not tell a fetch-and-op
// from an exchange, so the event depends on its own read only if d says so.
func (s Semantics) StepAfter(g *graph.Graph, i int, l program.Label, d program.Dependencies) (next []*graph.Graph) {
	if l.Kind == program.Silent && !(s.Deferred && hasUnplaced(g, i)) {
		return nil
	}
	w := workshops.Get().(*workshop)
	defer workshops.Put(w)
	h := w.graph(0)
	guard := (*algebra.Model)(s.Guard).Checker(context.Background())
	defer guard.Release()
	s.candidates(g, program.Step{Thread: i, Label: l}, d, h, func(changed algebra.Stage) {
		guard.Reload(h, changed)
		if guard.Consistent() {
			next = append(next, h.Clone())
		}
	})
	return next
}

// A workshop has the graphs in which candidates are built: one for each depth of a search.
type workshop struct{ graphs []*graph.Graph }

var workshops = sync.Pool{New: func() any { return new(workshop) }}

func (w *workshop) graph(depth int) *graph.Graph {
	if depth == len(w.graphs) {
		w.graphs = append(w.graphs, new(graph.Graph))
	}
	return w.graphs[depth]
}

// Values returns the values that have been written to x.
func (Semantics) Values(g *graph.Graph, x program.Loc) []program.Value {
	return appendValues(make([]program.Value, 0, len(g.Events)-len(g.Program.Locations)+1), g, x)
}

// appendValues appends to an empty list.
func appendValues(values []program.Value, g *graph.Graph, x program.Loc) []program.Value {
	for e := range g.Events {
		if w := &g.Events[e]; w.Writes() && w.Loc == x && !slices.Contains(values, w.ValW) {
			values = append(values, w.ValW)
		}
	}
	return values
}

// Final returns the final memory, unless some write is unplaced.
func (Semantics) Final(g *graph.Graph) (memory []program.Value, ok bool) {
	if !allPlaced(g) {
		return nil, false
	}
	return g.AppendMemory(make([]program.Value, 0, len(g.Program.Locations))), true
}

func allPlaced(g *graph.Graph) bool {
	for e := range g.Events {
		if unplaced(&g.Events[e]) {
			return false
		}
	}
	return true
}

// hasUnplaced reports whether thread i has an unplaced write.
func hasUnplaced(g *graph.Graph, i int) bool {
	for e := range g.Events {
		if ev := &g.Events[e]; ev.Thread == i && unplaced(ev) {
			return true
		}
	}
	return false
}

func (s *Semantics) orders(l program.Label) bool { return s.Ordered != nil && s.Ordered(l) }

func unplaced(ev *graph.Event) bool { return ev.Timestamp == graph.None && ev.Writes() }
