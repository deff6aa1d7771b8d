package c11

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

// operand is a value, or a place that has not been read yet and may be assigned.
type operand struct {
	value    *program.Expr // nil for a location
	variable bool          // whether value is a local variable
	memory   *program.Stmt // for a location, a statement that has its address
}

func variable(reg program.Reg) operand { return operand{value: program.Use(reg), variable: true} }

// result is the temporary that holds the value of the access at body[at].
type result struct {
	value *program.Expr
	at    int
}

// access emits s, which reads, and returns the value that it gives.
func (r *reader) access(s program.Stmt) *program.Expr {
	s.Reg = r.Temp(r.thread)
	r.result = result{program.Use(s.Reg), len(r.body)}
	r.emit(s)
	r.accesses++
	return r.result.value
}

// retarget sends the latest access straight to reg if e is just its value, so that
// "int r = *x" gives r := x and not _t0 := x; r := _t0. It reports whether it did.
func (r *reader) retarget(e *program.Expr, reg program.Reg) bool {
	t := &r.Program.Threads[r.thread]
	if e != r.result.value || int(e.Reg) != len(t.Registers)-1 {
		return false
	}
	// Only the write-back of a CAS may follow the access. That tests the result,
	// which therefore cannot be thrown away.
	after := r.body[r.result.at+1:]
	if len(after) > 0 && (reg == program.NoReg || !isWriteBack(after)) {
		return false
	}
	r.body[r.result.at].Reg = reg
	e.Reg = reg // the test of the write-back shares e
	r.result = result{}
	t.Registers = t.Registers[:len(t.Registers)-1]
	return true
}

// isWriteBack reports whether body is just the "if !ok { expected := old }" of
// [reader.compareExchange], with no index that a register could change.
func isWriteBack(body []program.Stmt) bool {
	return len(body) == 1 && body[0].Command == program.If && body[0].Then[0].Index == nil
}

func (r *reader) assign(reg program.Reg, e *program.Expr) {
	retargeted := r.retarget(e, reg)
	if !retargeted {
		r.emit(syntax.Assign(reg, e))
	}
}

func (r *reader) store(s program.Stmt, mode program.Mode, e *program.Expr) {
	s.Command, s.Mode, s.Expr = program.Store, mode, e
	r.emit(s)
	r.accesses++
	r.result = result{}
}

// value reads an operand. A plain access to memory is non-atomic.
func (r *reader) value(o operand) *program.Expr {
	if o.memory == nil {
		return o.value
	}
	s := *o.memory
	s.Command, s.Mode = program.Load, program.NA
	return r.access(s)
}

// set writes to an operand, and returns the value of the assignment.
func (r *reader) set(o operand, e *program.Expr, pos int) *program.Expr {
	switch {
	case o.variable:
		r.assign(o.value.Reg, e)
		return program.Use(o.value.Reg)
	case o.memory == nil:
		r.FailAt(pos, "only a variable or a location can be assigned")
	}
	r.store(*o.memory, program.NA, e)
	return e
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
	pos := r.Tok.Pos
	at := len(r.body)
	accessesBefore := r.accesses
	read()
	bothAccess := accessesAtStart < accessesBefore && accessesBefore < r.accesses
	if bothAccess && !r.warned {
		r.warned = true
		r.Warn(pos, "C does not order the accesses of this expression; they run left to right")
	}
	for _, e := range earlier {
		if changes(r.body[at:], *e) {
			*e = r.save(*e, at)
		}
	}
}

// changes reports whether body assigns a register that e uses.
func changes(body []program.Stmt, e *program.Expr) (found bool) {
	for s := range program.Walk(body) {
		for _, reg := range s.Targets() {
			e.Leaves(func(leaf *program.Expr) {
				if leaf.Op == program.OpReg && leaf.Reg == *reg {
					found = true
				}
			})
		}
	}
	return found
}
