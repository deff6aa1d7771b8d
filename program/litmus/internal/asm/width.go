package asm

// Arithmetic on fewer bits than an expression has.

import (
	"math"
	"math/bits"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

func signed(n int) syntax.Type { return syntax.Type{Bits: n} }

func unsigned(n int) syntax.Type { return syntax.Type{Bits: n, Unsigned: true} }

// cast is e as a value of a type.
func (t *thread) cast(as syntax.Type, e *program.Expr) *program.Expr {
	if t.unwrapped {
		return t.disputed(as, e)
	}
	return as.Wrap(e)
}

// disputed is a cast that the hardware makes and herd7 does not. It brings a warning if it matters.
func (t *thread) disputed(as syntax.Type, e *program.Expr) *program.Expr {
	const warning = "a value here may not fit the instruction's width; it wraps, but in herd7 it does not"
	cast := as.Wrap(e)
	switch {
	case e.Op == program.OpConst && cast.Value != e.Value:
		t.Warn(t.pos, warning)
	case e.Op != program.OpConst && cast != e:
		t.Doubt(cast, t.pos, warning)
	}
	return cast
}

// checked is e, and brings a warning if it may not be a value of a type.
func (t *thread) checked(as syntax.Type, e *program.Expr, warning string) *program.Expr {
	if e.Op == program.OpConst {
		if as.Value(e.Value) != e.Value {
			t.Warn(t.pos, warning)
		}
		return e
	}
	cast := as.Wrap(e)
	if cast != e {
		t.Suspect(cast, t.pos, warning)
	}
	return cast
}

// wrap is v as a value of a type. An address stays as it is.
func (t *thread) wrap(as syntax.Type, v value) value {
	if v.base == nil {
		v.expr = t.cast(as, v.expr)
	}
	return v
}

// ordered maps the values of a type to numbers that compare as they do.
func (t *thread) ordered(as syntax.Type, e *program.Expr) *program.Expr {
	if as == unsigned(64) {
		return program.Binary(program.OpXor, e, program.Const(math.MinInt64))
	}
	return t.cast(as, e)
}

// relate compares a and b as values of a type.
func (t *thread) relate(op program.Op, as syntax.Type, a, b *program.Expr) *program.Expr {
	return program.Binary(op, t.ordered(as, a), t.ordered(as, b))
}

// extreme is b if it is related to a by op, and else a: with OpGt, their maximum.
func (t *thread) extreme(op program.Op, as syntax.Type, a, b *program.Expr) *program.Expr {
	a, b = t.cast(as, a), t.cast(as, b)
	step := program.Binary(program.OpMul, program.Binary(program.OpSub, b, a), t.relate(op, as, b, a))
	return program.Binary(program.OpAdd, a, step)
}

// shiftCount is what a shift of n bits takes of its second operand.
func (t *thread) shiftCount(n int, count value) *program.Expr {
	return t.disputed(unsigned(bits.Len(uint(n-1))), t.numeric(count))
}

// shiftRight shifts a value of a type, and fills with its sign if it has one.
func (t *thread) shiftRight(as syntax.Type, v value, count *program.Expr) value {
	shifted := program.Binary(program.OpShr, t.cast(as, t.numeric(v)), count)
	if as != unsigned(64) {
		return value{expr: shifted}
	}
	highest := program.Binary(program.OpSub, program.Const(63), count)
	mask := program.Binary(program.OpSub, program.Binary(program.OpShl, program.Const(2), highest), program.Const(1))
	if count.Op == program.OpConst {
		mask = program.Const(mask.Eval(nil))
	}
	return value{expr: program.Binary(program.OpBitAnd, shifted, mask)}
}

// inverted is v with every bit flipped.
func (t *thread) inverted(v value) value {
	if v.isConstant() {
		return number(^v.expr.Value)
	}
	return value{expr: program.Binary(program.OpXor, t.numeric(v), program.Const(-1))}
}
