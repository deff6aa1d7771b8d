package waiting

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// registers is a set of a thread's registers. It has one place more, the last, for the
// reservation that a load-exclusive leaves.
type registers []bool

func (rs registers) reservation() program.Reg { return program.Reg(len(rs) - 1) }

func (rs registers) addAll(others registers) {
	for r, in := range others {
		rs[r] = rs[r] || in
	}
}

func (rs registers) addUses(e *program.Expr) {
	e.Leaves(func(leaf *program.Expr) {
		if leaf.Op == program.OpReg {
			rs[leaf.Reg] = true
		}
	})
}

// observed returns the registers of thread i that matter once it has finished.
func observed(p *program.Program, i int, o program.Options) registers {
	names := p.Threads[i].Registers
	live := make(registers, len(names)+1)
	for r, name := range names {
		live[r] = o.Filter != nil || name == program.FailedAssertion
	}
	vars := o.Observe
	if vars == nil {
		vars = p.Vars()
	}
	for _, v := range vars {
		if v.Thread == i {
			live[v.Index] = true
		}
	}
	return live
}

// before returns the registers that may matter before body, given those that may after it.
func (rs registers) before(body ...program.Stmt) registers {
	live := slices.Clone(rs)
	for i := range slices.Backward(body) {
		s := &body[i]
		switch s.Command {
		case program.If:
			then := live.before(s.Then...)
			live = live.before(s.Else...)
			live.addAll(then)
		case program.While:
			live.addAll(live.before(s.Then...))
		}
		for _, r := range s.Targets() {
			live[*r] = false
		}
		if s.Exclusive {
			live[live.reservation()] = s.Command == program.Store
		}
		for _, e := range s.Exprs() {
			live.addUses(*e)
		}
	}
	return live
}
