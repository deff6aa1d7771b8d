package asm

// Labels, branches, and instructions that have a condition.

import (
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// item is a statement of straight-line code, a setting of the flags, a label, or a branch.
type item struct {
	program.Stmt
	flags *flags
	label *label
	to    *label // of a branch, which is taken if Expr holds
}

// label is a place that branches go to.
type label struct {
	name     syntax.Token // where it was first named
	at       int          // its item, or unplaced
	incoming known        // what holds on the branches to it and, once it is placed, just after it
	back     []int        // the items that branch back to it
}

// unplaced is where a label is when only branches have named it.
const unplaced = -1

// label returns the named label, which it adds if need be.
func (t *thread) label(name syntax.Token) *label {
	l := t.labels[name.Text]
	if l == nil {
		if t.labels == nil {
			t.labels = map[string]*label{}
		}
		l = &label{name: name, at: unplaced, incoming: known{unreachable: true}}
		t.labels[name.Text] = l
	}
	return l
}

// placeLabel puts the named label before the next instruction.
func (t *thread) placeLabel(name syntax.Token) {
	l := t.label(name)
	if l.at != unplaced {
		t.refuse("label %q is defined twice in thread %d", name.Text, t.id)
	}
	l.at = len(t.items)
	t.known = t.known.join(l.incoming)
	t.unreachable = false // a branch may yet come back here
	for register := range t.pointers {
		if t.isKept(register) {
			delete(t.pointers, register)
		}
	}
	l.incoming = t.known.clone()
	t.items = append(t.items, item{label: l})
}

// jump reads the label of a branch that is always taken.
func (t *thread) jump() {
	t.branch(program.Const(1))
	t.unreachable = true
}

// branch reads the label of a branch that is taken if cond holds.
func (t *thread) branch(cond *program.Expr) {
	l := t.label(t.Word("a label"))
	joined := l.incoming.join(t.known)
	if l.at == unplaced {
		l.incoming = joined
	} else {
		// The code since the label was read on what was known there, which must still hold.
		for name, v := range joined.pointers {
			if v.mixed && !l.incoming.pointers[name].mixed {
				t.keep(name)
			}
		}
		l.back = append(l.back, len(t.items))
	}
	t.items = append(t.items, item{Stmt: program.Stmt{Expr: cond}, to: l})
}

// pick emits what one of two functions emits, by a condition and without a branch.
func (t *thread) pick(cond *program.Expr, then, otherwise func()) {
	before := t.known
	arm := func(emit func()) (body []program.Stmt, after known) {
		start := len(t.items)
		t.known = before.clone()
		emit()
		for _, it := range t.items[start:] {
			if it.Command == program.Skip {
				t.refuse("an instruction that has a condition, and branches or sets the flags, is not supported")
			}
			body = append(body, it.Stmt)
		}
		t.items = t.items[:start]
		return body, t.known
	}
	s := program.Stmt{Command: program.If, Tag: program.Pick, Expr: cond}
	var afterThen, afterElse known
	s.Then, afterThen = arm(then)
	s.Else, afterElse = arm(otherwise)
	t.known = afterThen.join(afterElse)
	t.emit(s)
}
