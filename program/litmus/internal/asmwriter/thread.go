package asmwriter

// The statements of a thread, but for its updates.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/program"
)

type thread struct {
	*writer
	registers
	id      int
	source  *program.Thread
	code    []string
	choices []program.Reg // see [thread.choice]
}

// thread returns the column of thread i.
func (w *writer) thread(i int, named []program.Var) []string {
	t := &thread{writer: w, id: i, source: &w.program.Threads[i]}
	t.checkDependencies()
	t.placeRegisters(named)
	// The first pass finds the registers to keep, so that the second uses none of them for scratch.
	labels := w.labels
	for range 2 {
		t.code, t.choices, w.labels = nil, nil, labels
		t.block(t.source.Body)
	}
	body := t.code
	t.code = nil
	t.makeChoices()
	t.declareRegisters()
	return slices.Concat([]string{fmt.Sprintf("P%d", i)}, t.code, body)
}

// emit adds the instructions of a format. <W0> is the lower half of the register <0>.
func (t *thread) emit(format string, operands ...string) {
	for i, operand := range operands {
		format = strings.ReplaceAll(format, fmt.Sprintf("<%d>", i), operand)
		format = strings.ReplaceAll(format, fmt.Sprintf("<W%d>", i), "W"+operand[1:])
	}
	t.code = append(t.code, strings.Split(format, "\n")...)
}

// need returns a format, and refuses what it is for if the dialect lacks it.
func (t *thread) need(format, what string) string {
	if format == "" {
		t.refuse(what)
	}
	return format
}

// instruction returns the format among some that has the mode and the tag of s.
func (t *thread) instruction(among instructions, s *program.Stmt) string {
	return t.need(among[annotation{s.Mode, s.Tag}], describe(s))
}

func (t *thread) block(body []program.Stmt) {
	for i := 0; i < len(body) && t.lacks == ""; i++ {
		s := body[i]
		for _, e := range s.Exprs() {
			*e = t.placed(*e)
		}
		for _, r := range s.Targets() {
			*r = t.place(*r)
		}
		t.scratch = 0
		t.statement(&s)
	}
}

// statement writes s, whose own registers have been placed.
func (t *thread) statement(s *program.Stmt) {
	switch s.Command {
	case program.Skip:
	case program.Assign:
		t.assign(s.Reg, s.Expr)
	case program.Load:
		among := t.load
		if s.Exclusive {
			among = t.loadExclusive
		}
		t.loadWith(t.instruction(among, s), s, t.target(s.Reg), t.address(s))
	case program.Store:
		t.storeOf(s)
	case program.Unlock:
		s.Expr, s.Mode = program.Const(0), t.lockMode(s.Mode, program.Rel)
		t.storeOf(s)
	case program.Barrier:
		t.emit(t.instruction(t.fence, s))
	case program.If:
		t.conditional(s)
	case program.While:
		start, end := t.label(), t.label()
		t.emit(start + ":")
		t.branchUnless(s.Expr, end)
		t.block(s.Then)
		t.emit(t.jump+"\n<1>:", start, end)
	case program.Exchange, program.Fetch, program.CAS, program.Lock:
		t.update(s)
	default:
		t.refuse(describe(s))
	}
}

// target is the register that receives a value, which may be thrown away.
func (t *thread) target(r program.Reg) program.Reg {
	if r == program.NoReg {
		return t.take()
	}
	return r
}

// loadWith writes the read of s. PPC's lwz and lwarx fill the upper half of a register with zeros.
func (t *thread) loadWith(format string, s *program.Stmt, to program.Reg, address string) {
	switch {
	case t.arch != program.PPC || !t.mayBeNegative(s):
	case strings.HasPrefix(format, "lwz"):
		format = strings.Replace(format, "lwz", "lwa", 1)
	default:
		format += "\nextsw <0>,<0>"
	}
	t.emit(format, t.name(to), address)
}

func (t *thread) storeOf(s *program.Stmt) {
	switch {
	case s.Exclusive:
		t.assign(s.Reg, t.failure(t.tryStore(t.instruction(t.storeExclusive, s), s.Expr, t.address(s))))
	case t.cisc && t.isImmediate(s.Expr):
		t.emit(t.instruction(t.store, s), fmt.Sprint("$", s.Expr.Value), t.address(s))
	default:
		t.emit(t.instruction(t.store, s), t.value(s.Expr), t.address(s))
	}
}

// address returns the operand for the location of s.
func (t *thread) address(s *program.Stmt) string {
	if pointer := s.Pointer(); pointer != nil {
		return t.value(pointer)
	}
	a := t.areaOf(s.Loc)
	if t.cisc && !a.Array && s.Index == nil && a.Name[0] != '_' { // in an instruction, a name begins with a letter
		return a.Name
	}
	address := program.Use(t.addressOf(a.Name))
	if s.Loc > a.Loc {
		address = sum(address, program.Const(program.Value(s.Loc-a.Loc)*t.cellBytes()))
	}
	switch {
	case s.Index != nil && s.Len > 1:
		address = sum(address, program.Binary(program.OpMul, s.Index, program.Const(t.cellBytes())))
	case s.Index != nil: // it can only be 0, and is kept for its dependency
		address = sum(address, s.Index)
	}
	return t.value(address)
}

func (t *thread) label() string {
	t.labels++
	return fmt.Sprintf("L%d", t.labels)
}

func (t *thread) conditional(s *program.Stmt) {
	switch {
	case s.Tag == program.Pick:
		t.selection(s)
	case s.Tag != program.NoTag:
		t.refuse("if" + s.Tag.Suffix())
	case len(s.Else) == 0:
		t.either(s.Expr, func() { t.block(s.Then) }, nil)
	default:
		t.either(s.Expr, func() { t.block(s.Then) }, func() { t.block(s.Else) })
	}
}

// either branches on a condition. otherwise may be nil.
func (t *thread) either(condition *program.Expr, then, otherwise func()) {
	next := t.label()
	t.branchUnless(condition, next)
	then()
	if otherwise != nil {
		end := t.label()
		t.emit(t.jump+"\n<1>:", end, next)
		otherwise()
		next = end
	}
	t.emit(next + ":")
}

// selection writes an if that picks. A register that only one arm assigned would be picked in both.
func (t *thread) selection(s *program.Stmt) {
	assignsOne := func(arm []program.Stmt) bool { return len(arm) == 1 && arm[0].Command == program.Assign }
	switch {
	case t.pick == nil:
		t.refuse("a select, if'pick")
	case !assignsOne(s.Then) || !assignsOne(s.Else) || s.Then[0].Reg != s.Else[0].Reg:
		t.refuse("an if'pick whose arms do not just assign one and the same register")
	default:
		then, otherwise := t.value(t.placed(s.Then[0].Expr)), t.value(t.placed(s.Else[0].Expr))
		condition := asComparison(s.Expr)
		t.operands(condition)
		t.emit(t.pick[condition.Op], t.name(t.target(t.place(s.Then[0].Reg))), then, otherwise)
	}
}

var negations = map[program.Op]program.Op{
	program.OpEq: program.OpNe, program.OpNe: program.OpEq, program.OpLt: program.OpGe,
	program.OpGe: program.OpLt, program.OpLe: program.OpGt, program.OpGt: program.OpLe,
}

// branchUnless writes one branch, which is taken if e is 0.
func (t *thread) branchUnless(e *program.Expr, label string) {
	defer t.release(t.scratch)
	taken := asComparison(program.Not(e))
	if format := t.branchOnZero[taken.Op]; format != "" && t.hasPointers() && isZero(taken.R) {
		t.emit(format, label, t.value(taken.L))
		return
	}
	left, right := t.operands(taken)
	t.emit(t.need(t.branch[taken.Op], "a branch on <, <=, > or >="), label, left, right)
}

// asComparison returns a comparison that holds just if e is not 0. A test for 0 has that on its right.
func asComparison(e *program.Expr) *program.Expr {
	_, compares := negations[e.Op]
	switch {
	case e.Op == program.OpNot:
		opposite := asComparison(e.L)
		return program.Binary(negations[opposite.Op], opposite.L, opposite.R)
	case !compares:
		return program.Binary(program.OpNe, e, program.Const(0))
	case (e.Op == program.OpEq || e.Op == program.OpNe) && isZero(e.L):
		return program.Binary(e.Op, e.R, e.L)
	}
	return e
}

// operands returns those of a comparison. It compares them, if the dialect has flags.
func (t *thread) operands(e *program.Expr) (left, right string) {
	left = t.value(e.L)
	if t.compareConstant != "" && t.isImmediate(e.R) && e.R.Value >= 0 {
		right = fmt.Sprint(e.R.Value)
		t.emit(t.compareConstant, left, right)
	} else if right = t.value(e.R); t.compare != "" {
		t.emit(t.compare, left, right)
	}
	return left, right
}
