package cat

// In a graph, a spinlock is a location like any other. That gives herd7's answers as
// long as the model includes lock.cat, and the test uses its locks as locks.

import (
	"maps"

	"github.com/lockstep-mm/lockstep/program"
)

// takeLocks is the start of lock.cat.
func (c *compiler) takeLocks() {
	if c.bell == nil {
		c.fail(c.site, "lock.cat needs the kernel's .bell file; give the model as its .cfg file, which names both")
	}
	c.tookLocks = true
}

func isLock(s *program.Stmt) bool {
	return s.Command == program.Lock || s.Command == program.Unlock ||
		s.Tag == program.SpinLock || s.Tag == program.SpinUnlock || s.Tag == program.SpinIsLocked
}

func (c *compiler) misusedLocks() caution {
	if !c.kernel {
		return nil
	}
	return func(p *program.Program) string {
		switch {
		case !p.Has(isLock):
			return ""
		case !c.tookLocks:
			return "the model does not include lock.cat, so herd7 would ignore spinlocks; here they are accesses"
		case accessesLock(p):
			return "an ordinary access to a spinlock sees its locks and unlocks, and in herd7 does not"
		}
		for _, t := range p.Threads {
			if unlocksFree(t.Body, map[program.Loc]bool{}) {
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

// unlocksFree reports whether body has an unlock that no path reaches with the lock held.
// It updates the locks that may be held.
func unlocksFree(body []program.Stmt, held map[program.Loc]bool) bool {
	for i := range body {
		switch s := &body[i]; {
		case s.Command == program.Unlock:
			if !held[s.Loc] {
				return true
			}
			delete(held, s.Loc)
		case s.Command == program.Lock, s.Tag == program.SpinLock:
			held[s.Loc] = true
		case s.Command == program.If, s.Command == program.While:
			otherwise := maps.Clone(held)
			if unlocksFree(s.Then, held) || unlocksFree(s.Else, otherwise) {
				return true
			}
			maps.Copy(held, otherwise)
		}
	}
	return false
}
