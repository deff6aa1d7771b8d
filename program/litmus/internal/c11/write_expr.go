package c11

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/text/source"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

func (w *writer) checkFitsInt(v program.Value) {
	if v < math.MinInt32 || v > math.MaxInt32 {
		w.fail(fmt.Sprintf("%d: herd7's int has 32 bits", v))
	}
}

func (w *writer) number(v program.Value) string {
	w.checkFitsInt(v)
	return strconv.FormatInt(v, 10)
}

// maxNodes limits the expressions of one file. A lowered division repeats its
// divisor, so nested ones grow exponentially.
const maxNodes = source.MaxSize / 8

func (w *writer) expr(e *program.Expr) string { return w.print(lower(e), 0) }

// print writes e, in brackets unless it binds tighter than floor.
func (w *writer) print(e *program.Expr, floor int) string {
	w.nodes++
	if w.nodes > maxNodes {
		w.fail("expressions of this size")
		return ""
	}
	switch e.Op {
	case program.OpConst:
		return w.number(e.Value)
	case program.OpReg:
		return w.registers[e.Reg]
	}
	level := precedence[e.Op]
	leftFloor, rightFloor := level-1, level // operators associate to the left
	// herd7's comparisons neither chain nor rank as C's do, so below the shifts
	// only arithmetic goes without brackets.
	if level < shiftLevel {
		leftFloor, rightFloor = shiftLevel, shiftLevel
	}
	text := w.print(e.L, leftFloor) + " " + syntax.Spell(e.Op) + " " + w.print(e.R, rightFloor)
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
	l := lower(e.L)
	if e.Op == program.OpNot {
		return program.Binary(program.OpEq, l, program.Const(0))
	}
	r := lower(e.R)
	switch e.Op {
	case program.OpAnd:
		return program.Binary(program.OpBitAnd, truth(l), truth(r))
	case program.OpOr:
		return program.Binary(program.OpBitOr, truth(l), truth(r))
	case program.OpDiv:
		return quotient(l, r)
	case program.OpMod:
		return program.Binary(program.OpSub, l, program.Binary(program.OpMul, quotient(l, r), r))
	}
	return program.Binary(e.Op, l, r)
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

// address writes the pointer that s accesses: x, or (int*)((char*)t + 4 * i).
func (w *writer) address(s *program.Stmt) string {
	i := slices.IndexFunc(w.areas, func(a syntax.Area) bool { return int(s.Loc-a.Loc) < a.Len })
	a := w.areas[i]
	cell := program.Value(s.Loc - a.Loc)
	if s.Index == nil {
		if cell == 0 {
			return a.Name
		}
		return w.offsetInBytes(a, program.Const(cellSize*cell))
	}
	switch {
	case int(cell)+s.Len > a.Len:
		w.fail("an index that runs on past " + a.Name)
		return ""
	case s.Index.Op == program.OpConst && (s.Index.Value < 0 || s.Index.Value >= program.Value(s.Len)):
		w.fail("an index outside " + a.Name)
		return ""
	case a.Len == 1: // the index can only be 0, whatever its unit
		return a.Name + " + " + w.print(lower(s.Index), precedence[program.OpAdd])
	}
	index := s.Index
	if cell != 0 {
		index = program.Binary(program.OpAdd, program.Const(cell), index)
	}
	return w.offsetInBytes(a, program.Binary(program.OpMul, program.Const(cellSize), index))
}

// offsetInBytes writes a pointer into a. herd7 counts offsets in bytes, and ignores
// the casts that make C do the same.
func (w *writer) offsetInBytes(a syntax.Area, offset *program.Expr) string {
	return "(int*)((char*)" + a.Name + " + " + w.expr(offset) + ")"
}

// dereference writes a non-atomic access to the location of s: *x.
func (w *writer) dereference(s *program.Stmt) string {
	address := w.address(s)
	if strings.Contains(address, " ") {
		return "*(" + address + ")"
	}
	return "*" + address
}
