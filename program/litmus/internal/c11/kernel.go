package c11

// What a test of the kernel must keep to, for its translation to mean what herd7 takes it to.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

const srcuLock = "srcu-lock"

// kernel is what has been seen of the kernel's primitives.
type kernel struct {
	annotates bool    // whether a load or a store has had an annotation
	locks     []place // the operands of those on spinlocks
	clock     clock
	guesses   []guess
}

// clock counts the statements of a thread as herd7 does, which makes the result of srcu_read_lock of it.
type clock struct {
	now  int
	lost bool // whether the count depends on the path taken, so that now is only a guess
}

// guess is a result of srcu_read_lock that herd7 may give another value.
type guess struct {
	thread, site int
	value        program.Value
}

// srcuIndex is the result of an srcu_read_lock at site.
func (r *reader) srcuIndex(site int) *program.Expr {
	const perThread, perStatement = 307, 599
	v := program.Value(perThread*(r.thread+1) + perStatement*r.kernel.clock.now)
	if r.kernel.clock.lost {
		r.kernel.guesses = append(r.kernel.guesses, guess{r.thread, site, v})
	}
	return program.Const(v)
}

// spinlock reads the argument of a primitive on one.
func (r *reader) spinlock() place {
	at := r.pointerArgument().at
	r.kernel.locks = append(r.kernel.locks, at)
	return at
}

// noteC11 warns of a function of C11 in a test of the kernel.
func (r *reader) noteC11(f function, name syntax.Token) {
	if r.macros.isKernel() && f.command != program.Skip {
		r.note(r.site(name.Pos), "C11's atomics and locks keep their orders here; "+
			"under the kernel's model herd7 takes them for plain accesses")
	}
}

// Named are the variables that a test's clauses name.
type Named struct {
	Tested []program.Var // by its condition or its filter
	Shown  []program.Var // in its states
}

func (r *reader) checkKernel(named Named) {
	checked := map[program.Loc]bool{}
	for _, at := range r.kernel.locks {
		for _, x := range r.lockedBy(at) {
			if !checked[x] {
				checked[x] = true
				r.checkLock(x, at.site, named)
			}
		}
	}
	for _, g := range r.kernel.guesses {
		if r.escapes(g, slices.Concat(named.Tested, named.Shown)) {
			r.note(g.site, "after a branch, herd7 may give this srcu_read_lock another value than %d", g.value)
			break
		}
	}
}

// lockedBy lists the locations that a primitive on the spinlock at may access. Through a
// pointer, those are the ones of type spinlock_t, or if there is none, any that is pointed to.
func (r *reader) lockedBy(at place) (locations []program.Loc) {
	if at.Pointer() == nil {
		for i := range program.Loc(max(at.Len, 1)) {
			locations = append(locations, at.Loc+i)
		}
		return locations
	}
	var typed []program.Loc
	for x, l := range r.Program.Locations {
		if l.Pointed {
			locations = append(locations, program.Loc(x))
		}
		if t := r.cells[program.Loc(x)]; l.Pointed && t.spinlock && t.stars == 0 {
			typed = append(typed, program.Loc(x))
		}
	}
	if typed != nil {
		return typed
	}
	return locations
}

// checkLock refuses a test that treats the spinlock x as a number: to herd7 it has no value.
func (r *reader) checkLock(x program.Loc, site int, named Named) {
	l, v := r.Program.Locations[x], program.Var{Thread: program.Shared, Index: int(x)}
	switch {
	case l.Init != 0:
		r.refuse(site, "the spinlock %q must start at 0, which is unlocked", l.Name)
	case slices.Contains(named.Tested, v):
		r.refuse(site, "the spinlock %q has no final value, so no condition can name it; use spin_is_locked", l.Name)
	case slices.Contains(named.Shown, v):
		r.note(site, "the spinlock %q is shown as 1 if it is held; "+
			"herd7 shows 0, and raises the flag lock-final", l.Name)
	case r.Program.Has(func(s *program.Stmt) bool { return s.Pointer() == nil && s.Reaches(x) && !onSpinlock(s) }):
		r.note(site, "the spinlock %q is also accessed as a number; to herd7, locking it writes none", l.Name)
	}
}

// onSpinlock reports whether s takes, releases or tests a lock.
func onSpinlock(s *program.Stmt) bool {
	return s.Command == program.Lock || s.Command == program.Unlock ||
		s.Tag == program.SpinLock || s.Tag == program.SpinIsLocked
}

// escapes reports whether the value of g may do more than go to an unlock, by way of one register.
func (r *reader) escapes(g guess, named []program.Var) bool {
	body := r.Program.Threads[g.thread].Body
	var holders []program.Reg
	for s := range program.Walk(body) {
		if s.Command == program.Assign && *s.Expr == *program.Const(g.value) {
			holders = append(holders, s.Reg)
		}
	}
	found := slices.ContainsFunc(named, func(v program.Var) bool {
		return v.Thread == g.thread && slices.Contains(holders, program.Reg(v.Index))
	})
	for s := range program.Walk(body) {
		if s.Command == program.SRCU || s.Command == program.Assign && s.Expr.Op == program.OpConst {
			continue
		}
		for _, e := range s.Exprs() {
			(*e).Leaves(func(leaf *program.Expr) {
				isHolder := leaf.Op == program.OpReg && slices.Contains(holders, leaf.Reg)
				found = found || isHolder || *leaf == *program.Const(g.value)
			})
		}
	}
	return found
}
