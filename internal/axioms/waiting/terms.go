package waiting

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// A term is a value in an iteration, in terms of the registers at its head and of what it
// reads. Equal terms are one pointer. One with no operands is a constant, or else a symbol.
type term struct {
	shape
	inputs []program.Reg // the registers at the head that it is computed from
	failed *program.Stmt // the CAS that failed on reading it, if any
}

type shape struct {
	op    program.Op // OpReg for a symbol
	value program.Value
	l, r  *term
}

func (t *term) isConstant() bool { return t.op == program.OpConst }

func (t *term) isZero() bool { return t.isConstant() && t.value == 0 }

// symbol returns a new value of which nothing is known.
func symbol(inputs ...program.Reg) *term {
	return &term{shape: shape{op: program.OpReg}, inputs: inputs}
}

type terms map[shape]*term

func (ts terms) intern(s shape) *term {
	t := ts[s]
	if t == nil {
		t = &term{shape: s}
		if s.l != nil {
			t.inputs = slices.Concat(s.l.inputs, s.r.inputs)
			slices.Sort(t.inputs)
			t.inputs = slices.Compact(t.inputs)
		}
		ts[s] = t
	}
	return t
}

func (ts terms) constant(v program.Value) *term {
	return ts.intern(shape{op: program.OpConst, value: v})
}

// apply returns l op r. It writes both != and ! with =.
func (ts terms) apply(op program.Op, l, r *term) *term {
	switch {
	case l.isConstant() && r.isConstant():
		return ts.constant(op.Apply(l.value, r.value))
	case op == program.OpNe:
		return ts.not(ts.apply(program.OpEq, l, r))
	}
	return ts.intern(shape{op: op, l: l, r: r})
}

func (ts terms) not(t *term) *term { return ts.apply(program.OpEq, t, ts.constant(0)) }

// eval returns the term for e. If sure is not nil, and says that the left
// operand of a && or || is sure to settle it, the term is a constant.
func (ts terms) eval(e *program.Expr, store []*term, sure func(left *term, truth bool) bool) *term {
	switch e.Op {
	case program.OpConst:
		return ts.constant(e.Value)
	case program.OpReg:
		return store[e.Reg]
	case program.OpNot:
		return ts.not(ts.eval(e.L, store, sure))
	}
	left := ts.eval(e.L, store, sure)
	switch {
	case sure != nil && e.Op == program.OpAnd && sure(left, false):
		return ts.constant(0)
	case sure != nil && e.Op == program.OpOr && sure(left, true):
		return ts.constant(1)
	}
	return ts.apply(e.Op, left, ts.eval(e.R, store, sure))
}

// facts say of some terms whether they are true, that is, not 0. They are never changed.
type facts []fact

type fact struct {
	*term
	holds bool
}

// maxDepth bounds how far facts are looked for in a term, whose tree may be far larger than its text.
const maxDepth = 6

// imply reports whether t is sure to have the given truth.
func (fs facts) imply(t *term, truth bool, depth int) bool {
	switch {
	case t.isConstant():
		return (t.value != 0) == truth
	case slices.Contains(fs, fact{t, truth}):
		return true
	case depth == 0:
		return false
	case t.op == program.OpEq && t.r.isZero():
		return fs.imply(t.l, !truth, depth-1)
	case t.op == program.OpAnd && truth, t.op == program.OpOr && !truth:
		return fs.imply(t.l, truth, depth-1) && fs.imply(t.r, truth, depth-1)
	case t.op == program.OpAnd, t.op == program.OpOr:
		return fs.imply(t.l, truth, depth-1) || fs.imply(t.r, truth, depth-1)
	}
	return false
}

// with returns the facts once t is found to have the given truth.
func (fs facts) with(t *term, truth bool, depth int) facts {
	fs = append(slices.Clip(fs), fact{t, truth})
	switch {
	case depth == 0:
	case t.op == program.OpEq && t.r.isZero():
		return fs.with(t.l, !truth, depth-1)
	case t.op == program.OpAnd && truth, t.op == program.OpOr && !truth:
		return fs.with(t.l, truth, depth-1).with(t.r, truth, depth-1)
	}
	return fs
}
