package asm

import (
	"maps"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// value is what a register or an operand holds. With no base it is the number
// expr. With one it is the address base + expr, where a nil expr means 0.
type value struct {
	base  *syntax.Area
	expr  *program.Expr
	mixed bool // an address on some paths only, or different ones
}

func number(v program.Value) value { return value{expr: program.Const(v)} }

// zero is the register that reads as 0 and ignores what is written to it.
const zero = "XZR"

// get returns what a register holds.
func (t *thread) get(name string) value {
	if name == zero {
		return number(0)
	}
	v, isPointer := t.pointers[name]
	switch {
	case v.mixed:
		t.refuse("pointer values are not supported: the address in %s depends on a branch", name)
	case !isPointer:
		v.expr = program.Use(t.Register(t.id, name))
	}
	return v
}

// target returns the register that is about to be given a number.
func (t *thread) target(name string) program.Reg {
	if name == zero {
		return program.NoReg
	}
	delete(t.pointers, name)
	return t.Register(t.id, name)
}

// set assigns a register. The offset of an address goes to a temporary.
func (t *thread) set(name string, v value) {
	if v.base == nil {
		t.emit(syntax.Assign(t.target(name), v.expr))
		return
	}
	if v.expr != nil {
		offset := t.Register(t.id, "_"+name)
		t.emit(syntax.Assign(offset, v.expr))
		v.expr = program.Use(offset)
	}
	t.pointers[name] = v
}

// data returns v as a number, and refuses an address.
func (t *thread) data(v value) *program.Expr {
	if v.base != nil {
		t.refuse("pointer values are not supported: the address of %s is used as a number", v.base.Name)
	}
	return v.expr
}

// apply returns a op b. The only operation on an address is to add 0 or a
// register. It never folds a register away, as in r ^ r, since dependencies are syntactic.
func (t *thread) apply(op program.Op, a, b value) value {
	if op == program.OpAdd && b.base != nil {
		a, b = b, a
	}
	right := t.data(b)
	if op != program.OpAdd || a.base == nil {
		return value{expr: program.Binary(op, t.data(a), right)}
	}
	if right.Op == program.OpConst {
		if right.Value != 0 {
			t.refuse("an offset of %d bytes from %s is not supported", right.Value, a.base.Name)
		}
		return a
	}
	if a.expr == nil {
		a.expr = right
	} else {
		a.expr = program.Binary(op, a.expr, right)
	}
	return a
}

// known is what holds at one point of the code, on every path to it.
type known struct {
	pointers    map[string]value // the registers that hold addresses
	compared    bool             // whether the flags hold a comparison
	unreachable bool
}

// join returns what is known where two paths meet.
func (k known) join(l known) known {
	switch {
	case l.unreachable:
		return k
	case k.unreachable:
		k = l
	}
	joined := known{pointers: maps.Clone(k.pointers), compared: k.compared && l.compared}
	for _, pointers := range [...]map[string]value{k.pointers, l.pointers} {
		for name := range pointers {
			if !sameAddress(k.pointers[name], l.pointers[name]) {
				joined.pointers[name] = value{mixed: true}
			}
		}
	}
	return joined
}

// sameAddress compares what one register holds on two paths. If it has an offset
// on both, that is in the same temporary; see [thread.set].
func sameAddress(a, b value) bool {
	return a.base != nil && b.base != nil && *a.base == *b.base && (a.expr == nil) == (b.expr == nil)
}
