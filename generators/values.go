package generators

import (
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// promoteToUpdates turns about the given percentage of loads and stores into updates.
func (d *draft) promoteToUpdates(percent int) {
	d.eachStmt(func(_ *thread, s *program.Stmt) {
		if isOrdinaryAccess(s) && d.has(program.Update) && d.chance(percent) {
			s.Command = program.Exchange
		}
	})
}

// assignValues gives each read a register of its own, each write a value of its
// own, and each update its command. Distinct values let an outcome show rf and mo.
// Still, in the given percentage of programs, values may repeat and locations may
// start at something other than 0.
func (d *draft) assignValues(percent int) {
	d.eachStmt(d.assignOperands)
	irregular := 0 // the percentage of values that do so
	if d.chance(percent) {
		irregular = 30
	}
	for x := range d.locs {
		if l := &d.locs[x]; !l.lock && d.chance(irregular) {
			l.init = pick.OneOf(d.Rand, 1, l.last+1, l.last+1, -1)
		}
	}
	d.eachStmt(func(_ *thread, s *program.Stmt) {
		if isOrdinaryAccess(s) && s.Writes() && d.chance(irregular) {
			s.Expr = program.Const(d.Int64N(d.locs[s.Loc].last + 1))
		}
		if s.Command == program.Exchange {
			d.varyUpdate(s)
		}
	})
}

// assignOperands gives s a new register if it reads, and a new value if it writes.
func (d *draft) assignOperands(t *thread, s *program.Stmt) {
	if isOrdinaryAccess(s) && s.Reads() {
		s.Reg = t.newReg()
	}
	if isOrdinaryAccess(s) && s.Writes() {
		s.Expr = d.freshValue(s.Loc)
	}
}

// varyUpdate leaves an XCHG as it is, or makes it an FAA or a CAS.
func (d *draft) varyUpdate(s *program.Stmt) {
	fail, canFail := d.failMode(s.Mode)
	const exchange, fetch, cas = 0, 1, 2
	switch pick.Weighted(d.Rand, []int{exchange: 3, fetch: 3, cas: when(canFail, 4)}) {
	case fetch:
		s.Command, s.Op = program.Fetch, program.OpAdd
		if d.chance(10) {
			s.Op = pick.OneOf(d.Rand, program.OpBitAnd, program.OpBitOr, program.OpXor)
		}
	case cas:
		s.Command = program.CAS
		s.FailMode = fail
		s.Old = program.NoReg
		s.Expected = d.likelyValue(s.Loc)
		if s.Expected.Value == s.Expr.Value && d.chance(70) {
			s.Expected = program.Const(d.locs[s.Loc].init)
		}
		if d.chance(15) {
			d.varyCAS(s)
		}
	}
}

// varyCAS makes a CAS weak, or has it fail in a weaker mode, as C allows.
func (d *draft) varyCAS(s *program.Stmt) {
	fail := pick.OneOf(d.Rand, d.Reads...)
	if fail != program.NA && fail.Below(s.FailMode) {
		s.FailMode = fail
	} else {
		s.Weak = d.chance(50)
	}
}
