package logtool

import (
	"errors"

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

// A flattener rids an unrolled thread of its cuts and locks, since tools treat loops each in their
// own way. A thread that would be cut, or finds a lock taken, sets its stop register and skips the rest.
type flattener struct {
	program *program.Program
	thread  *program.Thread
	stop    program.Reg
	err     error
}

// block adds few branches, since each may double the work of a tool.
func (f *flattener) block(body []program.Stmt) (flat []program.Stmt, mayStop bool) {
	for i, s := range body {
		switch s.Command {
		case program.While:
			return append(flat, f.stopIf(s.Expr, cut, body[i+1:])), true
		case program.Lock:
			try := f.tryLock(s)
			return append(flat, try, f.stopIf(program.Not(program.Use(try.Reg)), waiting, body[i+1:])), true
		case program.If:
			var inThen, inElse bool
			s.Then, inThen = f.block(s.Then)
			s.Else, inElse = f.block(s.Else)
			mayStop = inThen || inElse
		}
		flat = append(flat, s)
		if !mayStop {
			continue
		}
		if rest, _ := f.block(body[i+1:]); len(rest) > 0 {
			flat = append(flat, program.Stmt{Command: program.If, Expr: program.Not(program.Use(f.stop)), Then: rest})
		}
		break
	}
	return flat, mayStop
}

// stopIf stops the thread if the condition holds, and else goes on with rest.
func (f *flattener) stopIf(condition *program.Expr, why program.Value, rest []program.Stmt) program.Stmt {
	if f.stop == program.NoReg {
		f.stop = addRegister(f.thread)
	}
	stop := program.Stmt{Command: program.Assign, Reg: f.stop, Expr: program.Const(why)}
	rest, _ = f.block(rest)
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
