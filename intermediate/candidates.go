package intermediate

// The graphs that a step could lead to, before the guard is asked. Each is built
// in the caller's graph h, which is good only until try returns.

import (
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// A trial is called on each candidate, with the first stage in which it may differ from the one before.
type trial func(changed algebra.Stage)

// candidates makes h each graph that the step could lead to from g, and calls try.
func (s *Semantics) candidates(g *graph.Graph, step program.Step, d program.Dependencies, h *graph.Graph, try trial) {
	h.Program = g.Program
	if step.Kind == program.Silent {
		s.place(g, step.Thread, h, try)
	} else {
		s.add(g, step, d, h, try)
	}
}

// add is Add(G, a) of Lahav and Vafeiadis, "Correspondence between operational
// and declarative concurrency semantics": the new event a comes last in its
// thread, and reads from any write of its value.
func (s *Semantics) add(g *graph.Graph, step program.Step, d program.Dependencies, h *graph.Graph, try trial) {
	start, a := g.Thread(step.Thread)
	h.Events = append(h.Events[:0], g.Events[:a]...)
	h.Events = append(h.Events, graph.NewEvent(step))
	h.Events = append(h.Events, g.Events[a:]...)
	if last := len(d.Data) - 1; last >= 0 && d.Data[last] == a-start { // so a thread marks a fetch-and-op
		h.Events[a].Computes = true
		d.Data = append([]int(nil), d.Data[:last]...)
	}
	if len(d.Data)+len(d.Addr)+len(d.Ctrl) > 0 {
		h.Events[a].Deps = new(graph.Deps(d))
	}
	for e := range h.Events {
		if h.Events[e].From >= a { // a write that has moved up to make room
			h.Events[e].From++
		}
	}

	deferred := s.Deferred && step.Kind == program.Write
	if s.orders(step.Label) {
		if deferred {
			holdLast(h, a)
		} else {
			holdAfterPlaced(h, a)
		}
	}

	changed := algebra.StageLabels
	chooseMO := func() {
		if step.Writes() && !deferred {
			s.extendMO(h, a, changed, try)
		} else {
			try(changed)
		}
		changed = algebra.StageRF
	}
	if !step.Reads() {
		chooseMO()
		return
	}
	for w := range h.Events {
		if ev := &h.Events[w]; w != a && ev.Writes() && ev.Loc == step.Loc && ev.ValW == step.ValR {
			h.Events[a].From = w
			chooseMO()
		}
	}
}

// place gives any one unplaced write of thread i its place.
func (s *Semantics) place(g *graph.Graph, i int, h *graph.Graph, try trial) {
	start, end := g.Thread(i)
	for w := start; w < end; w++ {
		if !unplaced(&g.Events[w]) {
			continue
		}
		h.Events = append(h.Events[:0], g.Events...)
		if h.Events[w].Place != graph.None {
			holdAfterPlaced(h, w)
		}
		s.extendMO(h, w, algebra.StageLabels, try)
	}
}

// holdLast puts the new event a at the end of the held order.
func holdLast(h *graph.Graph, a int) {
	held := 0
	for e := range h.Events {
		if h.Events[e].Place != graph.None {
			held++
		}
	}
	h.Events[a].Place = held
}

// holdAfterPlaced puts a in the held order after the placed events and before
// the unplaced writes. It may be new, or one of those writes.
func holdAfterPlaced(h *graph.Graph, a int) {
	place := 0
	for e := range h.Events {
		if ev := &h.Events[e]; e != a && ev.Place != graph.None && !unplaced(ev) {
			place++
		}
	}
	old := h.Events[a].Place
	for e := range h.Events {
		if ev := &h.Events[e]; ev.Place >= place && (old == graph.None || ev.Place < old) {
			ev.Place++
		}
	}
	h.Events[a].Place = place
}

// extendMO tries the write w last in mo and then, unless writes go last, in each
// earlier position after the initial write. It leaves h as it found it.
func (s *Semantics) extendMO(h *graph.Graph, w int, changed algebra.Stage, try trial) {
	write := &h.Events[w]
	t := 0
	for e := range h.Events {
		if ev := &h.Events[e]; ev.Loc == write.Loc && ev.Timestamp != graph.None {
			t++
		}
	}
	write.Timestamp = t
	try(changed)
	for !s.WritesLast && t > 1 {
		t--
		shift(h, write.Loc, t, t+1, +1) // the write below w goes above it
		write.Timestamp = t
		try(algebra.StageMO)
	}
	write.Timestamp = graph.None
	shift(h, write.Loc, t+1, len(h.Events), -1)
}

// shift adds by to each timestamp t of x with lo ≤ t < hi.
func shift(h *graph.Graph, x program.Loc, lo, hi, by int) {
	for e := range h.Events {
		if ev := &h.Events[e]; ev.Loc == x && lo <= ev.Timestamp && ev.Timestamp < hi {
			ev.Timestamp += by
		}
	}
}
