package spinning

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Simple reports whether each loop of p plainly waits, and has all of its attempts in its body.
// The executions without a failed iteration are then those that finish with loops cut after one.
// Such a loop has one of these forms, and outside it its registers are given only constants:
//
//	while e { loads and fences }
//	while a = 0 { a := CAS(x, 1, 2) }
//	while a = 1 { a := XCHG(x, 1) }
func Simple(p *program.Program) bool {
	for i, s := range p.Stmts() {
		if s.Command == program.While && !(isSimple(s) && ownsRegisters(s, p.Threads[i].Body)) {
			return false
		}
	}
	return true
}

func isSimple(loop *program.Stmt) bool {
	makesNoPlainRead := func(s program.Stmt) bool {
		return s.Command != program.Barrier && (s.Command != program.Load || s.Index != nil)
	}
	if len(loop.Then) != 1 || loop.Then[0].Kind() != program.Update {
		assigns := func(s program.Stmt) bool { return s.Targets() != nil }
		return slices.ContainsFunc(loop.Then, assigns) && !slices.ContainsFunc(loop.Then, makesNoPlainRead)
	}
	s, e := loop.Then[0], loop.Expr
	if e.Op != program.OpEq || e.L.Op != program.OpReg || e.L.Reg != s.Reg || s.Index != nil || !isConstant(s.Expr) {
		return false
	}
	if s.Command == program.CAS {
		return !s.Weak && isConstant(s.Expected) && isConstant(e.R) && e.R.Value == 0
	}
	return s.Command == program.Exchange && !s.Mode.Releases() && isConstant(e.R) && e.R.Value == s.Expr.Value
}

func isConstant(e *program.Expr) bool { return e != nil && e.Op == program.OpConst }

// ownsRegisters reports whether the rest of a thread gives only constants to the registers that a loop assigns.
func ownsRegisters(loop *program.Stmt, thread []program.Stmt) bool {
	inside := slices.Collect(program.Walk(loop.Then))
	var own []program.Reg
	for _, s := range inside {
		for _, r := range s.Targets() {
			own = append(own, *r)
		}
	}
	for s := range program.Walk(thread) {
		shares := slices.ContainsFunc(s.Targets(), func(r *program.Reg) bool { return slices.Contains(own, *r) })
		if shares && !slices.Contains(inside, s) && !(s.Command == program.Assign && isConstant(s.Expr)) {
			return false
		}
	}
	return true
}
