package asmwriter

// Updates. An instruction may do more than the statement: a store-exclusive may fail, and
// a swap may find a lock taken. A retry or a branch would add events or a control
// dependency, so such a run is marked in a register instead, and the test filters it out.

import (
	"fmt"
	"strings"

	. "github.com/lockstep-mm/lockstep/program"
)

// unwanted is the role of that register.
const unwanted = "unwanted"

// dropIf filters out the runs in which e is not 0.
func (t *thread) dropIf(e *Expr) {
	mark := t.starting(unwanted, 0)
	t.assign(mark, Binary(OpBitOr, Use(mark), e))
}

// lockMode is the mode to write for a lock or an unlock of mode m. Every access of X86 has the usual one.
func (t *thread) lockMode(m, usual Mode) Mode {
	if t.arch == X86 && m == usual {
		return Rlx
	}
	return m
}

// isPair reports whether the update s is written as a load-exclusive and a store-exclusive.
func (w *writer) isPair(s *Stmt) bool {
	return s.Kind() == Update && s.Tag == NoTag && (w.arch == AArch64 || w.arch == PPC)
}

func (t *thread) update(s *Stmt) {
	if s.Command == Lock {
		s.Expr, s.Mode = Const(1), t.lockMode(s.Mode, Acq)
	}
	var old *Expr
	switch {
	case s.Unless:
		t.refuse("an add-unless")
	case s.Command == CAS:
		t.compareAndSwap(s)
	case t.isPair(s):
		var status *Expr
		old, status = t.pair(s, s.Expr)
		t.dropIf(status)
	default:
		old = t.single(s)
	}
	switch {
	case old == nil:
	case s.Command == Lock:
		t.dropIf(old)
	default:
		t.assign(s.Reg, old)
	}
}

// tryStore writes a store-exclusive, and returns a status that is 0 just if it succeeds.
func (t *thread) tryStore(format string, value *Expr, address string) *Expr {
	status := t.take()
	operands := []string{t.name(status), t.value(value), address}
	if strings.Contains(format, "<3>") {
		operands = append(operands, t.name(t.take()))
	}
	t.emit(format, operands...)
	return Use(status)
}

// failure is 1 if the store-exclusive that gave a status has failed, and else 0.
func (t *thread) failure(status *Expr) *Expr {
	if t.arch == PPC {
		return truth(status)
	}
	return status
}

// pair writes s, with the given operand, as an exclusive pair. It returns the value read and the status.
func (t *thread) pair(s *Stmt, operand *Expr) (old, status *Expr) {
	writeHalf := s.Mode
	switch s.Mode {
	case Acq:
		writeHalf = Rlx
	case AcqRel:
		writeHalf = Rel
	}
	address, operand := t.address(s), t.leaf(operand)
	old = Use(t.take())
	t.loadWith(t.need(t.loadExclusive[annotation{s.Mode.ReadHalf(), NoTag}], describe(s)), s, old.Reg, address)
	if s.Command == Fetch {
		operand = s.Combined(old, operand)
	}
	return old, t.tryStore(t.need(t.storeExclusive[annotation{writeHalf, NoTag}], describe(s)), operand, address)
}

// single writes s, which is no CAS, as one instruction. It returns the value read.
func (t *thread) single(s *Stmt) *Expr {
	op, operand := operationOf(s), s.Expr
	if op == and && t.atomic[and] == nil {
		op, operand = clearBits, difference(operand, Const(-1))
	}
	hasResult := s.Command == Lock || s.Reg != NoReg
	switch {
	case t.atomic[op] == nil && s.Tag == NoTag, op == "":
		t.refuse("a fetch-and-op with this operator, or at this width")
	case t.cisc && op != swap && hasResult:
		t.refuse("a fetch-and-op that has a result")
	case s.Tag == NoReturn && hasResult:
		t.refuse("an update'noreturn that has a result")
	}
	format, address := t.instruction(t.atomic[op], s), t.address(s)
	old := t.take()
	if t.cisc { // the operand gives way to the value read
		t.assign(old, operand)
		operand = Use(old)
	}
	t.emit(format, t.name(old), t.value(operand), address)
	return Use(old)
}

// operationOf is that of an update which is no CAS, or "" if no instruction has it.
func operationOf(s *Stmt) operation {
	if s.Command != Fetch {
		return swap
	}
	old, operand := Use(0), Use(1)
	formula := s.Combined(old, operand)
	extreme := func(op Op) *Expr { return sum(old, Binary(OpMul, minus(operand, old), Binary(op, operand, old))) }
	for op, known := range map[operation]*Expr{
		add: sum(old, operand), and: both(old, operand), or: Binary(OpBitOr, old, operand),
		xor: difference(old, operand), greater: extreme(OpGt), lesser: extreme(OpLt),
	} {
		if equal(formula, known) {
			return op
		}
	}
	return ""
}

func equal(e, f *Expr) bool {
	if e == nil || f == nil {
		return e == f
	}
	return e.Op == f.Op && e.Value == f.Value && e.Reg == f.Reg && equal(e.L, f.L) && equal(e.R, f.R)
}

func (t *thread) compareAndSwap(s *Stmt) {
	s.Expected = t.leaf(s.Expected)
	var old, succeeded *Expr
	switch {
	case t.arch == X86:
		t.refuse("a CAS, since herd7 does not run CMPXCHG")
	case t.arch == RISCV:
		old, succeeded = t.chosenCAS(s)
	case s.FailMode != s.Mode.ReadHalf():
		t.refuse(fmt.Sprintf("%s that fails in mode %s", describe(s), s.FailMode))
	case t.isPair(s):
		old, succeeded = t.pairedCAS(s)
	default:
		old, succeeded = t.singleCAS(s)
	}
	if t.lacks != "" {
		return
	}
	if s.Reg != NoReg {
		succeeded = t.leaf(succeeded) // before Old is assigned, which it may use
	}
	t.assign(s.Old, old)
	t.assign(s.Reg, succeeded)
}

// pairedCAS always tries to store, and keeps the runs in which that fails just if the CAS does.
func (t *thread) pairedCAS(s *Stmt) (old, succeeded *Expr) {
	old, status := t.pair(s, t.dependingOn(s.Expr, s.Expected))
	failed, differs := t.leaf(t.failure(status)), t.leaf(Binary(OpNe, old, s.Expected))
	if s.Weak {
		t.dropIf(both(flipped(failed), differs))
		return old, t.dependingOn(flipped(failed), differs)
	}
	t.dropIf(difference(failed, differs))
	return old, flipped(differs)
}

// singleCAS writes AArch64's own CAS.
func (t *thread) singleCAS(s *Stmt) (old, succeeded *Expr) {
	format := t.instruction(t.atomic[compareAndSwap], s)
	switch {
	case s.Weak:
		t.refuse("a weak CAS that is one instruction")
	case s.Tag == NoReturn && (s.Reg != NoReg || s.Old != NoReg || !isZero(s.Expected)):
		t.refuse("a CAS'noreturn that has a result, or does not expect 0")
	}
	old = Use(t.copyOf(s.Expected))
	t.emit(format, t.name(old.Reg), t.value(s.Expr), t.address(s))
	return old, Binary(OpEq, old, s.Expected)
}

// chosenCAS is for RISC-V, where an update is one event and herd7 has no such CAS. It is a
// swap or a load, by a choice made beforehand, and the runs that chose wrongly are dropped.
func (t *thread) chosenCAS(s *Stmt) (old, succeeded *Expr) {
	old, succeeded = Use(t.take()), Use(t.take())
	address, differs := t.address(s), Binary(OpNe, old, s.Expected)
	t.either(Not(t.choice()), func() {
		t.emit(t.instruction(t.atomic[swap], s), t.name(old.Reg), t.value(t.dependingOn(s.Expr, s.Expected)), address)
		t.assign(succeeded.Reg, flipped(differs))
		t.dropIf(flipped(succeeded))
	}, func() {
		format := t.need(t.load[annotation{s.FailMode, NoTag}], "a CAS that fails in mode "+s.FailMode.String())
		t.emit(format, t.name(old.Reg), address)
		t.assign(succeeded.Reg, flipped(differs))
		if s.Weak {
			t.assign(succeeded.Reg, difference(succeeded, succeeded))
		} else {
			t.dropIf(succeeded)
		}
	})
	return old, succeeded
}

// choice returns a register that is 0 in some runs, and 1 in others.
func (t *thread) choice() *Expr {
	t.addressOf(t.private())
	reg := t.starting(fmt.Sprint("choice ", len(t.choices)), 0)
	t.choices = append(t.choices, reg)
	return Use(reg)
}

// private is the name of a location that only this thread uses.
func (t *thread) private() string { return fmt.Sprint("choice", t.id) }

// makeChoices writes the start of a thread: for each choice, a store-conditional that may fail.
// Nothing is ordered before those, so it does not matter what depends on them.
func (t *thread) makeChoices() {
	if len(t.choices) == 0 {
		return
	}
	t.declare([]string{t.declaration(t.private(), 0)})
	address := t.name(t.addressOf(t.private()))
	for _, reg := range t.choices {
		t.emit("lr.d x0,0(<1>)\nsc.d <0>,x0,0(<1>)", t.name(reg), address)
	}
}
