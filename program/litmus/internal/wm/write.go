package wm

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// width is the longest line on which threads stand side by side.
const width = 100

// Rename returns p with names that [Write] can use.
func Rename(p *program.Program) *program.Program {
	return syntax.Naming{
		Letter:   func(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) },
		Reserved: reserved,
		InScope:  func(int, syntax.Area) bool { return true },
	}.Rename(p)
}

type writer struct {
	strings.Builder
	program   *program.Program
	areas     []syntax.Area
	registers []string // of the thread being written
}

// Write returns the shared line, if there are locations, and the threads of a
// renamed program. The variables in named exist when it is read back.
func Write(p *program.Program, named []program.Var) (shared, threads string) {
	w := writer{program: p, areas: syntax.Areas(p)}
	shared = w.shared()
	texts := make([]string, len(p.Threads))
	for i, t := range p.Threads {
		var body []program.Stmt
		for _, r := range syntax.Unassigned(i, t, named) {
			body = append(body, syntax.Assign(r, program.Const(0)))
		}
		w.Reset()
		w.registers = t.Registers
		w.block(append(body, t.Body...))
		texts[i] = w.String()
	}
	threads = strings.Join(texts, " || ")
	switch {
	case threads == "":
		threads = "{ }"
	case len(threads) > width && len(texts) > 1:
		threads = "   " + strings.Join(texts, "\n|| ")
	}
	return shared, threads
}

func (w *writer) put(parts ...string) {
	for _, part := range parts {
		w.WriteString(part)
	}
}

// shared returns the shared line. It leaves out initial values that are all 0.
func (w *writer) shared() string {
	separator := "shared "
	for _, a := range w.areas {
		w.put(separator, a.Name)
		separator = ", "
		if a.Array {
			w.put("[", strconv.Itoa(a.Len), "]")
		}
		cells := w.program.Locations[a.Loc:][:a.Len]
		if !slices.ContainsFunc(cells, func(l program.Location) bool { return l.Init != 0 }) {
			continue
		}
		values := make([]string, len(cells))
		for i, l := range cells {
			values[i] = Constant(w.program, l.Init)
		}
		if a.Array {
			w.put(" = {", strings.Join(values, ", "), "}")
		} else {
			w.put(" = ", values[0])
		}
	}
	return w.String()
}

func (w *writer) block(body []program.Stmt) {
	w.put("{")
	for i := range body {
		if i > 0 {
			w.put(";")
		}
		w.put(" ")
		w.statement(&body[i])
	}
	w.put(" }")
}

func (w *writer) statement(s *program.Stmt) {
	if condition := syntax.Asserted(s, w.registers); condition != nil && !w.isLocation("assert") {
		w.put("assert ")
		w.expr(condition, 0)
		return
	}
	if s.Exclusive {
		w.exclusive(s)
		return
	}
	switch s.Command {
	case program.Skip:
		w.put("skip")
	case program.SRCU:
		w.call("srcu"+s.Tag.Suffix(), s, s.Expr)
	case program.Assign:
		w.put(w.target(s.Reg), " := ")
		w.expr(s.Expr, 0)
	case program.Load:
		w.put(w.target(s.Reg), " := ")
		w.location(s)
		w.put(suffix(s.Mode, program.Rlx), s.Tag.Suffix())
	case program.Store:
		w.location(s)
		w.put(suffix(s.Mode, program.Rlx), s.Tag.Suffix(), " := ")
		w.expr(s.Expr, 0)
	case program.Barrier:
		w.put("fence", suffix(s.Mode, impliedMode(s.Tag)), s.Tag.Suffix())
	case program.Lock:
		w.call("lock"+suffix(s.Mode, program.Acq), s)
	case program.Unlock:
		w.call("unlock"+suffix(s.Mode, program.Rel), s)
	case program.If:
		w.guarded("if"+s.Tag.Suffix()+" ", s)
		if len(s.Else) > 0 {
			w.put(" else ")
			w.block(s.Else)
		}
	case program.While:
		w.guarded("while ", s)
	default:
		w.update(s)
	}
}

// guarded writes an if or a while, up to the end of its first block.
func (w *writer) guarded(keyword string, s *program.Stmt) {
	w.put(keyword)
	w.expr(s.Expr, 0)
	w.put(" ")
	w.block(s.Then)
}

func (w *writer) update(s *program.Stmt) {
	isCAS := s.Command == program.CAS
	switch {
	case isCAS && s.Old != program.NoReg:
		w.put(w.target(s.Reg), ", ", w.target(s.Old), " := ")
	case s.Reg != program.NoReg:
		w.put(w.target(s.Reg), " := ")
	}
	modes := suffix(s.Mode, program.Rlx)
	if isCAS && s.FailMode != s.Mode.ReadHalf() {
		modes = "." + s.Mode.String() + "." + s.FailMode.String()
	}
	w.call(updateName(s)+modes+s.Tag.Suffix(), s, s.Expected, s.Expr)
}

func (w *writer) exclusive(s *program.Stmt) {
	name := "STX"
	if s.Command == program.Load {
		name = "LDX"
	}
	w.put(w.target(s.Reg), " := ")
	w.call(name+suffix(s.Mode, program.Rlx)+s.Tag.Suffix(), s, s.Expr)
}

func (w *writer) isLocation(name string) bool {
	return slices.ContainsFunc(w.areas, func(a syntax.Area) bool { return a.Name == name })
}

// updateName is the name of the read-modify-write that s makes: "FAA" or "CAS".
func updateName(s *program.Stmt) string {
	i := slices.IndexFunc(updates[:], func(u update) bool {
		switch {
		case u.command != s.Command:
			return false
		case s.Command == program.Fetch && s.Formula != nil:
			return u.name == "FETCH"
		case s.Command == program.Fetch:
			return u.op == s.Op
		case s.Command == program.CAS:
			return u.weak == s.Weak && s.Unless == (u.op == program.OpAdd)
		}
		return true
	})
	return updates[i].name
}

// call writes name(x, args...), where x is the location of s. It leaves out a nil argument.
func (w *writer) call(name string, s *program.Stmt, args ...*program.Expr) {
	w.put(name, "(")
	w.location(s)
	for _, e := range args {
		if e != nil {
			w.put(", ")
			w.expr(e, 0)
		}
	}
	if s.Formula != nil {
		registers := w.registers
		w.registers = formulaNames
		w.put(", ")
		w.expr(s.Formula, 0)
		w.registers = registers
	}
	w.put(")")
}

func (w *writer) target(r program.Reg) string {
	if r == program.NoReg {
		return "_"
	}
	return w.registers[r]
}

// location writes the address of s: x, t[e] if the index ranges over the whole of
// t, and otherwise x[e : n].
func (w *writer) location(s *program.Stmt) {
	if pointer := s.Pointer(); pointer != nil {
		w.put("at(")
		w.expr(pointer, 0)
		w.put(")")
		return
	}
	cell := w.program.Locations[s.Loc].Name
	if s.Index == nil {
		w.put(cell)
		return
	}
	whole := slices.IndexFunc(w.areas, func(a syntax.Area) bool { return a.Loc == s.Loc && a.Len == s.Len })
	if whole >= 0 && s.Index.Op != program.OpConst {
		w.put(w.areas[whole].Name, "[")
		w.expr(s.Index, 0)
		w.put("]")
		return
	}
	w.put(cell, "[")
	w.expr(s.Index, 0)
	w.put(" : ", strconv.Itoa(s.Len), "]")
}

// Constant spells v as a number or, if it is an address in p, as &x.
func Constant(p *program.Program, v program.Value) string {
	if x, offset, ok := p.Pointee(v); ok && offset == 0 {
		return "&" + p.Locations[x].Name
	}
	return strconv.FormatInt(v, 10)
}

// cast writes i32(e) or the like. Another width has no name, and is written with shifts.
func (w *writer) cast(e *program.Expr) {
	for name, c := range casts {
		if c.op == e.Op && *e.R == *program.Const(c.bits) {
			w.put(name, "(")
			w.expr(e.L, 0)
			w.put(")")
			return
		}
	}
	spare := program.Binary(program.OpSub, program.Const(64), e.R)
	plain := program.Binary(program.OpShr, program.Binary(program.OpShl, e.L, spare), spare)
	if e.Op == program.OpUnsigned {
		ones := program.Binary(program.OpSub, program.Binary(program.OpShl, program.Const(1), e.R), program.Const(1))
		plain = program.Binary(program.OpBitAnd, plain, ones)
	}
	w.expr(plain, precedence(e.Op))
}

// suffix is ".acq" or the like, or "" for the mode that goes without saying.
func suffix(m, unwritten program.Mode) string {
	if m == unwritten {
		return ""
	}
	return "." + m.String()
}

// expr writes e, in brackets unless it binds tighter than floor.
func (w *writer) expr(e *program.Expr, floor int) {
	level := precedence(e.Op)
	if level <= floor {
		w.put("(")
		defer w.put(")")
	}
	switch e.Op {
	case program.OpConst:
		w.put(Constant(w.program, e.Value))
	case program.OpSigned, program.OpUnsigned:
		w.cast(e)
	case program.OpReg:
		w.put(w.registers[e.Reg])
	case program.OpNot:
		w.put("!")
		w.expr(e.L, level-1)
	default:
		leftFloor, rightFloor := level-1, level // operators associate to the left
		if syntax.Compares(e.Op) {
			// Write (a & 1) = 0, since C would group it the other way without brackets.
			leftFloor, rightFloor = precedence(program.OpBitAnd), precedence(program.OpBitAnd)
		}
		symbol := syntax.Spell(e.Op)
		if e.Op == program.OpEq {
			symbol = "="
		}
		w.expr(e.L, leftFloor)
		w.put(" ", symbol, " ")
		w.expr(e.R, rightFloor)
	}
}
