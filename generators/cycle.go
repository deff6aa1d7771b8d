package generators

import (
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// A program has a behaviour that SC lacks only if po ∪ rf ∪ mo ∪ rb has a
// cycle. As in diy7 (Alglave et al., Fences in Weak Memory Models), the cycle
// comes first and the program is read off it. Outcomes hold the final memory,
// so no thread is needed to observe mo.

// An edge leads from one access of a cycle to the next.
type edge uint8

const (
	po     edge = iota // to another location
	poLoc              // to the same location
	fenced             // to another location, over a fence
	rf                 // this edge and those below lead to another thread
	mo
	rb
)

func (e edge) external() bool        { return e >= rf }
func (e edge) changesLocation() bool { return e == po || e == fenced }

// ends holds the kinds of access that an edge between threads joins.
var ends = [...]struct{ from, to program.Kind }{
	rf: {program.Write, program.Read},
	mo: {program.Write, program.Write},
	rb: {program.Read, program.Write},
}

// A plan says what mainly keeps the accesses of a cycle in order. Edges and modes
// are drawn to suit it: a dependency between SC accesses, say, would show nothing.
type plan uint8

const (
	byAnything plan = iota
	byModes
	byFences
	byDependencies
	byCausality
)

// fencePercent is, for each plan, how often a fence stands between two accesses.
var fencePercent = [...]int{byAnything: 25, byModes: 5, byFences: 80, byDependencies: 20, byCausality: 75}

func (d *draft) drawPlan(n int) plan {
	return plan(pick.Weighted(d.Rand, []int{
		byAnything: 30,
		byModes:    when(len(d.Reads) > 1 || len(d.Writes) > 1, 20+when(d.hasSCAccesses(), 25)),
		// Without fences, a long cycle seldom shows more than a short one.
		byFences:       when(d.has(program.Fence) && n > 3, 25+when(n > 6, 45)),
		byDependencies: when(d.Dependencies || d.Branches, 12+when(d.hasBarriers(), 30)),
		byCausality:    when(d.Branches && n > 3 && n <= 12, 3+when(d.hasNonAtomics(), 3)),
	}))
}

// cycle lays out a cycle and mutates it, to n events in all.
func (d *draft) cycle(n int) {
	d.plan = d.drawPlan(n)
	if d.plan == byCausality {
		d.causality(n)
		return
	}
	extra := pick.Weighted(d.Rand, []int{0: 70, 1: when(n > 2, 22), 2: when(n > 4, 10), 3: when(n > 8, 10)})
	d.layOut(d.edges(n - extra))
	for range extra {
		d.grow()
	}
	if len(d.locs) > 2 && d.chance(8) {
		d.mergeLocations()
	}
	d.promoteToUpdates(d.drawUpdatePercent())
	d.assignModes()
	d.assignValues(8)
	d.assignDependencies(8 + when(d.plan == byDependencies, 92))
	if d.chance(10) {
		d.decorate()
	}
}

// drawUpdatePercent returns the share of a cycle's accesses that become updates.
func (d *draft) drawUpdatePercent() int {
	const none, few, half = 0, 1, 2
	switch pick.Weighted(d.Rand, []int{none: 60, few: 30, half: 10}) {
	case few:
		return 20
	case half:
		return 50
	}
	return 0
}

// edges returns a cycle through n events. Its last edge is between threads.
// Most threads get two accesses, as in Shasha and Snir's critical cycles.
// Beyond twelve events they get longer, since each thread multiplies a machine's states.
func (d *draft) edges(n int) []edge {
	fences := when(d.has(program.Fence), fencePercent[d.plan])
	long := 20 * max(n-12, 0)
	var cycle []edge
	for left := n; left > 0; {
		room := left // for the events of this thread
		if left == n && n > 1 {
			room-- // leave one for a second thread
		}
		accesses := pick.Weighted(d.Rand, []int{
			1: 14 + when(d.plan == byModes, 10),
			2: when(room > 1, 70),
			3: when(room > 2, 14+long),
			4: when(room > 3, 2+2*long),
		})
		room -= accesses
		left -= accesses
		for range accesses - 1 {
			switch {
			case room > 0 && d.chance(fences):
				cycle = append(cycle, fenced)
				room--
				left--
			case d.chance(12 + when(d.plan == byModes, 10) + when(accesses > 2, 28)):
				cycle = append(cycle, poLoc)
			default:
				cycle = append(cycle, po)
			}
		}
		cycle = append(cycle, rf) // stands for any external edge
	}
	for {
		d.redrawExternalEdges(cycle)
		if d.mayJoin(cycle[len(cycle)-1], cycle[0]) {
			return cycle
		}
	}
}

// redrawExternalEdges draws each edge between threads anew, so that it may be
// joined to the one before. The first edge may not suit the last.
func (d *draft) redrawExternalEdges(cycle []edge) {
	for i, e := range cycle {
		if !e.external() {
			continue
		}
		cycle[i] = d.drawExternalEdge()
		for i > 0 && !d.mayJoin(cycle[i-1], cycle[i]) {
			cycle[i] = d.drawExternalEdge()
		}
	}
}

func (d *draft) drawExternalEdge() edge {
	// A dependency starts at a read, and rf is the edge that leads to one.
	return edge(pick.Weighted(d.Rand, []int{rf: 1 + when(d.plan == byDependencies, 5), mo: 1, rb: 1}))
}

// mayJoin reports whether one access may end the edge in and start the edge out.
// If only an update can do both, the answer is left to chance.
func (d *draft) mayJoin(in, out edge) bool {
	if !needUpdate(in, out) {
		return true
	}
	return d.has(program.Update) && d.chance(45)
}

// needUpdate reports whether the access between two edges must both read and write.
func needUpdate(in, out edge) bool {
	return in.external() && out.external() && ends[in].to != ends[out].from
}

// layOut turns a cycle into threads. Each change of location goes to a new
// one, and the last goes back to the first.
func (d *draft) layOut(cycle []edge) {
	changes := 0
	for _, e := range cycle {
		if e.changesLocation() {
			changes++
		}
	}
	for range max(changes, 1) {
		d.newLoc()
	}
	var t *thread
	x := 0
	in := cycle[len(cycle)-1]
	for _, out := range cycle {
		if in.external() {
			t = d.newThread(make([]program.Stmt, 0, 3)...)
		}
		t.body = append(t.body, d.access(d.kindBetween(in, out), program.Loc(x)))
		if out == fenced {
			t.body = append(t.body, program.Stmt{Command: program.Barrier})
		}
		if out.changesLocation() {
			x = (x + 1) % len(d.locs)
		}
		in = out
	}
}

// kindBetween returns the kind of the access between two edges.
func (d *draft) kindBetween(in, out edge) program.Kind {
	switch {
	case needUpdate(in, out):
		return program.Update
	case in.external():
		return ends[in].to
	case out.external():
		return ends[out].from
	}
	return pick.OneOf(d.Rand, program.Read, program.Write)
}

// grow adds one event beside the cycle.
func (d *draft) grow() {
	t, i := d.chooseStmt(isOrdinaryAccess)
	if t == nil {
		return
	}
	const (
		sameAccess = iota
		sameLocation
		otherThread // the same location, from a thread of its own
		anyLocation // perhaps one that nothing else uses
		fence
	)
	weights := []int{
		sameAccess: 3, sameLocation: 2, otherThread: 3, anyLocation: 1, fence: when(d.has(program.Fence), 2),
	}
	s := t.body[i]
	kind := pick.OneOf(d.Rand, program.Read, program.Write, program.Write, program.Update)
	switch pick.Weighted(d.Rand, weights) {
	case sameAccess:
		t.insert(i, s)
	case sameLocation:
		t.insert(i+d.IntN(2), d.access(kind, s.Loc))
	case otherThread:
		d.newThread(d.access(kind, s.Loc))
	case anyLocation:
		x := program.Loc(d.IntN(len(d.locs) + 1))
		if int(x) == len(d.locs) {
			d.newLoc()
		}
		t.insert(max(i, 1), d.access(kind, x))
	case fence:
		t.insert(max(i, 1), program.Stmt{Command: program.Barrier})
	}
}

// mergeLocations moves the accesses of the last location to another.
func (d *draft) mergeLocations() {
	from, to := program.Loc(len(d.locs)-1), program.Loc(d.IntN(len(d.locs)-1))
	d.eachStmt(func(_ *thread, s *program.Stmt) {
		if s.Loc == from {
			s.Loc = to
		}
	})
}
