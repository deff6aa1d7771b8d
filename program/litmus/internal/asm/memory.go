package asm

// The statements that instructions which access memory become.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// access is what an instruction says of its access, apart from the values.
type access struct {
	address   value
	as        syntax.Type // its size, and how a value read is extended
	mode      program.Mode
	tag       program.Tag
	exclusive bool
}

// held is the type of the values in the location.
func (a access) held() syntax.Type { return heldAs(a.address.base, a.as.Bits) }

// statement returns one that makes the access.
func (t *thread) statement(a access, command program.Command) program.Stmt {
	t.noteSize(a.address.base, a.as.Bits)
	s := t.locate(a.address, a.as.Bits)
	s.Command, s.Mode, s.Tag, s.Exclusive = command, a.mode, a.tag, a.exclusive
	return s
}

// locate returns a statement with only its address filled in, for an access of n bits.
// What is computed of the address becomes an index, even if that can only be 0, for its dependency.
func (t *thread) locate(address value, n int) program.Stmt {
	a, offset := address.base, address.offset
	if a == nil {
		s := t.Through(address.expr)
		t.followed = append(t.followed, followed{s.Index, n})
		return s
	}
	size := program.Value(max(a.Type.Bits, n) / 8) // of a cell
	if address.expr == nil {
		if offset < 0 || offset%size != 0 || offset/size >= program.Value(a.Len) {
			t.refuseMixed("an offset of %d bytes from %s is not that of a location", offset, a.Name)
		}
		return program.Stmt{Loc: a.Loc + program.Loc(offset/size)}
	}
	index := address.expr
	if offset != 0 {
		index = sum(index, program.Const(offset))
	}
	if a.Len > 1 && size > 1 {
		index = cellIndex(index, size)
	}
	return program.Stmt{Loc: a.Loc, Index: index, Len: a.Len}
}

// cellIndex is the cell that begins at an offset in bytes, or -1 if none does.
func cellIndex(offset *program.Expr, size program.Value) *program.Expr {
	if offset.Op == program.OpMul && *offset.R == *program.Const(size) {
		return offset.L
	}
	rest := program.Binary(program.OpMod, offset, program.Const(size))
	astray := syntax.Negate(program.Binary(program.OpNe, rest, program.Const(0)))
	return program.Binary(program.OpBitOr, program.Binary(program.OpDiv, offset, program.Const(size)), astray)
}

// fitted is e as the location holds it.
func (t *thread) fitted(a access, e *program.Expr) *program.Expr {
	e = t.cast(a.held(), e)
	n := a.as.Bits
	holdsOthers := func(area syntax.Area) bool { return heldAs(&area, n) != a.held() }
	if a.address.base != nil || n == syntax.Long.Bits || !slices.ContainsFunc(t.Areas(), holdsOthers) {
		return e
	}
	return t.checked(unsigned(n-1), e, "this writes through a pointer, so the value may be shown with the wrong sign")
}

// stored is e as the access writes it.
func (t *thread) stored(a access, e *program.Expr) *program.Expr {
	e = t.fitted(a, e)
	declared := syntax.Int
	if area := a.address.base; area != nil {
		t.checkOverwrite(area, a.as.Bits)
		declared = declaredType(area)
	}
	if a.as.Bits <= declared.Bits {
		return e
	}
	return t.checked(declared, e, "this may write more bits than its location's type has; herd7 does not show them")
}

// read emits s, which reads into reg, and then extends the value.
func (t *thread) read(s program.Stmt, reg program.Reg, a access) {
	t.emit(s)
	if reg == program.NoReg || a.as.Bits == syntax.Long.Bits {
		return
	}
	if area := a.address.base; area == nil || declaredType(area) != a.as {
		t.emit(syntax.Assign(reg, t.cast(a.as, program.Use(reg))))
	}
}

func (t *thread) load(reg program.Reg, a access) {
	s := t.statement(a, program.Load)
	s.Reg = reg
	t.read(s, reg, a)
}

func (t *thread) store(v value, a access) {
	s := t.statement(a, program.Store)
	s.Expr = t.stored(a, t.data(v))
	t.emit(s)
}

// storeExclusive sets status to 0 if it stores, and to 1 if not.
func (t *thread) storeExclusive(status program.Reg, v value, a access) {
	a.exclusive = true
	s := t.statement(a, program.Store)
	s.Reg, s.Expr = status, t.stored(a, t.data(v))
	t.emit(s)
}

func (t *thread) swap(reg program.Reg, v value, a access) {
	s := t.statement(a, program.Exchange)
	s.Reg, s.Expr = reg, t.stored(a, t.data(v))
	t.read(s, reg, a)
}

// An operation is what an atomic instruction does with the value that it reads and its operand.
type operation struct {
	op       program.Op // OpGt takes the greater, and OpLt the less
	unsigned bool       // of those two
}

// fetch emits an update that writes the result of an operation, and leaves the old value in reg.
func (t *thread) fetch(reg program.Reg, o operation, operand value, a access) {
	s := t.statement(a, program.Fetch)
	s.Reg, s.Op, s.Expr = reg, o.op, t.numeric(operand)
	old, arg := program.Use(0), program.Use(1)
	plain := program.Binary(o.op, old, arg)
	result := plain
	if syntax.Compares(o.op) {
		s.Op, result = program.OpAdd, t.extreme(o.op, syntax.Type{Bits: a.as.Bits, Unsigned: o.unsigned}, old, arg)
	}
	if result = t.stored(a, result); result != plain {
		s.Formula = result
	}
	t.read(s, reg, a)
}

// compareAndSwap emits a CAS, which leaves the value that it reads in reg.
func (t *thread) compareAndSwap(reg program.Reg, expected, v value, a access) {
	s := t.statement(a, program.CAS)
	s.SetMode(a.mode)
	s.Reg, s.Old = program.NoReg, reg
	s.Expected, s.Expr = t.fitted(a, t.data(expected)), t.stored(a, t.data(v))
	t.read(s, reg, a)
}

// updateMode is the mode of an update that may acquire and may release.
func updateMode(acquires, releases bool) program.Mode {
	switch {
	case acquires && releases:
		return program.AcqRel
	case acquires:
		return program.Acq
	case releases:
		return program.Rel
	}
	return program.Rlx
}
