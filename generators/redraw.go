package generators

import (
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// commandLike returns a command that can take the place of s in a cycle: it reads
// or writes as s does, or does both. Each has a weight by how many forms it has.
func (d *draft) commandLike(s *program.Stmt) program.Command {
	if !s.Accesses() {
		return s.Command
	}
	updates := d.has(program.Update)
	return program.Command(pick.Weighted(d.Rand, []int{
		program.Load:     when(!s.Writes(), 12),
		program.Store:    when(!s.Reads() && d.has(program.Write), 6),
		program.Fetch:    when(updates, 12),
		program.Exchange: when(updates, 8),
		program.CAS:      when(updates && d.has(program.Read), 24),
		program.Lock:     when(d.Locks, 6),
		program.Unlock:   when(d.Locks && !s.Reads(), 12),
	}))
}

// redraw gives the event at a place another command, and draws each field that
// the command uses from all that the fragment allows. It keeps the location, and
// most often the register and the operand.
func (d *draft) redraw(at place, command program.Command) {
	old := *at.stmt()
	s := program.Stmt{Command: command, Loc: old.Loc, Index: old.Index, Len: old.Len}
	s.Mode = pick.OneOf(d.Rand, d.modesOf(&s)...)
	if s.Accesses() && d.chance(30) {
		d.redrawIndex(at, &s)
	}
	if isOrdinaryAccess(&s) && s.Writes() {
		s.Expr = old.Expr
		if s.Expr == nil {
			s.Expr = d.freshValue(s.Loc)
		}
		s.Expr = d.orAnyOperand(at, s.Expr)
	}
	if isOrdinaryAccess(&s) && s.Reads() {
		s.Reg = old.Reg
		if len(old.Targets()) == 0 || d.chance(40) {
			s.Reg = d.anyTarget(at.thread)
		}
	}
	switch command {
	case program.Fetch:
		s.Op = pick.OneOf(d.Rand, program.OpAdd, program.OpBitAnd, program.OpBitOr, program.OpXor)
	case program.CAS:
		s.Expected = d.orAnyOperand(at, d.likelyValue(s.Loc))
		s.FailMode = pick.OneOf(d.Rand, d.Reads...)
		s.Weak = d.chance(50)
		s.Old = d.anyTarget(at.thread)
	}
	*at.stmt() = s
}

// redrawIndex has s pick one of up to three cells. The index is always in bounds,
// since a program that faults is bad input.
func (d *draft) redrawIndex(at place, s *program.Stmt) {
	s.Len = 1 + d.IntN(3)
	for int(s.Loc)+s.Len > len(d.locs) {
		d.newLoc()
	}
	s.Index = program.Const(d.Int64N(int64(s.Len)))
	if d.Dependencies && d.chance(70) {
		s.Index = program.Binary(program.OpBitAnd, d.anyExpression(at), program.Const(int64(s.Len-1)))
	}
}

// anyTarget returns a new register, no register, or one that t has already.
func (d *draft) anyTarget(t *thread) program.Reg {
	const fresh, none, reused = 0, 1, 2
	switch pick.Weighted(d.Rand, []int{fresh: 5, none: 4, reused: when(t.regs > 0, 1)}) {
	case none:
		return program.NoReg
	case reused:
		return program.Reg(d.IntN(t.regs))
	}
	return t.newReg()
}

// orAnyOperand returns e or, now and then, any expression that an access may have.
func (d *draft) orAnyOperand(at place, e *program.Expr) *program.Expr {
	switch {
	case d.chance(80):
		return e
	case d.Dependencies:
		return d.anyExpression(at)
	}
	return d.expression(nil, 1)
}

// anyExpression returns an expression over the registers assigned before a place.
// If there are none, it may use those assigned later, which still hold 0.
func (d *draft) anyExpression(at place) *program.Expr {
	regs := at.assigned()
	if len(regs) == 0 && d.chance(70) {
		regs = targets(at.thread.body)
	}
	return d.expression(regs, 2)
}
