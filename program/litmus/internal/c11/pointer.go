package c11

import (
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// cellSize is the size of herd7's int, in bytes.
const cellSize = 4

// pointer is an address. It stays out of the program's values for as long as it is known to lie in one area.
type pointer struct {
	area *syntax.Area // nil if that is not known
	// offset counts cells from the start of area, and is nil for the first.
	// Without an area, it is the address itself.
	offset  *program.Expr
	foreign bool // whether area is no parameter of the thread
}

// place is a location that is about to be accessed.
type place struct {
	program.Stmt       // with only its address filled in
	typ          ctype // of the access
	cell         ctype // of the location, as far as that is known
	site         int
}

func (at place) statement(command program.Command, mode program.Mode) program.Stmt {
	s := at.Stmt
	s.Command = command
	s.SetMode(mode)
	return s
}

// resolve returns the location that o is.
func (r *reader) resolve(o operand) place {
	p := o.memory
	if p == nil {
		r.refuse(o.site, "expected a location, such as *x")
	}
	at := place{typ: o.typ, cell: o.typ, site: o.site}
	if p.area == nil {
		at.Stmt = r.Through(p.offset)
		return at
	}
	at.cell = r.cells[p.area.Loc]
	r.atHome(func() { at.Stmt = r.Access(*p.area, p.offset, o.site) })
	return at
}

// dereference is *o.
func (r *reader) dereference(o operand) operand {
	if o.isUnknown() {
		r.refuse(o.site, "location %.40q is not a parameter of P%d%s", o.name, r.thread, r.AreaHint(o.name))
	}
	o = r.load(o)
	switch {
	case o.local != nil:
		return *o.local
	case o.address != nil:
		return operand{memory: r.pointers.keep(*o.address), typ: o.typ.pointee(), site: o.site}
	case o.value.Op == program.OpConst:
		r.refuse(o.site, "expected a location, found the number %d", o.value.Value)
	}
	return operand{memory: &pointer{offset: o.value}, typ: o.typ.pointee(), site: o.site}
}

// reference is &o. The name of a location stands for its address with or without the &.
func (r *reader) reference(o operand) operand {
	t := o.typ
	t.stars++
	switch {
	case o.address != nil, o.isUnknown():
		return o
	case o.variable:
		return operand{local: &o, typ: t}
	case o.memory == nil:
		r.refuse(o.site, "only a variable or a location has an address")
	case o.memory.area == nil:
		return operand{value: o.memory.offset, typ: t}
	}
	return operand{address: o.memory, typ: t}
}

// addressValue returns the address o as a number.
func (r *reader) addressValue(o operand) *program.Expr {
	p := o.address
	a := *p.area
	switch {
	case p.foreign && p.offset == nil:
		r.note(o.site, "%q is not a parameter of P%d, so as in herd7 it is a variable that holds 0", a.Name, r.thread)
		return program.Const(0)
	case a.Len == 1 && p.offset != nil:
		return program.Binary(program.OpAdd, program.Const(r.Address(a.Loc)), p.offset)
	}
	at := r.resolve(operand{memory: p, site: o.site})
	if at.Index != nil {
		r.refuse(o.site, "a pointer into the array %q can be a value only if its index is a constant", a.Name)
	}
	return program.Const(r.Address(at.Loc))
}

// pointerArithmetic is left op right, if that moves a pointer.
func (r *reader) pointerArithmetic(op program.Op, left, right operand) (_ operand, moves bool) {
	if op == program.OpAdd && left.typ.stars == 0 {
		left, right = right, left
	}
	switch op {
	case program.OpAdd, program.OpSub:
	case program.OpEq, program.OpNe, program.OpBitAnd, program.OpBitOr, program.OpXor:
		return operand{}, false
	default:
		if left.address != nil || right.address != nil {
			r.refuse(left.site, "an address cannot be an operand of %q; write *x for the value of x", syntax.Spell(op))
		}
		return operand{}, false
	}
	if left.typ.stars == 0 || right.typ.stars > 0 {
		return operand{}, false
	}
	by := r.value(right)
	if left.address != nil && left.address.area.Len > 1 {
		by = r.cellsMoved(left, by)
	}
	return r.moved(left, op, by), true
}

// moved is the pointer o, plus or minus so many cells.
func (r *reader) moved(o operand, op program.Op, cells *program.Expr) operand {
	if o.address == nil {
		r.movedAt = o.site
		return operand{value: program.Binary(op, r.value(o), cells), typ: o.typ, site: o.site}
	}
	p := *o.address
	switch {
	case p.offset == nil && op == program.OpAdd:
		p.offset = cells
	case p.offset == nil:
		p.offset = syntax.Negate(cells)
	default:
		p.offset = program.Binary(op, p.offset, cells)
	}
	return operand{address: &p, typ: o.typ, site: o.site}
}

// cellsMoved is how many cells adding offset moves the pointer o into an array. A char*
// counts bytes, so that for an array of int 8 gives 2, and 4 * i gives i.
func (r *reader) cellsMoved(o operand, offset *program.Expr) *program.Expr {
	a := o.address.area
	size := program.Value(r.cells[a.Loc].scalar().Bits / 8)
	switch {
	case size == 1 || *offset == *program.Const(0):
		return offset
	case o.typ.stars > 1 || o.typ.Bits != 8:
		r.note(o.site, "an offset into %q counts cells, as in C; herd7 counts bytes", a.Name)
		return offset
	}
	offset = r.uncast(offset)
	switch {
	case offset.Op == program.OpConst && offset.Value%size == 0:
		return program.Const(offset.Value / size)
	case offset.Op != program.OpMul || *offset.L != *program.Const(size):
		r.refuse(o.site, "an offset in bytes must be written %d * index", size)
	}
	return offset.R
}

// checkArrays refuses a test in which a pointer that is a value may move within an
// array, since the addresses of cells are not consecutive.
func (r *reader) checkArrays() {
	if r.movedAt == 0 {
		return
	}
	for _, a := range syntax.Areas(r.Program) {
		for _, l := range r.Program.Locations[a.Loc:][:a.Len] {
			if l.Pointed && a.Len > 1 {
				r.refuse(r.movedAt, "arithmetic on a pointer that may point into the array %q is not supported", a.Name)
			}
		}
	}
}
