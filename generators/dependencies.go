package generators

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// A dependency is a way for an access to depend on an earlier read. A fake one
// is there in the syntax, but makes no difference to any value.
type dependency uint8

const (
	data dependency = iota
	fakeData
	address
	control
	fakeControl
)

// assignDependencies makes, in about the given percentage of programs, most
// reads feed the access after them. Hardware fragments get more.
func (d *draft) assignDependencies(percent int) {
	if !d.Dependencies && !d.Branches {
		return
	}
	if !d.chance(percent + when(d.hasBarriers(), 30)) {
		return
	}
	usual := d.drawDependency()
	for i := range d.threads {
		t := &d.threads[i]
		for at := len(t.body) - 2; at >= 0; at-- {
			if s := &t.body[at]; !isOrdinaryAccess(s) || !s.Reads() || d.chance(15) {
				continue
			}
			if d.chance(75) {
				d.depend(t, at, usual)
			} else {
				d.depend(t, at, d.drawDependency())
			}
		}
	}
}

func (d *draft) drawDependency() dependency {
	return dependency(pick.Weighted(d.Rand, []int{
		data:        when(d.Dependencies, 4),
		fakeData:    when(d.Dependencies, 1),
		address:     when(d.Dependencies, 2),
		control:     when(d.Branches, 4),
		fakeControl: when(d.Branches, 1),
	}))
}

// depend makes what follows the read at t.body[at] depend on it: as how says, or
// in the nearest way that suits the next statement.
func (d *draft) depend(t *thread, at int, how dependency) {
	read, next := &t.body[at], &t.body[at+1]
	r := program.Use(read.Reg)
	zero := program.Binary(program.OpXor, r, r)
	// An isync orders a read only after a branch on it.
	beforeISync := next.Command == program.Barrier && next.Mode == program.ISync
	switch {
	case how == control:
		rest := program.Stmt{Command: program.If, Expr: d.condition(read), Then: t.body[at+1:]}
		t.body = append(slices.Clip(t.body[:at+1]), rest)
	case how == fakeControl || d.Branches && beforeISync:
		t.insert(at+1, program.Stmt{Command: program.If, Expr: r})
	case !isOrdinaryAccess(next):
		return // it has no operand that could depend on the read
	case how == address || !next.Writes():
		d.addIndex(next, r, zero)
	case how == fakeData:
		next.Expr = program.Binary(program.OpAdd, next.Expr, zero)
	case next.Command == program.CAS && d.chance(50):
		next.Expected = r
	default:
		next.Expr = pick.OneOf(d.Rand, r, r, program.Binary(program.OpAdd, r, next.Expr))
	}
}

// addIndex makes the address of s depend on r: it picks one of two cells, or is
// offset by a zero.
func (d *draft) addIndex(s *program.Stmt, r, zero *program.Expr) {
	s.Index, s.Len = zero, 1
	if next := int(s.Loc) + 1; next < len(d.locs) && !d.locs[next].lock && d.chance(20) {
		s.Index, s.Len = program.Binary(program.OpBitAnd, r, program.Const(1)), 2
	}
}

// condition returns a condition on the result of read that may go either way.
func (d *draft) condition(read *program.Stmt) *program.Expr {
	r := program.Use(read.Reg)
	if read.Command == program.CAS {
		return pick.OneOf(d.Rand, r, r, program.Not(r))
	}
	op := pick.OneOf(d.Rand, program.OpEq, program.OpEq, program.OpEq, program.OpNe)
	return program.Binary(op, r, d.likelyValue(read.Loc))
}
