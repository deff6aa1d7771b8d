package symbolic

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/program"
)

// A run is one path through a thread's code, with the values that it reads
// left open. Every value that it computes has a slot, written once. For example,
// one run of
//
//	a := x; if a = 1 { y := a + 1 }
//
// has slots for the value a that it reads, for a = 1 and for a + 1. The second is
// among its conditions, and the third is the value that it writes.
type run struct {
	events     []template
	slots      []*slot // shared with the runs that forked from it
	conditions []int   // slots that must not be 0, or the thread would go another way
	store      []int   // the slot that each register holds
	reserved   *reservation
	status     program.Status
	control
}

// template is an event, with slots for its values.
type template struct {
	graph.Event
	read, written int
}

// slot is an expression over earlier slots or, without one, a value read. It
// refers to a read by its position in the run's events.
type slot struct {
	expr  *program.Expr
	reads []int // the reads that its value is computed from; if none, expr is a constant
	taint       // has those, and the ones that it depends on only syntactically
}

// zeroSlot is the first slot of every run. It holds 0, as registers do at first.
const zeroSlot = 0

func newRun(registers int) run {
	return run{slots: []*slot{zeroSlot: {expr: program.Const(0)}}, store: make([]int, registers)}
}

// use is the expression for the value of slot s. In an expression over slots,
// the number of a register stands for that of a slot.
func use(s int) *program.Expr { return program.Use(program.Reg(s)) }

func (r *run) reads(s int) []int { return r.slots[s].reads }

// fork returns a copy of r that can grow apart from it.
func (r *run) fork() run {
	return run{
		events:     slices.Clip(r.events),
		slots:      slices.Clip(r.slots),
		conditions: slices.Clip(r.conditions),
		store:      slices.Clone(r.store),
		reserved:   r.reserved,
		control:    r.control,
		status:     r.status,
	}
}

func (r *run) assign(reg program.Reg, s int) {
	if reg == program.NoReg {
		return
	}
	if len(r.scopes) > 0 {
		s = r.tainted(s, r.enclosing())
	}
	r.store[reg] = s
}

// add appends s to the slots, and returns its number.
func (r *run) add(s slot) int {
	r.slots = append(r.slots, &s)
	return len(r.slots) - 1
}

// compute gives a slot to an expression over registers. nil is 0.
func (r *run) compute(e *program.Expr) int {
	switch {
	case e == nil:
		return zeroSlot
	case e.Op == program.OpReg:
		return r.store[e.Reg]
	}
	return r.define(e.Map(func(leaf *program.Expr) *program.Expr {
		if leaf.Op == program.OpReg {
			return use(r.store[leaf.Reg])
		}
		return leaf
	}))
}

// define gives a slot to an expression over slots. It folds constants.
func (r *run) define(e *program.Expr) int {
	var reads []int
	var t taint
	e = e.Map(func(leaf *program.Expr) *program.Expr {
		if leaf.Op != program.OpReg {
			return leaf
		}
		s := r.slots[leaf.Reg]
		reads = Merge(reads, s.reads)
		t = t.and(s.taint)
		if s.reads == nil {
			return s.expr
		}
		return leaf
	})
	if reads == nil && e.Op != program.OpConst {
		e = program.Const(e.Eval(nil))
	}
	return r.add(slot{expr: e, reads: reads, taint: t})
}

// assuming calls next on a copy of r in which condition holds, unless it cannot.
func (r *run) assuming(condition *program.Expr, next func(run)) {
	branch := r.fork()
	s := branch.define(condition)
	if branch.reads(s) != nil {
		branch.conditions = append(branch.conditions, s)
	} else if branch.slots[s].expr.Value == 0 {
		return
	}
	next(branch)
}

// Merge is the union of two sorted sets, which it does not change.
func Merge(a, b []int) []int {
	switch {
	case a == nil:
		return b
	case b == nil || slices.Equal(a, b):
		return a
	}
	both := slices.Concat(a, b)
	slices.Sort(both)
	return slices.Compact(both)
}
