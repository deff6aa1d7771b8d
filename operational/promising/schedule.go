package promising

// Which threads a search for outcomes lets move. Every run to a final state can be
// reordered to begin with one of their steps, as docs/internals/promising.md argues.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/internal/tweak"
	"github.com/lockstep-mm/lockstep/program"
)

// schedule returns the threads whose steps from c are to be tried, and whether
// their promise steps are among them.
func (s *search) schedule(c *configuration) (movers []local, promise bool) {
	if c.mover != nobody {
		return c.locals[c.mover : c.mover+1], !s.NoPromises
	}
	for i := range c.locals {
		if l := &c.locals[i]; l.promises == 0 && s.commutes(l) {
			return c.locals[i : i+1], false
		}
	}
	if !s.reorders(c) {
		return c.locals, !s.NoPromises
	}
	for i := range c.locals {
		if s.mustFulfil(c.thread(i)) {
			return c.locals[i : i+1], false
		}
	}
	group := s.smallestClosedGroup(c)
	if !s.NoPromises && s.needsPromises(group) {
		return group, true
	}
	for i := range group {
		if s.awaitsNothing(&group[i], group) {
			return group[i : i+1], false
		}
	}
	return group, false
}

// reorders reports whether the reductions of this file apply in c. Their arguments
// rest on the paper's rules, on its certification, and on exact promises.
func (s *search) reorders(c *configuration) bool {
	if !s.prunes || s.Rules != standard || s.tweak == tweak.Unscheduled {
		return false
	}
	return s.NoPromises || s.Certify == EachMachineStep && s.promisesExactly(c)
}

// promisesExactly reports whether no promise that is open in c, or is made later, can be
// told from the message that its write would add unpromised.
func (s *search) promisesExactly(c *configuration) bool {
	if s.inexact == 0 || s.tweak == tweak.ScheduleInexact {
		return true
	}
	for i := range c.locals {
		if s.ahead(&c.locals[i]).inexact(s.released) != 0 {
			return false
		}
		for x := range c.thread(i).promised {
			if s.inexact.Has(x) {
				return false
			}
		}
	}
	return true
}

// smallestClosedGroup returns threads, one of them running, that no thread outside
// can affect. They can finish before any other moves.
func (s *search) smallestClosedGroup(c *configuration) []local {
	smallest := c.locals
	for i := range c.locals {
		if c.locals[i].state.Status != program.Running {
			continue
		}
		if ids := s.closure(c, i); len(ids) < len(smallest) {
			slices.Sort(ids)
			smallest = make([]local, len(ids))
			for n, id := range ids {
				smallest[n] = c.locals[id]
			}
		}
	}
	return smallest
}

// closure lists a thread, those that may affect it, those that may affect them, and so on.
func (s *search) closure(c *configuration, first int) []int {
	ids := append(make([]int, 0, len(c.locals)), first)
	for n := 0; n < len(ids); n++ {
		for i := range c.locals {
			if !slices.Contains(ids, i) && s.mayAffect(c.thread(i), &c.locals[ids[n]]) {
				ids = append(ids, i)
			}
		}
	}
	return ids
}

// mayAffect reports whether l might lose an outcome by finishing before t moves again.
func (s *search) mayAffect(t thread, l *local) bool {
	from, to := s.ahead(&t.local), s.ahead(l)
	if from.SCFence && to.SCFence && s.tweak != tweak.GroupAcrossFences {
		return true
	}
	return from.Writes&to.Reads != 0 && s.news(t)&to.Reads != 0
}

// news returns the locations at which t may still change what another thread can read.
// A write that is promised changes nothing.
func (s *search) news(t thread) threads.Locs {
	a := s.ahead(&t.local)
	var promised threads.Locs
	for x := range t.promised {
		promised = promised.With(x)
	}
	return a.Writes&^promised | a.rewritten
}

// needsPromises reports whether a closed group may have an outcome that it lacks if
// none of its threads promises from now on.
func (s *search) needsPromises(group []local) bool {
	fencing := 0
	for _, l := range group {
		if l.promises > 0 {
			return true
		}
		if s.ahead(&l).SCFence && s.tweak != tweak.NoCycleThroughFences {
			fencing++
		}
	}
	return fencing > 1 || s.mayBufferLoads(group)
}

// mayBufferLoads reports whether the code ahead of the group allows a cycle of program
// order and reads-from. Coherence rules out one that keeps to a single location.
func (s *search) mayBufferLoads(group []local) bool {
	if len(s.program.Locations) > maxLocs {
		return true
	}
	// There is an edge from x to y if a thread may read x from another, and then write y for another.
	next := make([]threads.Locs, len(s.program.Locations))
	for _, l := range group {
		read, written := s.accessesBesides(group, l.id)
		for x, later := range s.ahead(&l).writesAfter {
			if x := program.Loc(x); written.Has(x) {
				next[x] |= later & read &^ only(x)
			}
		}
	}
	return cyclic(next)
}

// cyclic reports whether the graph with an edge from each x to next[x] has a cycle.
// It overwrites next.
func cyclic(next []threads.Locs) bool {
	for via := range program.Loc(len(next)) {
		if next[via].Has(via) {
			return true
		}
		for x := range next {
			if next[x].Has(via) {
				next[x] |= next[via]
			}
		}
	}
	return false
}

// awaitsNothing reports whether the next step of l can come first in a closed group
// that makes no promises: no other thread can add a message that it might read.
func (s *search) awaitsNothing(l *local, group []local) bool {
	if l.state.Status != program.Running || !l.state.Accesses() {
		return false
	}
	_, written := s.accessesBesides(group, l.id)
	return !l.state.Reads() || !written.Has(l.state.At) || s.tweak == tweak.ReadAtOnce
}

// writesLast reports whether the next step of t is the only one that could fulfil a promise to x.
func (s *search) writesLast(t thread, x program.Loc) bool {
	if !t.state.Live() || !t.state.Writes() || t.state.At != x {
		return false
	}
	return !s.ahead(&t.local).rewritten.Has(x) || s.tweak == tweak.FulfilAtOnce
}

// mustFulfil reports whether t has only one way to go on, which is to fulfil a promise.
// An update has no choice of what to read, since its exact promise is glued.
func (s *search) mustFulfil(t thread) bool {
	for x := range t.promised {
		if s.writesLast(t, x) {
			return true
		}
	}
	return false
}
