package catalogue

// What the promising machine guarantees to programs that race only on locks.

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	. "github.com/lockstep-mm/lockstep/correspondence"
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/fast"
	"github.com/lockstep-mm/lockstep/program"
)

func drfLock(name string, v variant) Theorem { return drfLockUnless(name, v, racesBesideLocks()) }

// drfLockDespiteWriteRaces is the false claim whose premise forgets that two writes can race.
func drfLockDespiteWriteRaces() Theorem {
	return drfLockUnless("", paperMachine, racesBesideLocks().Minus(W.Times(W)))
}

// racesBesideLocks is for the graphs of onlyLocksOrder(p), where the acquires are
// just the locks and the releases just the unlocks.
func racesBesideLocks() Rel {
	hb := Union(PO, RF.Between(Mode(program.Rel), Mode(program.Acq))).Plus()
	locking := Mode(program.Acq, program.Rel)
	return models.Race(hb).Minus(locking.Times(locking))
}

// drfLockUnless claims that v has the outcomes of sc, unless an execution under sc has such a race.
func drfLockUnless(name string, v variant, race Rel) Theorem {
	raceFree := NewModel("premise", Empty("race", race))
	f := withShape(nearPromising, underLocks)
	conclusion := SameOutcomes("", f, v.semantics(), *model("sc").Machine)
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		if !wellLocked(p) {
			return Finding{}, nil
		}
		premise := true
		o.UnrollWaits = true // a failed iteration may race
		err := fast.Executions(ctx, (*algebra.Model)(models.SC), onlyLocksOrder(p), o, func(x *graph.Execution) bool {
			premise = raceFree.Consistent(&x.Graph)
			return premise
		})
		if err != nil || !premise {
			return Finding{}, err
		}
		return checkConclusion(ctx, conclusion, p, o)
	}
	return Theorem{
		Name: name,
		Statement: fmt.Sprintf("If a program uses its locks only as locks, and under sc races on nothing else, "+
			"%s gives it just its outcomes under sc.", v.inWords),
		Fragment:   f,
		NonTrivial: weaklyShared,
		Check:      check,
	}
}

func isLocking(s *program.Stmt) bool { return s.Command == program.Lock || s.Command == program.Unlock }

// onlyLocksOrder returns a copy of p with no fences, and every access relaxed but the locks and unlocks.
func onlyLocksOrder(p *program.Program) *program.Program {
	return rewritten(withoutFences(p), func(_ int, s program.Stmt) []program.Stmt {
		if s.Accesses() && !isLocking(&s) {
			s.SetMode(program.Rlx)
		}
		return []program.Stmt{s}
	})
}

// wellLocked reports whether each lock is a location that nothing else accesses,
// and is unlocked only after it is locked in the same block.
func wellLocked(p *program.Program) bool {
	for _, t := range p.Threads {
		if !unlocksOnlyHeld(t.Body) {
			return false
		}
	}
	misused := func(lock *program.Stmt) bool {
		otherAccess := func(s *program.Stmt) bool { return !isLocking(s) && s.Reaches(lock.Loc) }
		return isLocking(lock) && (lock.Index != nil || p.Has(otherAccess))
	}
	return !p.Has(misused)
}

// unlocksOnlyHeld reports whether each unlock in body, however nested, follows a lock in its own block.
func unlocksOnlyHeld(body []program.Stmt) bool {
	held := map[program.Loc]bool{}
	for _, s := range body {
		if s.Command == program.Unlock && !held[s.Loc] {
			return false
		}
		if isLocking(&s) {
			held[s.Loc] = s.Command == program.Lock
		}
		if !unlocksOnlyHeld(s.Then) || !unlocksOnlyHeld(s.Else) {
			return false
		}
	}
	return true
}

// underLocks puts nearly all of a program's statements under one lock, in
// sections of any length. One that has locks of its own is left alone, and so is
// every other one that writes only under conditions, since it may well have no race.
func underLocks(p *program.Program, r *rand.Rand) *program.Program {
	if p.Has(isLocking) || writesOnlyIf(p) && r.IntN(2) == 0 {
		return p
	}
	p = withRings(withoutSCAccesses).Shape(p, r)
	l := program.Loc(len(p.Locations))
	p.Locations = append(p.Locations, program.Location{Name: "mutex"})
	lock := program.Stmt{Command: program.Lock, Mode: program.Acq, Reg: program.NoReg, Loc: l}
	unlock := program.Stmt{Command: program.Unlock, Mode: program.Rel, Loc: l}
	for i, t := range p.Threads {
		var body []program.Stmt
		for rest := t.Body; len(rest) > 0; {
			n := max(r.IntN(len(rest)), r.IntN(len(rest))) + 1 // the larger of two draws favours long sections
			if r.IntN(12) == 0 {
				body = append(body, rest[:n]...)
			} else {
				body = append(body, lock)
				body = append(body, rest[:n]...)
				body = append(body, unlock)
			}
			rest = rest[n:]
		}
		p.Threads[i].Body = body
	}
	return p
}

// writesOnlyIf reports whether p writes, but only inside a conditional or a loop.
func writesOnlyIf(p *program.Program) bool {
	for _, t := range p.Threads {
		if slices.ContainsFunc(t.Body, func(s program.Stmt) bool { return s.Writes() }) {
			return false
		}
	}
	return p.Has((*program.Stmt).Writes)
}
