package fast

// Under a model that is [implied.Plan.Extensible], one consistent graph vouches for many: for
// each of its prefixes, and for whatever those become by steps as under SC. So once the graph
// in which some threads end by reading old values has passed, those in which any of them reads
// the latest value instead need no check.

import "github.com/lockstep-mm/lockstep/declarative/graph"

// precedent is the last graph that passed a check, and how the builder's graph compares with it.
type precedent struct {
	extensible bool
	slots      []slot // by event; nil until a graph has passed
	size       int    // how many events the builder has added
	vouched    int    // how many of them, from the first to be added, make a graph that the precedent vouches for
}

// slot is an event's place in the precedent.
type slot struct {
	from int32 // what the precedent's event reads from, None if it is a fence, or else noMatch
	kept bool  // whether the builder's event is the precedent's, as are all before it in po ∪ rf
}

// noMatch stands for a write, or for no event. A write that has been taken back is never kept
// again, since a step as under SC may since have relied on its absence.
const noMatch = graph.None - 1

// isConsistent reports whether the precedent vouches for the whole graph.
func (p *precedent) isConsistent() bool { return p.slots != nil && p.vouched == p.size }

// passed makes the graph, which has been found consistent, the precedent.
func (g *partial) passed() {
	p := &g.precedent
	if !p.extensible {
		return
	}
	if p.slots == nil {
		p.slots = make([]slot, len(g.events))
	}
	for e := range p.slots {
		p.slots[e] = slot{from: noMatch, kept: true}
	}
	for i, first := range g.first {
		for e := first; e < g.next[i]; e++ {
			if ev := &g.events[e]; !ev.Writes() {
				p.slots[e].from = int32(ev.From)
			}
		}
	}
	p.vouched = p.size
}

// compare takes in the new event e. If it writes, it is last in mo until it is lowered.
func (g *partial) compare(e int) {
	p := &g.precedent
	if p.isConsistent() {
		ev := &g.events[e]
		// A thread that has read the same so far makes the same next event, so labels need no comparing.
		kept := !ev.Writes() && int(p.slots[e].from) == ev.From &&
			(e == g.first[ev.Thread] || p.slots[e-1].kept) &&
			(ev.From == graph.None || p.slots[ev.From].kept)
		p.slots[e].kept = kept
		if kept || ev.From == graph.None || g.events[ev.From].Timestamp == len(g.mo[ev.Loc])-1 {
			p.vouched++
		}
	}
	p.size++
}

// doubtLast notes that the event that was added last has moved down in mo, or is about to go.
func (p *precedent) doubtLast() { p.vouched = min(p.vouched, p.size-1) }

// The solver's graphs do not grow by events, so it knows nothing of one until it is checked.
func (*solver) isConsistent() bool { return false }
func (*solver) passed()            {}
