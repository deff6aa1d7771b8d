package c11

// Events as calls of the kernel's macros. Each is written with a macro that expands to just that event.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// gives says which result of its one statement a macro returns.
type gives uint8

const (
	givesNothing gives = iota
	givesReg
	givesOld
	givesOther
)

func (m *macro) gives() gives {
	s := &m.statements[0]
	switch {
	case m.value == nil, s.Command == program.SRCU && s.Tag.String() != srcuLock:
		return givesNothing
	case s.Command == program.SRCU, s.Reads() && *m.value == *program.Use(s.Reg):
		return givesReg
	case s.Command == program.CAS && *m.value == *program.Use(s.Old):
		return givesOld
	}
	return givesOther
}

// serves reports whether a macro that returns g can give s the results that it keeps.
func (g gives) serves(s *program.Stmt) bool {
	switch g {
	case givesNothing:
		return len(s.Targets()) == 0
	case givesReg:
		return s.Command != program.CAS || s.Old == program.NoReg
	}
	return g == givesOld
}

func (w *writer) kernelEvent(s *program.Stmt) {
	w.checkSpinlock(s)
	call, g, found := w.macroCall(s)
	switch {
	case !found:
		w.fail(describe(s) + " with the macros of " + w.macros.file)
	case g == givesOld:
		w.cmpxchg(s, call)
	case g == givesNothing:
		w.line("%s;", call)
	case s.Command == program.SRCU:
		index := w.temp()
		w.assign(index, call)
		if s.Expr != nil {
			w.srcuIndices[s.Expr.Value] = index
		}
	default:
		w.assign(s.Reg, call)
	}
}

// macroCall writes a call that makes the event of s.
func (w *writer) macroCall(s *program.Stmt) (call string, g gives, found bool) {
	for _, m := range w.macros.definitions() {
		if len(m.statements) != 1 || !alike(&m.statements[0], s) || !m.gives().serves(s) {
			continue
		}
		if arguments, ok := w.bind(m, s); ok {
			return m.name.Text + "(" + strings.Join(arguments, ", ") + ")", m.gives(), true
		}
	}
	const builtIn = "atomic_add_unless" // to herd7 7.57
	model := program.Stmt{Command: program.CAS, Mode: program.SC, FailMode: program.SC, Unless: true}
	if w.macros.named(builtIn) == nil && alike(&model, s) && s.Op == program.OpAdd && givesReg.serves(s) {
		return fmt.Sprintf("%s(%s, %s, %s)", builtIn, w.address(s), w.expr(s.Expr), w.expr(s.Expected)), givesReg, true
	}
	return "", givesNothing, false
}

// bind returns the arguments for which the one statement of m is s.
func (w *writer) bind(m *macro, s *program.Stmt) (arguments []string, ok bool) {
	pattern := &m.statements[0]
	arguments = make([]string, len(m.formals))
	// fill makes text the argument that the placeholder e stands for.
	fill := func(e *program.Expr, role func(int) program.Reg, text func() string) bool {
		for i := range arguments {
			if e != nil && *e == *program.Use(role(i)) && arguments[i] == "" {
				arguments[i] = text()
				return true
			}
		}
		return false
	}
	operand := func(want, e *program.Expr) bool {
		if want == nil || e == nil {
			return want == e
		}
		return want.Op == program.OpConst && *want == *e ||
			fill(want, asValue, func() string { return w.operand(s, e) })
	}
	located := !s.Located() || fill(pattern.Pointer(), asValue, func() string { return w.address(s) }) ||
		fill(pattern.Pointer(), asLocation, func() string { return w.dereference(s) })
	sameOp := pattern.Op == s.Op || s.Command != program.Fetch && !s.Unless
	isIndex := s.Command == program.SRCU && m.gives() == givesReg && (s.Expr == nil || s.Expr.Op == program.OpConst)
	operands := isIndex || operand(pattern.Expr, s.Expr) && operand(pattern.Expected, s.Expected)
	return arguments, located && sameOp && operands && !slices.Contains(arguments, "")
}

// operand writes the expression e of s. herd7 chooses the result of an srcu_read_lock
// itself, so the constant that stands for it becomes the variable that holds it.
func (w *writer) operand(s *program.Stmt, e *program.Expr) string {
	if index, isIndex := w.srcuIndices[e.Value]; isIndex && e.Op == program.OpConst && !s.Accesses() {
		return w.registers[index]
	}
	return w.expr(e)
}

// assigned writes the value of an assignment. That is an SRCU index if only unlocks are given it.
func (w *writer) assigned(s *program.Stmt) string {
	if _, isIndex := w.srcuIndices[s.Expr.Value]; !isIndex {
		return w.expr(s.Expr)
	}
	unlocks, others := false, slices.Contains(w.named, program.Var{Thread: w.index, Index: int(s.Reg)})
	for t := range program.Walk(w.program.Threads[w.index].Body) {
		syntax.Uses(t, func(r program.Reg) {
			unlocks = unlocks || r == s.Reg && t.Command == program.SRCU
			others = others || r == s.Reg && t.Command != program.SRCU
		})
	}
	switch {
	case !unlocks:
		return w.expr(s.Expr)
	case others:
		w.fail("an SRCU index that is shown or computed with: herd7 chooses its own")
	}
	return w.operand(s, s.Expr)
}

// cmpxchg writes the CAS s, given a call that returns the value read.
func (w *writer) cmpxchg(s *program.Stmt, call string) {
	if s.Reg == program.NoReg {
		w.assign(s.Old, call)
		return
	}
	old := w.temp()
	w.assign(old, call)
	passes := program.OpEq
	if s.Unless {
		passes = program.OpNe
	}
	w.assign(s.Reg, w.expr(program.Binary(passes, program.Use(old), s.Expected)))
	if s.Old != program.NoReg && s.Old != s.Reg {
		w.assign(s.Old, w.registers[old])
	}
}

// temp adds a register to the thread being written.
func (w *writer) temp() program.Reg {
	for n := len(w.registers); ; n++ {
		if name := fmt.Sprint("_t", n); w.isFree(name) {
			w.registers, w.declared = append(w.registers, name), append(w.declared, false)
			return program.Reg(len(w.registers) - 1)
		}
	}
}

// Spinlocks lists the locations that p names as locks, if the macros are the kernel's. To herd7 those have no value.
func (ms *Macros) Spinlocks(p *program.Program) (locks []program.Var) {
	for x := range p.Locations {
		locksIt := func(s *program.Stmt) bool { return onSpinlock(s) && s.Reaches(program.Loc(x)) }
		if ms.isKernel() && p.Has(locksIt) {
			locks = append(locks, program.Var{Thread: program.Shared, Index: x})
		}
	}
	return locks
}

// checkSpinlock refuses a program that takes for a number a lock that s is on.
func (w *writer) checkSpinlock(s *program.Stmt) {
	if !onSpinlock(s) || w.err != nil {
		return
	}
	if s.Pointer() != nil {
		w.fail("a spinlock that is reached through a pointer")
	}
	for x := s.Loc; s.Reaches(x); x++ {
		l := w.program.Locations[x]
		isNumber := func(t *program.Stmt) bool {
			return t.Reaches(x) && !onSpinlock(t) && (t.Pointer() == nil || l.Pointed)
		}
		isNamed := slices.Contains(w.named, program.Var{Thread: program.Shared, Index: int(x)})
		if l.Init != 0 || isNamed || w.program.Has(isNumber) {
			w.fail("the value of the spinlock " + l.Name + ": to herd7 it has none")
		}
	}
}

var commandNames = map[program.Command]string{
	program.Load: "load", program.Store: "store", program.Exchange: "XCHG", program.CAS: "CAS",
	program.Barrier: "fence", program.Lock: "lock", program.Unlock: "unlock", program.SRCU: "srcu",
}

var fetchNames = map[program.Op]string{
	program.OpAdd: "FAA", program.OpBitAnd: "FAND", program.OpBitOr: "FOR", program.OpXor: "FXOR",
}

// describe names the kind of event that s makes: "FAA.acq" or "fence.rlx'wmb".
func describe(s *program.Stmt) string {
	name, modes := commandNames[s.Command], "."+s.Mode.String()
	switch {
	case s.Command == program.Fetch:
		name = fetchNames[s.Op]
	case s.Unless:
		name = "add-unless"
	case s.Command == program.CAS && s.Weak:
		name = "WCAS"
	}
	if s.Command == program.CAS && s.FailMode != s.Mode.ReadHalf() {
		modes += "." + s.FailMode.String()
	}
	return name + modes + s.Tag.Suffix()
}
