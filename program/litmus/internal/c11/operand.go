package c11

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// operand is a value, or a place that has not been read yet and may be assigned.
type operand struct {
	typ  ctype
	site int // where it begins in the test

	value    *program.Expr
	variable bool     // whether value is a local variable
	memory   *pointer // where it is, if it is a location
	address  *pointer // where it points, if that is known to be in one area
	local    *operand // the variable that it points to
	name     string   // set if it is just a name, but not that of a variable
}

func variable(reg program.Reg, t ctype) operand {
	return operand{value: program.Use(reg), variable: true, typ: t}
}

func (o *operand) isUnknown() bool { return o.name != "" && o.address == nil }

// expression points to the expression that decides the value of o or, for a location, its address.
func (o *operand) expression() **program.Expr {
	switch {
	case o.address != nil:
		return &o.address.offset
	case o.memory != nil && o.value == nil:
		return &o.memory.offset
	}
	return &o.value
}

// result is the temporary that holds the value of the access at body[at].
type result struct {
	value *program.Expr
	at    int
	old   bool // whether it is the Old of a CAS
}

// event emits s, which makes an event.
func (r *reader) event(s program.Stmt) {
	r.emit(s)
	r.accesses++
	r.result = result{}
}

// capture emits s, and returns a temporary that it makes its Reg or, if old is set, its Old.
func (r *reader) capture(s program.Stmt, old bool) *program.Expr {
	temp := r.Temp(r.thread)
	if old {
		s.Reg, s.Old = program.NoReg, temp
	} else {
		s.Reg = temp
	}
	r.event(s)
	r.result = result{program.Use(temp), len(r.body) - 1, old}
	return r.result.value
}

// access emits s, which reads the location at, and returns the value that it reads.
func (r *reader) access(s program.Stmt, at place) operand {
	read := operand{value: r.capture(s, s.Command == program.CAS), typ: at.cell, site: at.site}
	return operand{value: r.converted(read, at.typ), typ: at.typ, site: at.site}
}

// retarget sends the latest access straight to reg if e is just its value, so that
// "int r = *x" gives r := x and not _t0 := x; r := _t0. It reports whether it did.
func (r *reader) retarget(e *program.Expr, reg program.Reg) bool {
	t := &r.Program.Threads[r.thread]
	if e != r.result.value || int(e.Reg) != len(t.Registers)-1 {
		return false
	}
	if after := r.body[r.result.at+1:]; len(after) > 1 || len(after) == 1 && !isWriteBack(after[0], e, reg) {
		return false
	}
	if s := &r.body[r.result.at]; r.result.old {
		s.Old = reg
	} else {
		s.Reg = reg
	}
	e.Reg = reg // the test of the write-back shares e
	r.result = result{}
	t.Registers = t.Registers[:len(t.Registers)-1]
	return true
}

// isWriteBack reports whether s ends a CAS, and lets the result ok of that go to reg. It is
// "if !ok { expected := old }", which needs the result, or the cast of an expected variable.
func isWriteBack(s program.Stmt, ok *program.Expr, reg program.Reg) bool {
	if s.Command == program.If {
		return reg != program.NoReg && s.Expr.Op == program.OpNot && s.Expr.L == ok && s.Then[0].Index == nil
	}
	return s.Command == program.Assign && s.Reg != reg && !uses(s.Expr, reg) && !uses(s.Expr, ok.Reg)
}

// uncast is e without the casts around it, and without the test that makes it a bool.
func (r *reader) uncast(e *program.Expr) *program.Expr {
	truths := r.widths.truths
	for e.Op == program.OpSigned || e.Op == program.OpUnsigned || len(truths) > 0 && e == truths[len(truths)-1].Expr {
		e = e.L
	}
	return e
}

// move emits reg := e. If e is a cast of the latest access, that goes to reg and is cast there.
func (r *reader) move(reg program.Reg, e *program.Expr) {
	inner := r.uncast(e)
	if retargeted := r.retarget(inner, reg); !retargeted || inner != e {
		r.emit(syntax.Assign(reg, e))
	}
}

func (r *reader) assign(v, o operand) { r.move(v.value.Reg, r.converted(r.load(o), v.typ)) }

// discard evaluates o for its accesses alone.
func (r *reader) discard(o operand) {
	if o.typ.isVoid() {
		return
	}
	if e := r.load(o).value; e != nil {
		r.retarget(r.uncast(e), program.NoReg)
	}
}

// stored is the value o as it is written to the location at.
func (r *reader) stored(o operand, at place) *program.Expr {
	return r.converted(operand{value: r.converted(r.load(o), at.typ), typ: at.typ, site: o.site}, at.cell)
}

// load reads an operand. A plain access to memory is non-atomic.
func (r *reader) load(o operand) operand {
	switch {
	case o.isUnknown():
		r.refuseVariable(o)
	case o.typ.isVoid():
		r.refuse(o.site, "this expression has no value")
	case o.value != nil:
		return operand{value: o.value, typ: o.typ, site: o.site}
	case o.memory != nil:
		at := r.plain(o)
		return r.access(at.statement(program.Load, program.NA), at)
	}
	return o
}

// plain returns the location o, for an access that is not atomic.
func (r *reader) plain(o operand) place {
	if o.typ.isAtomic() {
		r.note(o.site, "a plain access to an _Atomic object is non-atomic, as in herd7; in C it is seq_cst")
	}
	return r.resolve(o)
}

// value reads an operand, and returns it as a number.
func (r *reader) value(o operand) *program.Expr {
	o = r.load(o)
	switch {
	case o.local != nil:
		r.refuse(o.site, "the address of a local variable cannot be a value")
	case o.address != nil:
		return r.addressValue(o)
	}
	return o.value
}

// set writes to an operand, and returns the value of the assignment.
func (r *reader) set(target, o operand) operand {
	switch {
	case target.variable:
		r.assign(target, o)
		return operand{value: program.Use(target.value.Reg), typ: target.typ}
	case target.isUnknown():
		r.refuseVariable(target)
	case target.memory == nil:
		r.refuse(target.site, "only a variable or a location can be assigned")
	}
	at := r.plain(target)
	s := at.statement(program.Store, program.NA)
	s.Expr = r.stored(o, at)
	r.event(s)
	return operand{value: s.Expr, typ: at.typ}
}

// save copies e to a temporary just before body[at], and returns the temporary.
func (r *reader) save(e *program.Expr, at int) *program.Expr {
	r.CountStatement()
	temp := r.Temp(r.thread)
	r.body = slices.Insert(r.body, at, syntax.Assign(temp, e))
	r.result = result{}
	return program.Use(temp)
}

// unsequenced calls read for an operand that C does not order with the earlier ones
// of its expression, as on the right of a + b. It runs them left to right: an earlier
// one is saved if read assigns a register that it uses. It warns if both sides access
// memory, given what r.accesses was at the start of the expression.
func (r *reader) unsequenced(accessesAtStart int, read func(), earlier ...**program.Expr) {
	site := r.site(r.Tok.Pos)
	at := len(r.body)
	accessesBefore := r.accesses
	read()
	if accessesAtStart < accessesBefore && accessesBefore < r.accesses {
		r.warnOfOrder(site, "C does not order the accesses of this expression; they run left to right")
	}
	for _, e := range earlier {
		if changes(r.body[at:], *e) {
			*e = r.save(*e, at)
		}
	}
}

// warnOfOrder gives a statement its one warning about the order of its accesses.
func (r *reader) warnOfOrder(site int, message string) {
	if !r.warned {
		r.warned = true
		r.atHome(func() { r.Warn(site, message) })
	}
}

// changes reports whether body assigns a register that e uses.
func changes(body []program.Stmt, e *program.Expr) bool {
	for s := range program.Walk(body) {
		if slices.ContainsFunc(s.Targets(), func(reg *program.Reg) bool { return uses(e, *reg) }) {
			return true
		}
	}
	return false
}

// uses reports whether e, which may be nil, reads reg.
func uses(e *program.Expr, reg program.Reg) (found bool) {
	e.Leaves(func(leaf *program.Expr) { found = found || leaf.Op == program.OpReg && leaf.Reg == reg })
	return found
}
