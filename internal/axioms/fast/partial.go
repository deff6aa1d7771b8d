package fast

import (
	"math/bits"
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
	hb          *columns   // nil if it is po

	coherent, readRead bool // as in implied.Facts

	execution  graph.Execution
	compact    []graph.Event // the events without the gaps
	shift      []int         // of each thread: the gaps before it
	relabelled bool          // whether, since changes was called, more than values and edges changed
	loaded     []int         // next, at that call
}

func (g *partial) init(j *job) {
	locations, n := len(j.program.Locations), len(j.codes)
	size, writes, registers := locations, 1, 0
	for i, code := range j.codes {
		ahead := &j.ahead[i][code.Entry]
		size, writes, registers = size+ahead.MaxEvents, writes+ahead.MaxWrites, registers+len(j.program.Threads[i].Registers)
	}
	room := min(writes, 8) // a location's mo grows by itself beyond this
	ints, values := make([]int, 4*n+size+locations*room), make([]program.Value, registers)
	g.first, g.next, g.shift, g.loaded, g.arrival = carve(&ints, n), carve(&ints, n), carve(&ints, n), carve(&ints, n), carve(&ints, size)

	g.execution = graph.Execution{Graph: *graph.New(j.program), Stores: make([][]program.Value, n)}
	g.events, g.mo = make([]graph.Event, size), make([][]int, locations)
	copy(g.events, g.execution.Events)
	for x := range g.mo {
		g.mo[x] = append(carve(&ints, room)[:0], x)
	}
	for i, e := 0, locations; i < n; i++ {
		g.first[i], g.next[i], g.execution.Stores[i] = e, e, carve(&values, len(j.program.Threads[i].Registers))
		e += j.ahead[i][j.codes[i].Entry].MaxEvents
	}
	g.coherent, g.readRead, g.relabelled = j.facts.Coherent, j.facts.ReadRead, true
	if j.plan.HB != nil {
		g.accesses.Reset(size)
		g.hb = newColumns(g, j.plan.HB)
	}
}

// carve cuts n elements off a block.
func carve[T any](block *[]T, n int) []T {
	part := (*block)[:n:n]
	*block = (*block)[n:]
	return part
}

// add appends an event to a thread. A write has no place in mo yet.
func (g *partial) add(thread int, l program.Label, from int, deps *graph.Deps) int {
	e := g.next[thread]
	g.next[thread]++
	ev := &g.events[e]
	if ev.Kind != l.Kind || ev.Mode != l.Mode || ev.Failed != l.Failed || ev.Loc != l.Loc || ev.Deps != deps {
		g.relabelled, ev.Deps = true, deps
	}
	ev.Thread, ev.Label, ev.From, ev.Timestamp, ev.Place = thread, l, from, graph.None, graph.None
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
	if g.next[ev.Thread]--; g.hb != nil && ev.Kind != program.Fence {
		g.accesses.Row(int(ev.Loc))[e>>6] &^= 1 << (e & 63)
	}
}

// insert gives write e a timestamp, and moves the later writes up.
func (g *partial) insert(e, timestamp int) {
	ev := &g.events[e]
	g.arrival[e], ev.Timestamp = len(g.mo[ev.Loc]), len(g.mo[ev.Loc])
	for g.mo[ev.Loc] = append(g.mo[ev.Loc], e); ev.Timestamp > timestamp; {
		g.lower(e)
	}
}

// lower swaps e with the write before it.
func (g *partial) lower(e int) {
	ev := &g.events[e]
	mo, t := g.mo[ev.Loc], ev.Timestamp
	mo[t-1], mo[t] = e, mo[t-1]
	ev.Timestamp, g.events[mo[t]].Timestamp = t-1, t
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

// updated reports whether the write after w is an update, which atomicity keeps there.
func (g *partial) updated(w int) bool {
	ev := &g.events[w]
	mo := g.mo[ev.Loc]
	return g.coherent && ev.Timestamp+1 < len(mo) && g.events[mo[ev.Timestamp+1]].Kind == program.Update
}

// floor is the greatest timestamp of x that a thread has seen: before its event
// e, or so far if e is None. The thread may read that write, and write after it.
func (g *partial) floor(thread, e int, x program.Loc) int {
	if !g.coherent {
		return 0
	}
	floor, end := 0, g.next[thread]
	if e != graph.None {
		end = e
	}
	reading := e == graph.None || g.events[e].Reads()
	for a := end - 1; a >= g.first[thread]; a-- {
		if ev := &g.events[a]; ev.Loc == x && ev.Kind != program.Fence && (g.readRead || !reading || ev.Writes()) {
			if floor = max(floor, g.seen(ev)); g.readRead {
				break
			}
		}
	}
	if last := g.next[thread] - 1; g.hb != nil && last >= g.first[thread] {
		here := g.accesses.Row(int(x))
		for i, word := range g.hb.before(last) {
			for word &= here[i]; word != 0; word &= word - 1 {
				floor = max(floor, g.seen(&g.events[i<<6+bits.TrailingZeros64(word)]))
			}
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

// layOut returns the graph as the reference enumerator would have it.
func (g *partial) layOut() *graph.Graph {
	end, gaps := len(g.mo), 0
	for i, first := range g.first {
		gaps += first - end
		g.shift[i], end = gaps, g.next[i]
	}
	if g.execution.Events = g.events[:end]; gaps == 0 {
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

// changes returns the first stage in which the graph differs from that at the last call.
func (g *partial) changes() algebra.Stage {
	if !g.relabelled && slices.Equal(g.next, g.loaded) {
		return algebra.StageRF
	}
	g.relabelled = false
	copy(g.loaded, g.next)
	return algebra.StageLabels
}
