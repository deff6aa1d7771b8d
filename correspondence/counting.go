package correspondence

// Whether a loop may be counting: whether an iteration may build on the one before.

import (
	"maps"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// advancesMemory reports whether an iteration may build on what the one before
// wrote. It cannot if its only write is one update to a constant, as in taking a lock.
func advancesMemory(loop *program.Stmt) bool {
	updates := 0
	for s := range program.Walk(loop.Then) {
		switch s.Command {
		case program.Store, program.Fetch:
			return true
		case program.Exchange, program.CAS:
			updates++
			if updates > 1 || registersOf(s.Expr, s.Index) != nil {
				return true
			}
		}
	}
	return false
}

// carriesRegister reports whether an iteration, or the test after it, may use a
// value that an earlier iteration gave to a register.
func carriesRegister(loop *program.Stmt) bool {
	stale := registerSet{}
	for s := range program.Walk(loop.Then) {
		for _, r := range s.Targets() {
			stale[*r] = true
		}
	}
	stale.dropZeros(loop.Expr)
	return stale.usedIn(loop.Then) || stale.hasAny(registersOf(loop.Expr))
}

type registerSet map[program.Reg]bool

func (set registerSet) hasAny(some []program.Reg) bool {
	return slices.ContainsFunc(some, func(r program.Reg) bool { return set[r] })
}

// dropZeros removes the registers that are 0 whenever condition holds, such as the flag of a break.
func (set registerSet) dropZeros(condition *program.Expr) {
	switch e := condition; {
	case e.Op == program.OpAnd:
		set.dropZeros(e.L)
		set.dropZeros(e.R)
	case e.Op == program.OpNot && e.L.Op == program.OpReg,
		e.Op == program.OpEq && e.L.Op == program.OpReg && *e.R == *program.Const(0):
		delete(set, e.L.Reg)
	}
}

// usedIn reports whether body may use one of the registers before it assigns it.
// It removes those that every path assigns.
func (set registerSet) usedIn(body []program.Stmt) bool {
	for i := range body {
		s := &body[i]
		if set.hasAny(registersOf(s.Index, s.Expected, s.Expr)) {
			return true
		}
		afterThen := maps.Clone(set)
		if afterThen.usedIn(s.Then) || set.usedIn(s.Else) {
			return true
		}
		maps.Copy(set, afterThen)
		for _, r := range s.Targets() {
			delete(set, *r)
		}
	}
	return false
}

// registersOf returns the registers that the expressions use. An expression may be nil.
func registersOf(exprs ...*program.Expr) (used []program.Reg) {
	for _, e := range exprs {
		e.Leaves(func(leaf *program.Expr) {
			if leaf.Op == program.OpReg {
				used = append(used, leaf.Reg)
			}
		})
	}
	return used
}
