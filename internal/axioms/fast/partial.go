package fast

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
	"github.com/lockstep-mm/lockstep/program"
)

// partial is the builder's graph. Each thread has room for its longest path,
// so an event keeps its number while others come and go.
type partial struct {
	events      []graph.Event
	first, next []int      // of each thread: the number of its first event, and of the one to come
	mo          [][]int    // for each location, its writes in order
	arrival     []int      // of a write: how many its location had before it came
	accesses    bitrel.Rel // from each initial write to the other events of its location
	hb          *columns   // nil if hb is no more than po

	precedent

	coherent, readRead bool // as in implied.Facts

	// The graph as the checker and the visitor see it.
	execution  graph.Execution
	compact    []graph.Event // the events without the gaps
	shift      []int         // of each thread: the gaps before it
	relabelled bool          // whether, since takeChanges was called, more than values and edges changed
	loaded     []int         // next, at that call
}

// maxRoomInMO is the most writes of a location that init makes room for. Beyond it, mo grows by itself.
const maxRoomInMO = 8

// init makes g the graph of the initial writes. To keep the run of a small
// program cheap, it carves its slices from a few blocks.
func (g *partial) init(j *job) {
	locations, threads := len(j.program.Locations), len(j.codes)
	events, writes, registers := locations, 1, 0
	for i, code := range j.codes {
		ahead := &j.ahead[i][code.Entry]
		events += ahead.MaxEvents
		writes += ahead.MaxWrites
		registers += len(j.program.Threads[i].Registers)
	}
	room := min(writes, maxRoomInMO)
	ints := make([]int, 4*threads+events+locations*room)
	g.first = carve(&ints, threads)
	g.next = carve(&ints, threads)
	g.shift = carve(&ints, threads)
	g.loaded = carve(&ints, threads)
	g.arrival = carve(&ints, events)

	g.execution = graph.Execution{Graph: *graph.New(j.program), Stores: make([][]program.Value, threads)}
	g.events = zeros(g.events, events)
	copy(g.events, g.execution.Events)
	g.mo = zeros(g.mo, locations)
	for x := range g.mo {
		g.mo[x] = append(carve(&ints, room)[:0], x) // event x is the initial write of x
	}

	values := make([]program.Value, registers)
	e := locations
	for i := range threads {
		g.first[i], g.next[i] = e, e
		g.execution.Stores[i] = carve(&values, len(j.program.Threads[i].Registers))
		e += j.ahead[i][j.codes[i].Entry].MaxEvents
	}
	g.coherent, g.readRead = j.facts.Coherent, j.facts.ReadRead
	g.precedent = precedent{extensible: j.plan.Extensible}
	g.relabelled = true
	if j.plan.HB != nil {
		g.accesses.Reset(events)
		g.hb = newColumns(g, j.plan.HB)
	}
}

// carve cuts n elements off a block.
func carve[T any](block *[]T, n int) []T {
	part := (*block)[:n:n]
	*block = (*block)[n:]
	return part
}

// staleDeps returns the dependencies of the last event to have had the number
// that a thread's next one will get. They are often the same again.
func (g *partial) staleDeps(thread int) *graph.Deps { return g.events[g.next[thread]].Deps }

// add appends an event to a thread. A write has no place in mo yet.
func (g *partial) add(thread int, l program.Label, from int, deps *graph.Deps, computes bool) int {
	e := g.next[thread]
	g.next[thread]++
	ev := &g.events[e]
	if ev.Kind != l.Kind || ev.Mode != l.Mode || ev.Failed != l.Failed || ev.Tag != l.Tag ||
		ev.Loc != l.Loc || ev.Deps != deps || ev.Computes != computes {
		g.relabelled = true
		ev.Deps, ev.Computes = deps, computes
	}
	ev.Thread = thread
	ev.Label = l
	ev.From = from
	ev.Timestamp, ev.Place = graph.None, graph.None
	g.compare(e)
	if g.hb != nil {
		if l.Kind != program.Fence {
			g.accesses.Add(int(l.Loc), e)
		}
		g.hb.add(e)
	}
	return e
}

// remove undoes add.
func (g *partial) remove(e int) {
	ev := &g.events[e]
	g.next[ev.Thread]--
	g.doubtLast()
	g.size--
	if g.hb != nil && ev.Kind != program.Fence {
		g.accesses.Row(int(ev.Loc))[e>>6] &^= 1 << (e & 63)
	}
}

// insert gives write e a timestamp, and moves the later writes up.
func (g *partial) insert(e, timestamp int) {
	ev := &g.events[e]
	last := len(g.mo[ev.Loc])
	g.arrival[e] = last
	ev.Timestamp = last
	g.mo[ev.Loc] = append(g.mo[ev.Loc], e)
	for ev.Timestamp > timestamp {
		g.lower(e)
	}
}

// lower swaps e, the event that was added last, with the write before it.
func (g *partial) lower(e int) {
	ev := &g.events[e]
	mo, t := g.mo[ev.Loc], ev.Timestamp
	g.doubtLast()
	other := mo[t-1]
	mo[t-1], mo[t] = e, other
	ev.Timestamp, g.events[other].Timestamp = t-1, t
}

// withdraw undoes insert.
func (g *partial) withdraw(e int) {
	ev := &g.events[e]
	mo := g.mo[ev.Loc]
	for t := ev.Timestamp; t+1 < len(mo); t++ {
		mo[t] = mo[t+1]
		g.events[mo[t]].Timestamp = t
	}
	g.mo[ev.Loc] = mo[:len(mo)-1]
}

// precedesUpdate reports whether the write after w is an update that atomicity keeps there.
func (g *partial) precedesUpdate(w int) bool {
	ev := &g.events[w]
	mo := g.mo[ev.Loc]
	return g.coherent && ev.Timestamp+1 < len(mo) && g.events[mo[ev.Timestamp+1]].Kind == program.Update
}

// floor is the greatest timestamp of x that a thread has seen: before its last event
// e, or so far if e is None. The thread may read that write, and write after it.
func (g *partial) floor(thread, e int, x program.Loc) int {
	if !g.coherent {
		return 0
	}
	if g.hb != nil {
		return g.floorAlongHB(thread, e, x)
	}
	floor, end, reading := 0, g.next[thread], true
	if e != graph.None {
		end, reading = e, g.events[e].Reads()
	}
	for a := end - 1; a >= g.first[thread]; a-- {
		ev := &g.events[a]
		if ev.Loc != x || ev.Kind == program.Fence {
			continue
		}
		if g.readRead { // the last access has seen the most
			floor = max(floor, g.seen(ev))
			break
		}
		if !reading || ev.Writes() {
			floor = max(floor, g.seen(ev))
		}
	}
	return floor
}

// floorAlongHB is floor if there is an hb, which contains po. An access has seen as much
// as any that happens before it, so those need not be looked at.
func (g *partial) floorAlongHB(thread, e int, x program.Loc) (floor int) {
	last := g.next[thread] - 1
	if last < g.first[thread] {
		return 0
	}
	if ev := &g.events[last]; e == graph.None && ev.Loc == x && ev.Kind != program.Fence {
		return g.seen(ev)
	}
	accesses := g.accesses.Row(int(x))
	for i, word := range g.hb.before(last) {
		for word &= accesses[i]; word != 0; {
			a := highest(i, word)
			floor = max(floor, g.seen(&g.events[a]))
			word &^= single(a, i) | g.hb.before(a)[i]
		}
	}
	return floor
}

// seen is the timestamp that an access writes, or else reads.
func (g *partial) seen(ev *graph.Event) int {
	if ev.Kind == program.Read {
		return g.events[ev.From].Timestamp
	}
	return ev.Timestamp
}

// layOut returns the graph as the reference enumerator would have it: with no
// gaps between the threads.
func (g *partial) layOut() *graph.Graph {
	end, gaps := len(g.mo), 0
	for i, first := range g.first {
		gaps += first - end
		g.shift[i] = gaps
		end = g.next[i]
	}
	if gaps == 0 {
		g.execution.Events = g.events[:end]
		return &g.execution.Graph
	}
	g.compact = append(slices.Grow(g.compact[:0], len(g.events)), g.events[:len(g.mo)]...)
	for i, first := range g.first {
		g.compact = append(g.compact, g.events[first:g.next[i]]...)
	}
	for e := range g.compact {
		if from := &g.compact[e].From; *from >= len(g.mo) {
			*from -= g.shift[g.events[*from].Thread]
		}
	}
	g.execution.Events = g.compact
	return &g.execution.Graph
}

// takeChanges returns the first stage in which the graph differs from that at the last call.
func (g *partial) takeChanges() algebra.Stage {
	if !g.relabelled && slices.Equal(g.next, g.loaded) {
		return algebra.StageRF
	}
	g.relabelled = false
	copy(g.loaded, g.next)
	return algebra.StageLabels
}
