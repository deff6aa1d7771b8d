package c11

// herd7 has few operators, and only 32-bit values. Expressions are rewritten to suit it.

import (
	"fmt"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// fitsInt reports whether the program does the same if all its arithmetic wraps at 32 bits.
func (w *writer) fitsInt() bool {
	for x := range w.program.Locations {
		if !w.ranges.Holds(program.Loc(x), syntax.Int) {
			return false
		}
	}
	return !w.program.Has(func(s *program.Stmt) bool {
		return !w.exact(s.Index) || !w.exact(s.Expected) || !w.exact(s.Expr)
	})
}

// exact reports whether arithmetic on ints gives the value of e, which may be nil.
func (w *writer) exact(e *program.Expr) bool {
	if e != nil && e.Op == program.OpCell {
		e = e.L
	}
	return e == nil || w.ranges.Fits(e, syntax.Int) && w.congruent(e)
}

// congruent reports whether arithmetic on ints gives the 32 low bits of e.
func (w *writer) congruent(e *program.Expr) bool {
	switch e.Op {
	case program.OpAdd, program.OpSub, program.OpMul, program.OpBitAnd, program.OpBitOr, program.OpXor,
		program.OpShl, program.OpSigned, program.OpUnsigned:
		return w.congruent(e.L) && w.congruent(e.R)
	}
	return w.exact(e.L) && w.exact(e.R)
}

// withoutFormula returns s with an Op in place of any Formula, which must do just what an int does.
func (w *writer) withoutFormula(s *program.Stmt) *program.Stmt {
	f := s.Formula
	if f == nil {
		return s
	}
	if f.Op == program.OpSigned && *f.R == *program.Const(intBits) && !w.wide {
		f = f.L
	}
	plain := *s
	plain.Op, plain.Formula = f.Op, nil
	switch f.Op {
	case program.OpAdd, program.OpBitAnd, program.OpBitOr, program.OpXor:
		if *f.L == *program.Use(0) && *f.R == *program.Use(1) {
			return &plain
		}
	}
	w.fail("an update by a formula, other than + & | or ^ on an int")
	return s
}

const intBits, longBits = 32, 64

var castNames = map[program.Value]string{intBits: "int", longBits: "long"}

// castTo is the only kind of cast that [writer.lower] leaves: one to int or to long.
func castTo(bits program.Value, e *program.Expr) *program.Expr {
	return program.Binary(program.OpSigned, e, program.Const(bits))
}

// lower rewrites e for herd7, which lacks ! && || % and the shifts, ignores casts, and cannot divide by 0.
func (w *writer) lower(e *program.Expr) *program.Expr {
	if e.L == nil {
		return e
	}
	l := w.lower(e.L)
	if e.Op == program.OpNot {
		return program.Binary(program.OpEq, l, program.Const(0))
	}
	r := w.lower(e.R)
	if w.wide && !w.ranges.Fits(e, syntax.Int) {
		l = castTo(longBits, l)
	}
	switch e.Op {
	case program.OpAnd:
		return program.Binary(program.OpBitAnd, truth(l), truth(r))
	case program.OpOr:
		return program.Binary(program.OpBitOr, truth(l), truth(r))
	case program.OpDiv:
		return quotient(l, r)
	case program.OpMod:
		return program.Binary(program.OpSub, l, program.Binary(program.OpMul, quotient(l, r), r))
	case program.OpShl, program.OpShr:
		return w.lowerShift(e.Op, l, r)
	case program.OpSigned, program.OpUnsigned:
		return w.lowerCast(e.Op, l, r)
	case program.OpCell:
		w.fail("the number of the location that a pointer points to")
		return l
	}
	return program.Binary(e.Op, l, r)
}

// lowerShift is a multiplication or, once the bits that drop out are cleared, a division.
func (w *writer) lowerShift(op program.Op, e, n *program.Expr) *program.Expr {
	if n.Op != program.OpConst || n.Value < 0 || n.Value > intBits-2 {
		w.fail("a shift, other than by a constant from 0 to 30")
		return e
	}
	factor := program.Value(1) << n.Value
	if op == program.OpShl {
		return program.Binary(program.OpMul, e, program.Const(factor))
	}
	cleared := program.Binary(program.OpBitAnd, e, program.Const(-factor))
	return program.Binary(program.OpDiv, cleared, program.Const(factor))
}

// lowerCast keeps the low bits of e with a mask, and spreads the sign by flipping it and taking it off.
func (w *writer) lowerCast(op program.Op, e, bits *program.Expr) *program.Expr {
	switch {
	case op == program.OpSigned && *bits == *program.Const(intBits) && w.wide:
		return castTo(intBits, e)
	case op == program.OpSigned && *bits == *program.Const(intBits):
		return e
	case bits.Op != program.OpConst || bits.Value < 1 || bits.Value >= intBits:
		w.fail(fmt.Sprintf("a cast to %s: herd7 has only a signed int", castName(op, bits)))
		return e
	}
	low := program.Binary(program.OpBitAnd, e, program.Const(1<<bits.Value-1))
	if op == program.OpUnsigned {
		return low
	}
	sign := program.Const(1 << (bits.Value - 1))
	return program.Binary(program.OpSub, program.Binary(program.OpXor, low, sign), sign)
}

func castName(op program.Op, bits *program.Expr) string {
	switch {
	case bits.Op != program.OpConst:
		return "a width that varies"
	case op == program.OpUnsigned:
		return fmt.Sprint("u", bits.Value)
	}
	return fmt.Sprint("i", bits.Value)
}

// truth is 1 where e is not 0, and 0 where it is.
func truth(e *program.Expr) *program.Expr {
	if syntax.Compares(e.Op) {
		return e
	}
	return program.Binary(program.OpNe, e, program.Const(0))
}

// quotient is l / r, but 0 where r is 0: l / (r + (r == 0)) * (r != 0).
func quotient(l, r *program.Expr) *program.Expr {
	if r.Op == program.OpConst && r.Value != 0 {
		return program.Binary(program.OpDiv, l, r)
	}
	zero := program.Const(0)
	divisor := program.Binary(program.OpAdd, r, program.Binary(program.OpEq, r, zero))
	isDefined := program.Binary(program.OpNe, r, zero)
	return program.Binary(program.OpMul, program.Binary(program.OpDiv, l, divisor), isDefined)
}
