package shrink

// The moves that make a statement of hardware or of the kernel an ordinary one.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// simplifyForms drops a tag or a formula, makes an exclusive access an ordinary one, and a pair an XCHG.
func (m *mover) simplifyForms() {
	for i, s := range m.stmts {
		if s.Tag != program.NoTag && s.Command != program.SRCU {
			m.change(i, func(s *program.Stmt) {
				s.Tag = program.NoTag
				if s.Command == program.Barrier && s.Mode == program.Rlx {
					s.Mode = program.SC
				}
			})
		}
		if s.Formula != nil || s.Unless {
			m.change(i, func(s *program.Stmt) { s.Formula, s.Unless = nil, false })
		}
		if !s.Exclusive {
			continue
		}
		m.change(i, makeOrdinary)
		if j := i + 1 + slices.IndexFunc(m.stmts[i+1:], isExclusive); s.Reads() && m.stmts[j].Writes() {
			m.simplifyPair(i, j)
		}
	}
}

func isExclusive(s *program.Stmt) bool { return s.Exclusive }

func makeOrdinary(s *program.Stmt) {
	s.Exclusive = false
	if s.Writes() {
		s.Reg = 0
	}
}

// simplifyPair offers other statements for the load-exclusive i and the store-exclusive j.
func (m *mover) simplifyPair(i, j int) {
	m.try(func(_ *program.Program, stmts []*program.Stmt) {
		makeOrdinary(stmts[i])
		makeOrdinary(stmts[j])
	})
	m.try(func(_ *program.Program, stmts []*program.Stmt) {
		*stmts[i] = program.Stmt{}
		makeOrdinary(stmts[j])
	})
	if !closed(m.stmts[j].Expr) {
		return
	}
	for _, mode := range []program.Mode{program.Rlx, program.Acq, program.Rel, program.AcqRel} {
		m.try(func(_ *program.Program, stmts []*program.Stmt) {
			update := stmts[i]
			update.Command, update.Exclusive, update.Mode, update.Expr = program.Exchange, false, mode, stmts[j].Expr
			*stmts[j] = program.Stmt{}
		})
	}
}
