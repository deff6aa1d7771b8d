package mutate

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// Graph draws a complete graph of up to eight events, in every mode. It is an interleaving
// in which a few reads and writes are then moved, so that it is often consistent or nearly so.
// Some reads are wild, and some events are in the order Held.
func Graph(r *rand.Rand) *graph.Graph {
	locations, threads := 1+r.IntN(3), 1+r.IntN(4)
	g := graph.New(&program.Program{Locations: make([]program.Location, locations)})
	var order []int // the thread of each step
	for range 1 + r.IntN(8) {
		order = append(order, r.IntN(threads))
	}
	next := make([]int, threads)
	for thread := range threads {
		next[thread] = len(g.Events)
		for _, t := range order {
			if t == thread {
				g.Events = append(g.Events, drawEvent(r, thread, locations, g.Events[next[thread]:]))
			}
		}
	}

	mo := make([][]int, locations)
	for x := range mo {
		mo[x] = []int{x}
	}
	for _, thread := range order {
		e := &g.Events[next[thread]]
		if e.Reads() {
			e.From = mo[e.Loc][len(mo[e.Loc])-1]
		}
		if e.Writes() {
			mo[e.Loc] = append(mo[e.Loc], next[thread])
		}
		next[thread]++
	}
	for range r.IntN(4) {
		e := &g.Events[locations+r.IntN(len(order))]
		if writes := mo[e.Loc]; e.Reads() {
			e.From = pick.OneOf(r, writes...)
		} else if len(writes) > 2 {
			i := 1 + r.IntN(len(writes)-2)
			writes[i], writes[i+1] = writes[i+1], writes[i]
		}
	}
	for _, writes := range mo {
		for t, w := range writes {
			g.Events[w].Timestamp = t
		}
	}
	return g
}

// drawEvent draws the event that follows those before it in its thread.
func drawEvent(r *rand.Rand, thread, locations int, before []graph.Event) graph.Event {
	kind := pick.OneOf(r, program.Read, program.Read, program.Write, program.Write, program.Update, program.Fence)
	label := program.Label{Kind: kind, Mode: program.SC, Failed: kind == program.Read && r.IntN(4) == 0}
	if mode := program.Mode(r.IntN(int(program.DmbSt) + 1)); mode.Fits(kind) {
		label.Mode = mode
	} else if kind != program.Fence && r.IntN(2) == 0 {
		label.Mode = program.Rlx
	}
	if kind != program.Fence {
		label.Loc = program.Loc(r.IntN(locations))
	}
	e := graph.NewEvent(program.Step{Thread: thread, Label: label})
	if e.Reads() && r.IntN(8) == 0 {
		e.ValR = 1 // every write writes 0
	}
	if r.IntN(2) == 0 {
		e.Place = r.IntN(8)
	}
	e.Deps = new(graph.Deps)
	for k, earlier := range before {
		if !earlier.Reads() {
			continue
		}
		if slices.Contains(before[len(before)-1].Deps.Ctrl, k) || r.IntN(5) == 0 {
			e.Deps.Ctrl = append(e.Deps.Ctrl, k)
		}
		if (e.Writes() || e.Failed) && r.IntN(3) == 0 {
			e.Deps.Data = append(e.Deps.Data, k)
		}
		if kind != program.Fence && r.IntN(3) == 0 {
			e.Deps.Addr = append(e.Deps.Addr, k)
		}
	}
	return e
}
