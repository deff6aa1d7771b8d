package fast

// A wild read returns any value, so each multiplies the search. Under a model such as
// llvm it is consistent only if it races with a write, and the builder tries it only if it may.
//
// Whether it will race is in general not known before the search has gone on with the wild
// value, which may be what leads to the write. But most values steer no thread. For such
// a read the search below each wild value is the one below the true value, which comes first.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// steering returns, by location, whether a value that is read from it may decide which events some thread makes.
func steering(p *program.Program) []bool {
	locations := make([]bool, len(p.Locations))
	registers := make([][]bool, len(p.Threads))
	for i, t := range p.Threads {
		registers[i] = make([]bool, len(t.Registers))
		if r := slices.Index(t.Registers, program.FailedAssertion); r >= 0 && p.Has(isLoop) {
			registers[i][r] = true // it decides whether an iteration has failed
		}
	}
	for grew := true; grew; {
		grew = false
		mark := func(steers *bool) { *steers, grew = true, grew || !*steers }
		for i, s := range p.Stmts() {
			markUses := func(e *program.Expr) {
				e.Leaves(func(leaf *program.Expr) {
					if leaf.Op == program.OpReg {
						mark(&registers[i][leaf.Reg])
					}
				})
			}
			var cells []bool
			if s.Accesses() {
				cells = locations[s.Loc:][:max(s.Len, 1)]
			}
			steers := slices.ContainsFunc(s.Targets(), func(r *program.Reg) bool { return registers[i][*r] })
			switch s.Command {
			case program.Store:
				steers = slices.Contains(cells, true)
			case program.Assign, program.Load:
			default:
				steers = true
			}
			markUses(s.Index)
			if !steers {
				continue
			}
			markUses(s.Expr)
			markUses(s.Expected)
			for k := range cells {
				if s.Reads() {
					mark(&cells[k])
				}
			}
		}
	}
	return locations
}

func isLoop(s *program.Stmt) bool { return s.Command == program.While }

// noteRaces marks the reads that race with the new event e, or e itself if it is one.
func (b *builder) noteRaces(e int) {
	ev := &b.events[e]
	if ev.Kind == program.Fence {
		return
	}
	for thread, first := range b.first {
		for a := first; a < b.next[thread] && thread != ev.Thread; a++ {
			other := &b.events[a]
			ordered := b.hb != nil && b.hb.before(e)[a/64]&single(a, a/64) != 0
			if ordered || other.Loc != ev.Loc || other.Kind == program.Fence {
				continue
			}
			b.raced[a] = b.raced[a] || ev.Writes()
			b.raced[e] = b.raced[e] || other.Writes()
		}
	}
}

// mayRace reports whether t's read e may race with a write if it is wild.
// The search with its true value has just ended.
func (b *builder) mayRace(t *thread, e int) bool {
	if b.raced == nil || b.raced[e] {
		return true
	}
	sawAll := b.depth >= b.split && b.options.Values == nil // and else others have searched some of it
	return (b.steers[t.loc] || !sawAll) && b.othersMayWrite(t)
}

// mayRace reports whether read e has a write to race with.
func (v *solver) mayRace(e int) bool {
	read := &v.Events[e]
	return slices.ContainsFunc(v.Writes[read.Loc][1:], func(w int) bool { return v.Events[w].Thread != read.Thread })
}
