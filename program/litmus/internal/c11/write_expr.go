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

func (w *writer) number(v program.Value) string {
	if syntax.Int.Value(v) != v {
		w.fail(fmt.Sprintf("%d: herd7's int has 32 bits", v))
	}
	return strconv.FormatInt(v, 10)
}

// constant writes a number, or an address by the name of its location.
func (w *writer) constant(v program.Value) string {
	x, offset, isAddress := w.program.Pointee(v)
	if !isAddress {
		return w.number(v)
	}
	a := w.areaOf(x)
	if a.Array || offset != 0 {
		w.fail("a pointer to " + w.program.Show(v))
	}
	return a.Name
}

func (w *writer) areaOf(x program.Loc) syntax.Area {
	return w.areas[slices.IndexFunc(w.areas, func(a syntax.Area) bool { return int(x-a.Loc) < a.Len })]
}

// maxNodes limits the expressions of one file. A lowered division repeats its
// divisor, so nested ones grow exponentially.
const maxNodes = source.MaxSize / 8

func (w *writer) expr(e *program.Expr) string { return w.print(w.lower(e), 0) }

// print writes e, in brackets unless it binds tighter than floor.
func (w *writer) print(e *program.Expr, floor int) string {
	w.nodes++
	if w.nodes > maxNodes {
		w.fail("expressions of this size")
		return ""
	}
	switch e.Op {
	case program.OpConst:
		// As an operand it must be an int, which to C neither an address nor -2147483648 is.
		if _, _, isAddress := w.program.Pointee(e.Value); floor > 0 && (isAddress || e.Value == math.MinInt32) {
			return "(int)" + w.constant(e.Value)
		}
		return w.constant(e.Value)
	case program.OpReg:
		return w.registers[e.Reg]
	case program.OpSigned: // see [castTo]
		return "(" + castNames[e.R.Value] + ")" + w.print(e.L, unaryLevel)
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

// address writes the pointer that s accesses: x, or (int*)((char*)t + 4 * i).
func (w *writer) address(s *program.Stmt) string {
	if p := s.Pointer(); p != nil {
		return w.pointer(p)
	}
	a := w.areaOf(s.Loc)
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
		return a.Name + " + " + w.print(w.lower(s.Index), precedence[program.OpAdd])
	}
	index := s.Index
	if cell != 0 {
		index = program.Binary(program.OpAdd, program.Const(cell), index)
	}
	return w.offsetInBytes(a, program.Binary(program.OpMul, program.Const(cellSize), index))
}

// pointer writes a value that an access follows.
func (w *writer) pointer(p *program.Expr) string {
	lowered := w.lower(p)
	if lowered.Op == program.OpConst {
		if _, _, isAddress := w.program.Pointee(lowered.Value); !isAddress {
			w.fail(fmt.Sprintf("an access to the address %d", lowered.Value))
		}
		return w.constant(lowered.Value)
	}
	return "(" + w.integer() + "*)" + w.print(lowered, unaryLevel)
}

// offsetInBytes writes a pointer into a. herd7 counts offsets in bytes, and ignores
// the casts that make C do the same.
func (w *writer) offsetInBytes(a syntax.Area, offset *program.Expr) string {
	return "(int*)((char*)" + a.Name + " + " + w.expr(offset) + ")"
}

// dereference writes a non-atomic access to the location of s: *x.
func (w *writer) dereference(s *program.Stmt) string {
	address := w.address(s)
	if strings.ContainsAny(address, " (") {
		return "*(" + address + ")"
	}
	return "*" + address
}
