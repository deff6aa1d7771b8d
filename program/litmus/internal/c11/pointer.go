package c11

import (
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// cellSize is the size of herd7's int, in bytes.
const cellSize = 4

// pointer is an address that is known to lie in one area.
type pointer struct {
	area  syntax.Area
	index *program.Expr // nil for the first cell
	bytes bool          // whether it is a char*, which counts in bytes
	pos   int
}

// resolve returns a statement that has p for its address.
func (r *reader) resolve(p pointer) program.Stmt { return r.Access(p.area, p.index, p.pos) }

// plus returns p + e or p - e, as op says.
func (p pointer) plus(op program.Op, e *program.Expr) pointer {
	switch {
	case p.index == nil && op == program.OpAdd:
		p.index = e
	case p.index == nil:
		p.index = syntax.Negate(e)
	default:
		p.index = program.Binary(op, p.index, e)
	}
	return p
}

// pointer reads an address with its offsets: t + i.
func (r *reader) pointer() pointer {
	defer r.Leave(r.Enter())
	p := r.pointerTerm()
	for r.Is("+") || r.Is("-") {
		op, _ := syntax.Operator(r.Next().Text)
		offset := r.value(r.binary(precedence[op]))
		if p.bytes {
			offset = r.cells(offset)
		}
		p = p.plus(op, offset)
		r.Enter()
	}
	return p
}

// cells converts an offset in bytes to one in cells: 8 to 2, and 4 * i to i.
func (r *reader) cells(bytes *program.Expr) *program.Expr {
	switch {
	case bytes.Op == program.OpConst && bytes.Value%cellSize == 0:
		return program.Const(bytes.Value / cellSize)
	case bytes.Op != program.OpMul || *bytes.L != *program.Const(cellSize):
		r.Fail("an offset in bytes must be written %d * index", cellSize)
	}
	return bytes.R
}

// pointerTerm reads x, &x, t[i], &t[i], a cast of one, or a pointer in brackets.
func (r *reader) pointerTerm() pointer {
	defer r.Leave(r.Enter())
	if r.atCast() {
		word := r.cast()
		p := r.pointerTerm()
		p.bytes = word == "char"
		return p
	}
	if r.Accept("(") {
		p := r.pointer()
		r.Expect(")")
		return p
	}
	r.Accept("&")
	if r.Is("*") {
		r.Fail("pointer values are not supported: a location cannot hold an address")
	}
	name := r.Word("a location")
	a, found := r.Area(name.Text)
	if !found {
		if _, isRegister := r.FindRegister(r.thread, name.Text); isRegister {
			r.FailAt(name.Pos, "pointer values are not supported: %q is a local variable, not a location", name.Text)
		}
		r.FailAt(name.Pos, "location %.40q is not a parameter of P%d%s", name.Text, r.thread, r.AreaHint(name.Text))
	}
	return r.subscript(pointer{area: a, pos: name.Pos})
}

// subscript reads the [i] after p, if there is one.
func (r *reader) subscript(p pointer) pointer {
	if r.Accept("[") {
		p = p.plus(program.OpAdd, r.expr())
		r.Expect("]")
	}
	return p
}
