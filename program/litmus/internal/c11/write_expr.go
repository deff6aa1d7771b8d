package c11

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

func (w *writer) number(v program.Value) string {
	if v != program.Value(int32(v)) {
		w.fail(fmt.Sprintf("%d: herd7's int has 32 bits", v))
	}
	return strconv.FormatInt(v, 10)
}

func (w *writer) expr(e *program.Expr) string { return w.print(lower(e), 0) }

// print writes e, in brackets unless it binds tighter than floor.
func (w *writer) print(e *program.Expr, floor int) string {
	// A division repeats its divisor, so nested ones grow exponentially.
	if w.size++; w.size > source.MaxSize/8 {
		w.fail("expressions of this size")
		return ""
	}
	switch e.Op {
	case program.OpConst:
		return w.number(e.Value)
	case program.OpReg:
		return w.registers[e.Reg]
	}
	level := precedence(e.Op)
	left, right := level-1, level
	if level < shiftLevel { // herd7's comparisons neither chain nor rank as C's
		left, right = shiftLevel, shiftLevel
	}
	text := w.print(e.L, left) + " " + syntax.Spell(e.Op) + " " + w.print(e.R, right)
	if level <= floor {
		return "(" + text + ")"
	}
	return text
}

// lower rewrites e for herd7, which lacks ! && || and %, and cannot divide by 0.
func lower(e *program.Expr) *program.Expr {
	if e.L == nil {
		return e
	}
	binary, zero, l := program.Binary, program.Const(0), lower(e.L)
	if e.Op == program.OpNot {
		return binary(program.OpEq, l, zero)
	}
	switch r := lower(e.R); e.Op {
	case program.OpAnd:
		return binary(program.OpBitAnd, truth(l), truth(r))
	case program.OpOr:
		return binary(program.OpBitOr, truth(l), truth(r))
	case program.OpDiv:
		return quotient(l, r)
	case program.OpMod:
		return binary(program.OpSub, l, binary(program.OpMul, quotient(l, r), r))
	default:
		return binary(e.Op, l, r)
	}
}

func truth(e *program.Expr) *program.Expr {
	if syntax.Compares(e.Op) {
		return e
	}
	return program.Binary(program.OpNe, e, program.Const(0))
}

func quotient(l, r *program.Expr) *program.Expr {
	binary, zero := program.Binary, program.Const(0)
	if r.Op == program.OpConst && r.Value != 0 {
		return binary(program.OpDiv, l, r)
	}
	nonzero := binary(program.OpAdd, r, binary(program.OpEq, r, zero))
	return binary(program.OpMul, binary(program.OpDiv, l, nonzero), binary(program.OpNe, r, zero))
}

// address writes where s goes. herd7 counts offsets in bytes, and ignores the
// casts that make C do the same.
func (w *writer) address(s *program.Stmt) string {
	a := w.areas[slices.IndexFunc(w.areas, func(a syntax.Area) bool { return int(s.Loc-a.Loc) < a.Len })]
	cell := program.Value(s.Loc - a.Loc)
	offset := program.Const(cellSize * cell)
	switch {
	case s.Index == nil && cell == 0:
		return a.Name
	case s.Index == nil:
	case int(cell)+s.Len > a.Len:
		w.fail("an index that runs on past " + a.Name)
	case s.Index.Op == program.OpConst && (s.Index.Value < 0 || s.Index.Value >= program.Value(s.Len)):
		w.fail("an index outside " + a.Name)
	case a.Len == 1:
		return a.Name + " + " + w.print(lower(s.Index), precedence(program.OpAdd))
	case cell == 0:
		offset = program.Binary(program.OpMul, program.Const(cellSize), s.Index)
	default:
		offset = program.Binary(program.OpMul, program.Const(cellSize), program.Binary(program.OpAdd, program.Const(cell), s.Index))
	}
	return "(int*)((char*)" + a.Name + " + " + w.expr(offset) + ")"
}

// plain writes a non-atomic access.
func (w *writer) plain(s *program.Stmt) string {
	address := w.address(s)
	if strings.Contains(address, " ") {
		return "*(" + address + ")"
	}
	return "*" + address
}
