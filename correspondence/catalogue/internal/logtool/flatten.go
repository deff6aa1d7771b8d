package logtool

import (
	"errors"
	"maps"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// unrolled returns the statements that code was compiled from. A loop among them is where a run is cut.
func unrolled(code program.Code) (body []program.Stmt) {
	var after func(pc int) int // the instruction that follows a whole statement
	after = func(pc int) int {
		in := code.Instrs[pc]
		pc = in.Else
		for _, s := range in.Stmt.Else {
			if s.Command != program.Skip {
				pc = after(pc)
			}
		}
		return pc
	}
	for pc := code.Entry; code.Halted(pc) == program.Running; pc = after(pc) {
		body = append(body, *code.Instrs[pc].Stmt)
	}
	return body
}

// A flattener rids an unrolled thread of its cuts, since tools treat loops each in their own way, and
// in C11 of its locks, which are loops there. A thread that would be cut, or finds such a lock
// taken, sets its stop register and skips the rest.
type flattener struct {
	Notation
	program *program.Program
	thread  *program.Thread
	stop    program.Reg
	err     error
}

// block writes few branches, since each may double the work of a tool. It leaves out those that
// constants decide, which make no dependency. known holds before body, and is changed to hold after it.
func (f *flattener) block(body []program.Stmt, known constants) (flat []program.Stmt, mayStop bool) {
	for len(body) > 0 && !mayStop {
		s := body[0]
		body = body[1:]
		value, decided := known.eval(s.Expr)
		switch {
		case s.Command == program.While && decided && value == 0:
			continue
		case s.Command == program.While:
			if f.Macros != nil {
				// In the kernel's model a dependency ends with its if, and the rest would be inside one.
				f.err = errors.New("a test with macros cannot express a loop that may be cut")
			}
			return append(flat, f.stopIf(s.Expr, cut, body, known)), true
		case s.Command == program.Lock && f.Notation == Notation{}:
			try := f.tryLock(s)
			return append(flat, try, f.stopIf(program.Not(program.Use(try.Reg)), waiting, body, known)), true
		case s.Command == program.If && decided:
			if value == 0 {
				s.Then = s.Else
			}
			body = slices.Concat(s.Then, body)
			continue
		case s.Command == program.If:
			otherwise := maps.Clone(known)
			var inThen, inElse bool
			s.Then, inThen = f.block(s.Then, known)
			s.Else, inElse = f.block(s.Else, otherwise)
			mayStop = inThen || inElse
			known.keepCommon(otherwise)
			if s.Tag == program.Pick || f.Macros != nil { // what an arm assigns depends on the condition
				known.forget(s)
			}
		case s.Command == program.Assign && decided:
			known[s.Reg] = value
		default:
			known.forget(s)
		}
		flat = append(flat, s)
	}
	if len(body) > 0 {
		rest, _ := f.block(body, known)
		flat = append(flat, program.Stmt{Command: program.If, Expr: program.Not(program.Use(f.stop)), Then: rest})
	}
	return flat, mayStop
}

// stopIf stops the thread if the condition holds, and else goes on with rest.
func (f *flattener) stopIf(
	condition *program.Expr, why program.Value, rest []program.Stmt, known constants,
) program.Stmt {
	if f.stop == program.NoReg {
		f.stop = addRegister(f.thread)
	}
	stop := program.Stmt{Command: program.Assign, Reg: f.stop, Expr: program.Const(why)}
	rest, _ = f.block(rest, known)
	return program.Stmt{Command: program.If, Expr: condition, Then: []program.Stmt{stop}, Else: rest}
}

// tryLock is one attempt at a lock. If it fails it makes a read, which a lock does not.
func (f *flattener) tryLock(s program.Stmt) program.Stmt {
	for x := s.Loc; s.Reaches(x); x++ {
		if f.program.Has(func(other *program.Stmt) bool { return other.Reaches(x) && other.Mode == program.NA }) {
			f.err = errors.New("a litmus test cannot express a lock that is also accessed non-atomically")
		}
	}
	s.Command, s.Expected, s.Expr, s.FailMode = program.CAS, program.Const(0), program.Const(1), program.Rlx
	s.Reg, s.Old, s.Weak = addRegister(f.thread), program.NoReg, false
	return s
}

// constants are the registers that no read flows into, and that have one value on every path that has not stopped.
type constants map[program.Reg]program.Value

func zeros(registers int) constants {
	c := constants{}
	for r := range program.Reg(registers) {
		c[r] = 0
	}
	return c
}

// eval returns the value of e, if that has only constants. e may be nil.
func (c constants) eval(e *program.Expr) (program.Value, bool) {
	decided := e != nil
	closed := e.Map(func(leaf *program.Expr) *program.Expr {
		if leaf.Op == program.OpConst {
			return leaf
		}
		v, known := c[leaf.Reg]
		decided = decided && known
		return program.Const(v)
	})
	if !decided {
		return 0, false
	}
	return closed.Eval(nil), true
}

// forget removes the registers that s, or a statement in it, assigns.
func (c constants) forget(s program.Stmt) {
	for inner := range program.Walk([]program.Stmt{s}) {
		for _, r := range inner.Targets() {
			delete(c, *r)
		}
	}
}

func (c constants) keepCommon(others constants) {
	maps.DeleteFunc(c, func(r program.Reg, v program.Value) bool {
		w, known := others[r]
		return !known || w != v
	})
}
