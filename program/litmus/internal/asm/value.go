package asm

import (
	"maps"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// value is what a register or an operand holds. With no base it is the number expr.
// With one it is the address base + offset + expr, in bytes, where a nil expr means 0.
type value struct {
	base   *syntax.Area
	offset program.Value
	expr   *program.Expr
	mixed  bool // an address on some paths only, or different ones
}

func number(v program.Value) value { return value{expr: program.Const(v)} }

func (v value) isConstant() bool { return v.base == nil && v.expr.Op == program.OpConst }

// get returns what a register holds.
func (t *thread) get(name string) value {
	if name == t.zero {
		return number(0)
	}
	v, isPointer := t.pointers[name]
	if v.mixed {
		t.keep(name)
	} else if isPointer {
		return v
	}
	return value{expr: program.Use(t.Register(t.id, name))}
}

// target returns the register that is about to be given a number.
func (t *thread) target(name string) program.Reg {
	if name == t.zero {
		return program.NoReg
	}
	delete(t.pointers, name)
	return t.Register(t.id, name)
}

// set assigns a register. What is computed of an address goes to a temporary.
func (t *thread) set(name string, v value) {
	if name == t.zero {
		return
	}
	if v.base != nil && v.expr != nil {
		computed := t.Register(t.id, "_"+name)
		t.emit(syntax.Assign(computed, v.expr))
		v.expr = program.Use(computed)
	}
	if v.base == nil || t.isKept(name) {
		t.emit(syntax.Assign(t.target(name), t.data(v)))
	}
	if v.base != nil {
		t.pointers[name] = v
	}
}

func (t *thread) isKept(name string) bool { return t.keepsAll || t.kept[threadRegister{t.id, name}] }

// keep notes that the address in a register is needed when the program runs.
func (t *thread) keep(name string) {
	if !t.isKept(name) {
		t.kept[threadRegister{t.id, name}], t.stale = true, true
	}
}

// data returns v as a number, even if it is an address.
func (t *thread) data(v value) *program.Expr {
	if v.base == nil {
		return v.expr
	}
	return sum(program.Const(t.Address(v.base.Loc)+v.offset), v.expr)
}

// numeric returns v for arithmetic whose result would show where a location lies.
func (t *thread) numeric(v value) *program.Expr {
	if v.base != nil {
		t.refuse("the address of %s is used as a number", v.base.Name)
	}
	return v.expr
}

// sum is a + b, either of which may be nil.
func sum(a, b *program.Expr) *program.Expr {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return program.Binary(program.OpAdd, a, b)
}

// apply returns a op b. It never folds a register away, as in r ^ r, since
// dependencies are syntactic.
func (t *thread) apply(op program.Op, a, b value) value {
	keepsAddress := op == program.OpAdd || op == program.OpBitOr || op == program.OpXor
	if keepsAddress && a.base == nil && b.base != nil {
		a, b = b, a
	}
	switch {
	case a.base == nil || !keepsAddress && op != program.OpSub:
		return value{expr: program.Binary(op, t.numeric(a), t.numeric(b))}
	case b.base != nil && (op == program.OpXor || op == program.OpSub) && a.base.Loc == b.base.Loc:
		return value{expr: program.Binary(op, t.data(a), t.data(b))}
	case b.isConstant() && (op == program.OpAdd || op == program.OpSub || b.expr.Value == 0):
		a.offset += op.Apply(0, b.expr.Value)
	case op == program.OpAdd:
		a.expr = sum(a.expr, t.numeric(b))
	case op == program.OpSub:
		a.expr = sum(a.expr, syntax.Negate(t.numeric(b)))
	case b.isConstant():
		t.numeric(a)
	default: // a register that is 0, and carries a dependency
		return value{expr: program.Binary(op, t.data(a), t.numeric(b))}
	}
	return a
}

// displaced is the address that lies so many bytes beyond base.
func (t *thread) displaced(base value, bytes program.Value) value {
	if bytes == 0 {
		return base
	}
	return t.apply(program.OpAdd, base, number(bytes))
}

// known is what holds at one point of the code, on every path to it.
type known struct {
	pointers    map[string]value // the registers that hold addresses
	compared    bool             // whether the flags have been set
	unreachable bool
}

func (k known) clone() known {
	k.pointers = maps.Clone(k.pointers)
	return k
}

// join returns what is known where two paths meet.
func (k known) join(l known) known {
	switch {
	case l.unreachable:
		return k
	case k.unreachable:
		return l.clone()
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

// sameAddress compares what one register holds on two paths. If part of it is computed
// on both, that is in the same temporary; see [thread.set].
func sameAddress(a, b value) bool {
	return a.base != nil && b.base != nil && a.base.Loc == b.base.Loc && a.offset == b.offset &&
		(a.expr == nil) == (b.expr == nil)
}
