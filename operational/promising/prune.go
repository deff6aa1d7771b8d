package promising

// The steps that a search for outcomes leaves out. docs/internals/promising.md argues for
// each, and the theorem promising/pruning compares the search with [Machine.NoPruning].

import (
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/internal/tweak"
	"github.com/lockstep-mm/lockstep/program"
)

const everywhere = ^threads.Locs(0)

// others is what the other threads may still do about the messages of one.
type others struct {
	read, write threads.Locs
	notice      threads.Locs // where it can matter to another thread that a message is there
}

// othersThan sums up the threads of c other than id. Without pruning they may do anything.
func (s *search) othersThan(c *configuration, id int32) others {
	if !s.prunes {
		return others{everywhere, everywhere, everywhere}
	}
	var o others
	o.read, o.write = s.accessesBesides(c.locals, id)
	o.notice = o.read
	for i := range c.locals {
		if s.mayGuessView(c, &c.locals[i]) {
			o.notice = everywhere // a view can name only a message that is there
		}
	}
	return o
}

// accessesBesides returns what the threads of a group, other than id, may still read and write.
func (s *search) accessesBesides(group []local, id int32) (read, write threads.Locs) {
	for i := range group {
		if l := &group[i]; l.id != id {
			read |= s.ahead(l).Reads
			write |= s.ahead(l).Writes
		}
	}
	return read, write
}

// mayGuessView reports whether l may need to promise a view that nothing has released
// yet: a store certifies the promise, and an update of a later message fulfils it.
func (s *search) mayGuessView(c *configuration, l *local) bool {
	a := s.ahead(l)
	if a.Updates&a.stores()&s.contended&s.released == 0 {
		return false
	}
	read, _ := s.accessesBesides(c.locals, l.id)
	return l.promises > 0 || read&a.Writes != 0
}

// promisesNothing reports whether t needs no promise step, because no other thread
// would notice a new promise and there is no old one that it might help to certify.
func (s *search) promisesNothing(t thread, o others) bool {
	writes := s.ahead(&t.local).Writes
	if s.tweak == tweak.PruneUnreadPromises {
		return o.read&writes == 0
	}
	return t.promises == 0 && o.notice&writes == 0
}

// morePromisesMayHelp reports whether further promises might make t consistent.
// All that one can do is keep a place in memory for t, which matters only at a
// location that t both writes and reads.
func (s *search) morePromisesMayHelp(t thread) bool {
	a := s.ahead(&t.local)
	return !s.prunes || a.Reads&a.Writes != 0
}

// needlessSplit reports whether e splits a promise although the gap below it
// would have done, and no update can profit from the two being adjacent.
func (s *search) needlessSplit(e event, t thread) bool {
	splitsAboveGap := e.inserts() && e.op == opSplit && !t.mem[e.Loc][e.ts].glued
	return s.prunes && splitsAboveGap && !s.ahead(&t.local).Updates.Has(e.Loc)
}

// commutes reports whether the next step of l loses nothing by coming before
// the steps of other threads, and before any new promise of its own.
func (s *search) commutes(l *local) bool {
	if !s.prunes || !l.state.Live() || !s.NoPromises && s.Certify != EachMachineStep {
		return false
	}
	switch l.state.Kind() {
	case program.Fence:
		return l.state.Mode != program.SC
	case program.Write:
		rest := &s.aheads[l.id][l.state.Next]
		restCommutes := rest.Reads == 0 && !rest.SCFence
		return s.NoPromises || restCommutes || !(rest.Reads | rest.Writes).Has(l.state.At)
	}
	return false
}
