package syntax

import "github.com/lockstep-mm/lockstep/program"

// Assertion returns the statement by which thread i asserts a condition. It does
// not branch, so it adds no dependency, and the thread goes on if it fails.
func (b *Builder) Assertion(i int, condition *program.Expr) program.Stmt {
	failed := b.Register(i, program.FailedAssertion)
	return Assign(failed, program.Binary(program.OpOr, program.Use(failed), program.Not(condition)))
}

// Asserted returns the condition that s asserts, or nil. registers are those of its thread.
func Asserted(s *program.Stmt, registers []string) *program.Expr {
	if s.Command != program.Assign || s.Reg == program.NoReg || registers[s.Reg] != program.FailedAssertion {
		return nil
	}
	if e := s.Expr; e.Op == program.OpOr && *e.L == *program.Use(s.Reg) && e.R.Op == program.OpNot {
		return e.R.L
	}
	return nil
}
