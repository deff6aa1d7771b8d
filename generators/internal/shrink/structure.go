package shrink

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/naming"
	"github.com/lockstep-mm/lockstep/program"
)

// The moves that change which statements and locations there are.

func (m *mover) dropThreads() {
	m.try(func(*program.Program, []*program.Stmt) {}) // with no edit, try still prunes what is unused
	for i := range m.p.Threads {
		m.try(func(q *program.Program, _ []*program.Stmt) { q.Threads[i].Body = nil })
	}
}

// dropLocations drops every access to one location, such as all uses of a lock.
func (m *mover) dropLocations() {
	for x := range m.p.Locations {
		m.try(func(_ *program.Program, stmts []*program.Stmt) {
			for _, s := range stmts {
				if s.Reaches(program.Loc(x)) {
					*s = program.Stmt{}
				}
			}
		})
	}
}

// dropHalves drops half of a long thread, which saves many single moves.
func (m *mover) dropHalves() {
	for i, t := range m.p.Threads {
		if half := len(t.Body) / 2; half > 2 {
			m.try(func(q *program.Program, _ []*program.Stmt) { clear(q.Threads[i].Body[half:]) })
			m.try(func(q *program.Program, _ []*program.Stmt) { clear(q.Threads[i].Body[:half]) })
		}
	}
}

// dropStatements drops a statement. If others use the register that it
// assigns, it also tries them with the expression assigned, or with 1.
func (m *mover) dropStatements() {
	i := 0
	for t, s := range m.p.Stmts() {
		m.replace(i, program.Stmt{})
		for _, r := range s.Targets() {
			value := program.Const(1)
			if s.Command == program.Assign {
				value = s.Expr
			}
			m.try(func(q *program.Program, stmts []*program.Stmt) {
				*stmts[i] = program.Stmt{}
				substitute(q.Threads[t].Body, *r, value)
			})
		}
		i++
	}
}

func substitute(body []program.Stmt, r program.Reg, value *program.Expr) {
	for s := range program.Walk(body) {
		mapLeaves(s, func(leaf *program.Expr) *program.Expr {
			if leaf.Op == program.OpReg && leaf.Reg == r {
				return value
			}
			return leaf
		})
	}
}

func mapLeaves(s *program.Stmt, f func(*program.Expr) *program.Expr) {
	for _, e := range s.Exprs() {
		*e = (*e).Map(f)
	}
}

// dropPairs drops two statements that can only go together, such as a lock and
// its unlock, or an access and the fence that a premise asks for.
func (m *mover) dropPairs() {
	for j := range m.stmts {
		for i := range j {
			m.try(func(_ *program.Program, stmts []*program.Stmt) {
				*stmts[i], *stmts[j] = program.Stmt{}, program.Stmt{}
			})
		}
	}
}

// flatten replaces a conditional by one arm or both, and a loop by its body or
// by a conditional.
func (m *mover) flatten() {
	for i, s := range m.stmts {
		if s.Command != program.If && s.Command != program.While {
			continue
		}
		m.change(i, func(s *program.Stmt) { *s = program.Stmt{Then: s.Then} })
		if s.Command == program.While {
			m.change(i, func(s *program.Stmt) { s.Command = program.If })
		} else if len(s.Else) > 0 {
			m.change(i, func(s *program.Stmt) { *s = program.Stmt{Then: s.Else} })
			m.change(i, func(s *program.Stmt) { *s = program.Stmt{Then: slices.Concat(s.Then, s.Else)} })
		}
	}
}

func (m *mover) mergeLocations() { m.tryMerges(func(*program.Program) {}) }

// shortenCycles drops a thread and merges two locations, which closes the gap
// that the thread leaves in a cycle.
func (m *mover) shortenCycles() {
	if len(m.p.Threads) <= 2 {
		return
	}
	for i := range m.p.Threads {
		m.tryMerges(func(q *program.Program) { q.Threads[i].Body = nil })
	}
}

// tryMerges offers each merge of two locations together with a further edit.
// Values that the two have in common could hide the failure, so it also tries
// with one location's values moved clear of the other's.
func (m *mover) tryMerges(edit func(*program.Program)) {
	arrays := naming.Arrays(m.p)
	lock := make([]bool, len(m.p.Locations))
	for _, s := range m.stmts {
		if s.Command == program.Lock || s.Command == program.Unlock {
			lock[s.Loc] = true
		}
	}
	for from := range program.Loc(len(arrays)) {
		for to := range from {
			if arrays[from].Len > 1 || arrays[to].Len > 1 || lock[from] != lock[to] {
				continue
			}
			for _, shift := range []program.Value{0, slices.Max(m.p.Constants())} {
				m.try(func(q *program.Program, stmts []*program.Stmt) {
					merge(stmts, from, to, shift)
					edit(q)
				})
			}
		}
	}
}

// merge moves the accesses of one location to another, and adds shift to the constants that they write.
func merge(stmts []*program.Stmt, from, to program.Loc, shift program.Value) {
	for _, s := range stmts {
		if !s.Reaches(from) {
			continue
		}
		s.Loc = to
		if s.Expr != nil && s.Expr.Op == program.OpConst {
			s.Expr = program.Const(s.Expr.Value + shift)
		}
	}
}

// simplifyCommands turns an update or a lock into a plainer command, and an
// indexed access into a direct one.
func (m *mover) simplifyCommands() {
	for i, s := range m.stmts {
		if s.Index != nil {
			for cell := range program.Loc(s.Len) {
				m.change(i, func(s *program.Stmt) { s.Loc, s.Index, s.Len = s.Loc+cell, nil, 0 })
			}
		}
		if s.Kind() == program.Update || s.Command == program.Unlock {
			m.demote(i, *s)
		}
		switch s.Command {
		case program.Fetch:
			m.change(i, func(s *program.Stmt) { s.Op = program.OpAdd })
		case program.CAS:
			m.change(i, func(s *program.Stmt) { s.Weak = false })
			m.change(i, func(s *program.Stmt) { s.Old = program.NoReg })
		}
	}
}

// demote offers a load, a store and an XCHG in the place of s.
func (m *mover) demote(i int, s program.Stmt) {
	reg := s.Reg // gets the value read
	switch {
	case s.Command == program.Lock:
		reg = program.NoReg
		s.Expr = program.Const(1)
	case s.Command == program.Unlock:
		reg = program.NoReg
		s.Expr = program.Const(0)
	case s.Command == program.CAS && s.Old != program.NoReg:
		reg = s.Old
	}
	offer := func(c program.Command, reg program.Reg, e *program.Expr) {
		demoted := program.Stmt{Command: c, Reg: reg, Loc: s.Loc, Index: s.Index, Len: s.Len, Expr: e}
		for _, mode := range []program.Mode{program.Rlx, program.Acq, program.Rel, program.AcqRel, program.SC} {
			demoted.Mode = mode
			if mode.Fits(demoted.Kind()) && (mode == s.Mode || mode.Below(s.Mode)) {
				m.replace(i, demoted)
				if s.Tag != program.NoTag && c == program.Exchange {
					tagged := demoted
					tagged.Tag = s.Tag
					m.replace(i, tagged)
				}
			}
		}
	}
	if s.Reads() {
		offer(program.Load, reg, nil)
	}
	for _, e := range []*program.Expr{s.Expr, m.unusedConstant()} {
		offer(program.Store, 0, e)
		if s.Reads() {
			offer(program.Exchange, reg, e)
		}
	}
}
