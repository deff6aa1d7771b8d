package wm

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// precedence is how tightly op binds. Unlike in C, a & 1 = 0 compares a & 1.
func precedence(op program.Op) int {
	switch op {
	case program.OpOr:
		return 1
	case program.OpAnd:
		return 2
	case program.OpEq, program.OpNe, program.OpLt, program.OpLe, program.OpGt, program.OpGe:
		return 3
	case program.OpBitOr:
		return 4
	case program.OpXor:
		return 5
	case program.OpBitAnd:
		return 6
	case program.OpShl, program.OpShr:
		return 7
	case program.OpAdd, program.OpSub:
		return 8
	case program.OpMul, program.OpDiv, program.OpMod:
		return 9
	}
	return 10 // a constant, a register, a negation or a cast
}

// operator returns the binary operator that comes next, without consuming it.
func (r *reader) operator() (program.Op, bool) {
	switch r.Tok.Text {
	case "=":
		return program.OpEq, true
	case "<<":
		return program.OpShl, true
	case ">>":
		return program.OpShr, true
	}
	return syntax.Operator(r.Tok.Text)
}

func (r *reader) expr() *program.Expr { return r.binary(0) }

// binary reads an expression whose operators bind tighter than floor.
func (r *reader) binary(floor int) *program.Expr {
	defer r.Leave(r.Enter())
	e := r.unary()
	compared := false // whether the operator before this one was a comparison
	for {
		op, ok := r.operator()
		if !ok || precedence(op) <= floor {
			return e
		}
		if compared && syntax.Compares(op) {
			r.Fail("comparisons do not chain; use && or brackets")
		}
		r.Next()
		e = program.Binary(op, e, r.binary(precedence(op)))
		compared = syntax.Compares(op)
		r.Enter()
	}
}

func (r *reader) unary() *program.Expr {
	tightest := precedence(program.OpNot)
	switch {
	case r.Tok.Kind == syntax.Number:
		return program.Const(r.Integer())
	case r.Accept("true"):
		return program.Const(1)
	case r.Accept("false"):
		return program.Const(0)
	case r.Accept("-"):
		return syntax.Negate(r.binary(tightest))
	case r.Accept("!"):
		return program.Not(r.binary(tightest))
	case r.Is("("):
		return r.bracketed()
	case r.Accept("&"):
		return program.Const(r.AddressOf())
	case r.atCast():
		cast := casts[r.Next().Text]
		return program.Binary(cast.op, r.bracketed(), program.Const(cast.bits))
	case r.inFormula:
		i := slices.Index(formulaNames, r.Tok.Text)
		if i < 0 {
			r.Want(`"old" or "arg"`)
		}
		r.Next()
		return program.Use(program.Reg(i))
	case r.atLocation():
		r.refuseLocation(r.Tok)
	case r.atUpdate():
		r.Fail("%s cannot be part of an expression; assign its result to a register first", r.Tok.Text)
	}
	name := r.name("an expression")
	if r.Is("(") || r.Is(".") || r.Is("[") {
		r.refuseUnknown(name)
	}
	if _, seen := r.FindRegister(r.thread, name.Text); !seen {
		r.uses = append(r.uses, name)
	}
	return program.Use(r.Register(r.thread, name.Text))
}

func (r *reader) bracketed() *program.Expr {
	r.Expect("(")
	e := r.expr()
	r.Expect(")")
	return e
}

// cast is a way to keep the lowest bits of a value.
type cast struct {
	op   program.Op
	bits program.Value
}

var casts = map[string]cast{
	"i8": {program.OpSigned, 8}, "i16": {program.OpSigned, 16}, "i32": {program.OpSigned, 32},
	"u8": {program.OpUnsigned, 8}, "u16": {program.OpUnsigned, 16}, "u32": {program.OpUnsigned, 32},
}

func (r *reader) atCast() bool {
	_, known := casts[r.Tok.Text]
	return known && r.Peek().Text == "("
}

// refuseLocation fails at a location that is used inside an expression.
func (r *reader) refuseLocation(location syntax.Token) {
	r.FailAt(location.Pos, "location %q cannot be part of an expression; load it into a register first", location.Text)
}
