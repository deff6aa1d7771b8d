package cat

// In a graph, a spinlock is a location like any other. That gives herd7's answers as
// long as the model includes lock.cat, and the test uses its locks as locks.

import (
	"maps"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// takeLocks is the start of lock.cat.
func (c *compiler) takeLocks() {
	if c.declared == nil {
		c.fail(c.site, "lock.cat needs the kernel's .bell file; give the model as its .cfg file, which names both")
	}
	c.tookLocks = true
}

func isLock(s *program.Stmt) bool {
	return s.Command == program.Lock || s.Command == program.Unlock ||
		s.Tag == program.SpinLock || s.Tag == program.SpinUnlock || s.Tag == program.SpinIsLocked
}

// testsLock reports whether s is a spin_trylock or a spin_is_locked.
func testsLock(s *program.Stmt) bool {
	return s.Tag == program.SpinIsLocked || s.Tag == program.SpinLock && s.Command == program.CAS
}

func (c *compiler) misusedLocks() caution {
	if !c.kernel {
		return nil
	}
	rf, mo := c.primitive(algebra.RF), c.primitive(algebra.MO)
	fr := c.diff(c.seq(c.unary(algebra.Inverse, rf), mo), c.identity)
	coherent := c.forbidsCycles(c.union(c.union(c.library("po-loc"), rf), c.union(mo, fr)))
	return func(p *program.Program) string {
		switch {
		case !p.Has(isLock):
			return ""
		case !c.tookLocks:
			return "the model does not include lock.cat, so herd7 would ignore spinlocks; here they are accesses"
		case accessesLock(p):
			return "an ordinary access to a spinlock sees its locks and unlocks, and in herd7 does not"
		case !coherent && p.Has(testsLock):
			return "the model has no axiom acyclic po-loc | rf | co | fr, so in herd7 a read of a spinlock may see more"
		}
		for _, t := range p.Threads {
			if unlocksFree(t.Body, holdings{}, surelyHeld) {
				return "an unlock of a spinlock that is not held is a write in co, and in herd7 is not"
			}
		}
		return ""
	}
}

// accessesLock reports whether p names one location as a spinlock and in an ordinary access.
func accessesLock(p *program.Program) bool {
	locks := map[program.Loc]bool{}
	for _, s := range p.Stmts() {
		if isLock(s) && s.Index == nil {
			locks[s.Loc] = true
		}
	}
	return p.Has(func(s *program.Stmt) bool { return s.Accesses() && !isLock(s) && s.Index == nil && locks[s.Loc] })
}

// holding is how sure it is that a thread holds a lock.
type holding int

const (
	notHeld holding = iota
	maybeHeld
	surelyHeld
)

type holdings map[program.Loc]holding

// join makes h what is known after two arms. A lock that one arm takes and the other may
// hold counts as held, since that is how a thread falls back from a trylock.
func (h holdings) join(other holdings) {
	for x, held := range h {
		if other[x] == notHeld {
			h[x] = min(held, maybeHeld)
		}
	}
	for x, held := range other {
		if h[x] == notHeld {
			held = min(held, maybeHeld)
		}
		h[x] = max(h[x], held)
	}
}

// unlocksFree reports whether body has an unlock of a lock that is less than needed, and updates held.
// In an arm, a lock that may be held is enough, since the condition is likely to say that it is.
func unlocksFree(body []program.Stmt, held holdings, needed holding) bool {
	for i := range body {
		switch s := &body[i]; {
		case s.Command == program.Unlock:
			if held[s.Loc] < needed {
				return true
			}
			delete(held, s.Loc)
		case s.Command == program.Lock:
			held[s.Loc] = surelyHeld
		case s.Tag == program.SpinLock:
			held[s.Loc] = max(held[s.Loc], maybeHeld)
		case s.Command == program.If, s.Command == program.While:
			otherwise := maps.Clone(held)
			if unlocksFree(s.Then, held, maybeHeld) || unlocksFree(s.Else, otherwise, maybeHeld) {
				return true
			}
			held.join(otherwise)
		}
	}
	return false
}
