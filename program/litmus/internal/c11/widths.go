package c11

// Arithmetic at the widths of C. herd7 computes every value as an int, so where
// another width may matter there is a warning.

import (
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// contains reports whether every value of inner is one of outer.
func contains(outer, inner syntax.Type) bool {
	if outer.Unsigned == inner.Unsigned {
		return outer.Bits >= inner.Bits
	}
	return inner.Unsigned && outer.Bits > inner.Bits
}

// promoted is the type at which C computes with a value of t.
func promoted(t ctype) syntax.Type {
	if t.scalar().Bits < syntax.Int.Bits {
		return syntax.Int
	}
	return t.scalar()
}

// common is the type that C's usual arithmetic conversions give two operands.
func common(left, right ctype) syntax.Type {
	a, b := promoted(left), promoted(right)
	if a.Bits > b.Bits || a.Bits == b.Bits && a.Unsigned {
		return a
	}
	return b
}

// wrap is e as a value of t.
func (r *reader) wrap(e *program.Expr, t syntax.Type, site int) *program.Expr {
	if r.trial {
		return e
	}
	r.doubt(e, t, site)
	return t.Wrap(e)
}

// converted is the value of o, which has been loaded, as one of the type to.
func (r *reader) converted(o operand, to ctype) *program.Expr {
	e := r.value(o)
	switch {
	case to.isBool() && !o.typ.isBool():
		return r.truthValue(e, o.site)
	case contains(to.scalar(), o.typ.scalar()) && e.Op != program.OpConst:
		return e
	}
	return r.wrap(e, to.scalar(), o.site)
}

// arithmetic is left op right, for operands that have been loaded.
func (r *reader) arithmetic(op program.Op, left, right operand) operand {
	if o, ok := r.pointerArithmetic(op, left, right); ok {
		return o
	}
	t := ctype{Type: common(left.typ, right.typ)}
	var e *program.Expr
	switch op {
	case program.OpAdd, program.OpSub, program.OpMul: // the low bits of the operands decide those of the result
		e = r.wrap(program.Binary(op, r.value(left), r.value(right)), t.Type, left.site)
	case program.OpBitAnd, program.OpBitOr, program.OpXor:
		e = program.Binary(op, r.value(left), r.value(right))
		if t.Type != syntax.Int {
			e = r.wrap(e, t.Type, left.site)
		}
	case program.OpShl, program.OpShr:
		return r.shift(op, left, r.value(right))
	default:
		e = program.Binary(op, r.converted(left, t), r.converted(right, t))
		r.noteUnsigned(e, t.Type, left.site)
		if op == program.OpDiv {
			e = r.wrap(e, t.Type, left.site)
		}
	}
	if syntax.Compares(op) {
		t = boolType
	}
	return operand{value: e, typ: t, site: left.site}
}

// shift is left << n or left >> n. The first is a multiplication if n is a constant.
func (r *reader) shift(op program.Op, left operand, n *program.Expr) operand {
	t := promoted(left.typ)
	e := program.Binary(op, r.value(left), n)
	switch {
	case n.Op == program.OpConst && (n.Value < 0 || n.Value > 63):
		r.refuse(left.site, "a shift must be by 0 to 63 bits")
	case op == program.OpShr:
		r.noteUnsigned(e, t, left.site)
	case n.Op == program.OpConst:
		e = r.wrap(program.Binary(program.OpMul, e.L, program.Const(1<<n.Value)), t, left.site)
	default:
		e = r.wrap(e, t, left.site)
	}
	return operand{value: e, typ: ctype{Type: t}, site: left.site}
}

// fetch emits the fetch-and-op s on the location at. It returns the value that s
// reads or, if after is set, the one that it writes.
func (r *reader) fetch(s program.Stmt, at place, after bool) operand {
	if s.Op == program.OpSub {
		s.Op, s.Expr = program.OpAdd, syntax.Negate(s.Expr)
	}
	r.wrapUpdate(&s, at)
	old := r.access(s, at)
	if after {
		old.value = r.wrap(s.Combined(old.value, s.Expr), at.typ.scalar(), at.site)
	}
	return old
}

// wrapUpdate makes s, which adds to a location or the like, write a value of its type.
func (r *reader) wrapUpdate(s *program.Stmt, at place) {
	if !r.trial {
		s.Formula = r.wrap(s.Combined(program.Use(0), program.Use(1)), at.cell.scalar(), at.site)
	}
}

// cellType returns the type of the cells of a: that which the initial state declares, or
// else that by which they were first named. It is now named by the type given.
func (r *reader) cellType(a syntax.Area, named ctype, site int) ctype {
	if t, found := r.cells[a.Loc]; found {
		return t
	}
	t := named
	if a.Type.Bits != 0 && a.Type != named.scalar() {
		t = ctype{Type: a.Type, spinlock: named.spinlock}
	}
	r.cells[a.Loc] = t
	for x := a.Loc; x < a.Loc+program.Loc(a.Len); x++ {
		if l := &r.Program.Locations[x]; l.Init != 0 { // every type has 0
			l.Init = r.converted(operand{value: program.Const(l.Init), typ: longType, site: site}, t).Value
		}
		r.ShowAs(program.Var{Thread: program.Shared, Index: int(x)}, t.scalar())
	}
	return t
}
