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
	"github.com/lockstep-mm/lockstep/program"
)

// Semantics is a storage subsystem whose state is a graph, with its mo and with
// a total order on some events, [declarative.Held]. Events carry no dependencies.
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

	// If this is still the Guard, the future of a graph does not depend on its
	// held order, so the search for outcomes may ignore that.
	forgetful *declarative.Model
}

// Init is G₀.
func (s Semantics) Init(p *program.Program) *graph.Graph {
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
func (s Semantics) Step(g *graph.Graph, i int, l program.Label) (next []*graph.Graph) {
	if l.Kind == program.Silent && !s.Deferred {
		return nil
	}
	h := scratch.Get().(*graph.Graph)
	defer scratch.Put(h)
	guard := (*algebra.Model)(s.Guard).Checker(context.Background())
	defer guard.Release()
	stage := algebra.StageLabels
	s.candidates(g, program.Step{Thread: i, Label: l}, h, func() {
		if guard.Reload(h, stage); guard.Consistent() {
			next = append(next, h.Clone())
		}
		stage = algebra.StageRF
	})
	return next
}

// scratch holds the graphs in which candidates are built.
var scratch = sync.Pool{New: func() any { return new(graph.Graph) }}

// Values returns the values that have been written to x.
func (Semantics) Values(g *graph.Graph, x program.Loc) (values []program.Value) {
	for e := range g.Events {
		if w := &g.Events[e]; w.Writes() && w.Loc == x && !slices.Contains(values, w.ValW) {
			values = append(values, w.ValW)
		}
	}
	return values
}

// Final returns the final memory, unless some write is unplaced.
func (Semantics) Final(g *graph.Graph) (memory []program.Value, ok bool) {
	for e := range g.Events {
		if unplaced(&g.Events[e]) {
			return nil, false
		}
	}
	return g.AppendMemory(nil), true
}

func (s *Semantics) orders(l program.Label) bool { return s.Ordered != nil && s.Ordered(l) }

func unplaced(ev *graph.Event) bool { return ev.Timestamp == graph.None && ev.Writes() }

// candidates makes h each graph that the step could lead to, guard aside, and calls try.
func (s *Semantics) candidates(g *graph.Graph, step program.Step, h *graph.Graph, try func()) {
	h.Program = g.Program
	if step.Kind == program.Silent {
		s.place(g, step.Thread, h, try)
	} else {
		s.add(g, step, h, try)
	}
}

// add is the lectures' Add(G, a): a comes last in its thread, and reads from
// any write of its value.
func (s *Semantics) add(g *graph.Graph, step program.Step, h *graph.Graph, try func()) {
	_, a := g.Thread(step.Thread)
	h.Events = append(append(append(h.Events[:0], g.Events[:a]...), graph.NewEvent(step)), g.Events[a:]...)
	for e := range h.Events {
		if h.Events[e].From >= a {
			h.Events[e].From++
		}
	}
	deferred := s.Deferred && step.Kind == program.Write
	if s.orders(step.Label) {
		hold(h, a, deferred)
	}
	order := func() {
		if step.Writes() && !deferred {
			s.timestamp(h, a, try)
		} else {
			try()
		}
	}
	if !step.Reads() {
		order()
		return
	}
	for w := range h.Events {
		if ev := &h.Events[w]; w != a && ev.Writes() && ev.Loc == step.Loc && ev.ValW == step.ValR {
			h.Events[a].From = w
			order()
		}
	}
}

// place gives any unplaced write of thread i its place.
func (s *Semantics) place(g *graph.Graph, i int, h *graph.Graph, try func()) {
	for w, end := g.Thread(i); w < end; w++ {
		if unplaced(&g.Events[w]) {
			h.Events = append(h.Events[:0], g.Events...)
			if h.Events[w].Place != graph.None {
				hold(h, w, false)
			}
			s.timestamp(h, w, try)
		}
	}
}

// hold puts a in the held order: after every placed event or, if it is to be
// unplaced, after every event.
func hold(h *graph.Graph, a int, last bool) {
	old, place := h.Events[a].Place, 0
	for e := range h.Events {
		if ev := &h.Events[e]; e != a && ev.Place != graph.None && (last || !unplaced(ev)) {
			place++
		}
	}
	for e := range h.Events {
		if ev := &h.Events[e]; ev.Place >= place && (old == graph.None || ev.Place < old) {
			ev.Place++
		}
	}
	h.Events[a].Place = place
}

// timestamp extends mo to w: last, and then in each earlier position but the first.
func (s *Semantics) timestamp(h *graph.Graph, w int, try func()) {
	write, t := &h.Events[w], 0
	for e := range h.Events {
		if ev := &h.Events[e]; ev.Loc == write.Loc && ev.Timestamp != graph.None {
			t++
		}
	}
	for write.Timestamp = t; ; t-- {
		if try(); s.WritesLast || t == 1 {
			break
		}
		shift(h, write.Loc, t-1, t, 1)
		write.Timestamp = t - 1
	}
	write.Timestamp = graph.None
	shift(h, write.Loc, t+1, len(h.Events), -1)
}

// shift moves the timestamps of x from lo up to, but not including, hi.
func shift(h *graph.Graph, x program.Loc, lo, hi, by int) {
	for e := range h.Events {
		if ev := &h.Events[e]; ev.Loc == x && lo <= ev.Timestamp && ev.Timestamp < hi {
			ev.Timestamp += by
		}
	}
}
