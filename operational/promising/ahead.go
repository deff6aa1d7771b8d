package promising

import (
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// ahead is what a thread may still do from one instruction on. If it may be cut,
// that includes what it might do beyond the cut, but for the counts, which stop there.
type ahead struct {
	threads.Ahead
	plainStores       threads.Locs // written by a plain store
	atomicStores      threads.Locs // written by an atomic store that can fulfil a promise
	fulfillingUpdates threads.Locs // written by an update that can fulfil a promise
	released          threads.Locs // written by a release, or after a release fence
	rewritten         threads.Locs // written twice on one path
	fences            bool         // whether it may run a fence
	cut               bool         // whether it may reach the loop bound

	writesAfter []threads.Locs // by location, what it may write after a read of that location
}

// maxLocs is how many locations a [threads.Locs] can tell apart.
const maxLocs = 64

// only is the set of x alone.
func only(x program.Loc) threads.Locs { return threads.Locs(0).With(x) }

// stores are the locations at which a store may fulfil a promise.
func (a *ahead) stores() threads.Locs { return a.plainStores | a.atomicStores }

// inexact are the locations at which a promise may be made for one kind of write and
// fulfilled by another, which would have left a gap below it or released less.
// released are the locations whose messages may release a view of another.
func (a *ahead) inexact(released threads.Locs) threads.Locs {
	return a.Updates&a.stores() | a.plainStores&a.atomicStores&released
}

// lookAhead returns the ahead of each instruction of code, which is body unrolled.
func lookAhead(code *program.Code, body []program.Stmt, locations int, r *Rules) []ahead {
	all := make([]ahead, len(code.Instrs))
	for pc, base := range threads.LookAhead(code) {
		a := &all[pc]
		a.writesAfter = make([]threads.Locs, min(locations, maxLocs))
		switch in := code.Instrs[pc]; code.Halted(pc) {
		case program.Cut:
			a.cut = true
			for range 2 { // so that each statement comes before each
				for s := range program.Walk(body) {
					a.addStmt(s, r)
				}
			}
			if a.fences {
				a.released |= a.Writes // a later turn may write after any of them
			}
		case program.Running:
			a.add(&all[in.Next])
			a.add(&all[in.Else])
			a.addStmt(in.Stmt, r)
		}
		a.MaxWrites, a.MaxEvents = base.MaxWrites, base.MaxEvents
	}
	return all
}

// add lets a do what b may. It leaves the counts alone.
func (a *ahead) add(b *ahead) {
	a.Reads |= b.Reads
	a.Writes |= b.Writes
	a.Updates |= b.Updates
	a.plainStores |= b.plainStores
	a.atomicStores |= b.atomicStores
	a.fulfillingUpdates |= b.fulfillingUpdates
	a.released |= b.released
	a.rewritten |= b.rewritten
	for x, later := range b.writesAfter {
		a.writesAfter[x] |= later
	}
	a.fences = a.fences || b.fences
	a.SCFence = a.SCFence || b.SCFence
	a.cut = a.cut || b.cut
}

// addStmt lets a run s first. It leaves the counts alone.
func (a *ahead) addStmt(s *program.Stmt, r *Rules) {
	here := threads.LocsOf(program.Instr{Stmt: s})
	if s.Reads() {
		a.Reads |= here
		for x := range a.writesAfter {
			if here.Has(program.Loc(x)) {
				a.writesAfter[x] |= a.Writes
			}
		}
	}
	if s.Writes() {
		a.rewritten |= a.Writes & here
		a.Writes |= here
	}
	if s.Writes() && s.Mode.Releases() {
		a.released |= here
	}
	if s.Kind() == program.Fence && s.Mode.Releases() {
		a.released |= a.Writes
	}
	switch kind := s.Kind(); {
	case kind == program.Fence:
		a.fences = true
		a.SCFence = a.SCFence || s.Mode == program.SC
	case kind == program.Update:
		a.Updates |= here
		if !r.Nonsynch(s.Mode) {
			a.fulfillingUpdates |= here
		}
	case kind == program.Write && s.Mode == program.NA:
		a.plainStores |= here
	case kind == program.Write && !r.Nonsynch(s.Mode):
		a.atomicStores |= here
	}
}
