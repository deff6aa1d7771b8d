package logtool

// How a program is put to a tool, and what the tool's answer says of it.

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/herdlog"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// A question is a program under some options, as a C litmus test that has no loop and no lock.
type question struct {
	text    string           // the file, less its first line, which names the test
	written *program.Program // has the variables of the program in the same places, and then some
	shown   []program.Var
	stops   []program.Var // the registers that say why a thread has stopped early
}

// The values of a stop register, besides 0.
const (
	cut     = 1 // at the loop bound
	waiting = 2 // at a lock
)

// pose returns the question of p, or says why there is none.
func pose(p *program.Program, o program.Options) (*question, error) {
	if p.Arch != "" {
		return nil, fmt.Errorf("it is given C litmus, and this test is in %s assembly", p.Arch)
	}
	codes, err := o.Compile(p)
	if err != nil {
		return nil, err
	}
	q := &question{written: plainNames(p)}
	for i, code := range codes {
		f := flattener{program: p, thread: &q.written.Threads[i], stop: program.NoReg}
		f.thread.Body, _ = f.block(unrolled(code))
		if f.err != nil {
			return nil, f.err
		}
		if f.stop != program.NoReg {
			q.stops = append(q.stops, program.Var{Thread: i, Index: int(f.stop)})
		}
	}
	q.shown = slices.Concat(p.Vars(), q.stops)
	for _, v := range o.Observe {
		if !slices.Contains(q.shown, v) {
			q.shown = append(q.shown, v)
		}
	}
	text, err := (&litmus.Test{Program: q.written, Locations: q.shown}).C()
	_, q.text, _ = strings.Cut(text, "\n")
	return q, err
}

// plainNames returns p without its statements, and with names that no writer will change:
// r0, r1, … for registers, and x0, x1, x2[0], x2[1], … for locations.
func plainNames(p *program.Program) *program.Program {
	q := &program.Program{Locations: slices.Clone(p.Locations), Threads: make([]program.Thread, len(p.Threads))}
	first := 0 // the array that the location before belongs to, if any, starts here
	for x, l := range p.Locations {
		array, isArray := strings.CutSuffix(p.Locations[first].Name, "[0]")
		if !isArray || l.Name != fmt.Sprintf("%s[%d]", array, x-first) {
			first, isArray = x, strings.HasSuffix(l.Name, "[0]")
		}
		q.Locations[x].Name = fmt.Sprintf("x%d", first)
		if isArray {
			q.Locations[x].Name += fmt.Sprintf("[%d]", x-first)
		}
	}
	for i, t := range p.Threads {
		for range t.Registers {
			addRegister(&q.Threads[i])
		}
	}
	return q
}

func addRegister(t *program.Thread) program.Reg {
	t.Registers = append(t.Registers, fmt.Sprintf("r%d", len(t.Registers)))
	return program.Reg(len(t.Registers) - 1)
}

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

func (f *flattener) block(body []program.Stmt) (flat []program.Stmt, mayStop bool) {
	for i, s := range body {
		switch s.Command {
		case program.If:
			var inThen, inElse bool
			s.Then, inThen = f.block(s.Then)
			s.Else, inElse = f.block(s.Else)
			mayStop = inThen || inElse
		case program.While:
			s, mayStop = f.stopIf(s.Expr, cut), true
		case program.Lock:
			try := f.tryLock(s)
			flat = append(flat, try)
			s, mayStop = f.stopIf(program.Not(program.Use(try.Reg)), waiting), true
		}
		flat = append(flat, s)
		if mayStop {
			if rest, _ := f.block(body[i+1:]); len(rest) > 0 {
				flat = append(flat, program.Stmt{Command: program.If, Expr: program.Not(program.Use(f.stop)), Then: rest})
			}
			break
		}
	}
	return flat, mayStop
}

func (f *flattener) stopIf(condition *program.Expr, why program.Value) program.Stmt {
	if f.stop == program.NoReg {
		f.stop = addRegister(f.thread)
	}
	stop := program.Stmt{Command: program.Assign, Reg: f.stop, Expr: program.Const(why)}
	return program.Stmt{Command: program.If, Expr: condition, Then: []program.Stmt{stop}}
}

// tryLock is one attempt at a lock. If it fails it makes a read, which a lock does not.
func (f *flattener) tryLock(s program.Stmt) program.Stmt {
	for x := s.Loc; s.Reaches(x); x++ {
		if f.program.Has(func(other *program.Stmt) bool { return other.Reaches(x) && other.Mode == program.NA }) {
			f.err = errors.New("C litmus cannot express a lock that is also accessed non-atomically")
		}
	}
	s.Command, s.Expected, s.Expr, s.FailMode = program.CAS, program.Const(0), program.Const(1), program.Rlx
	s.Reg, s.Old, s.Weak = addRegister(f.thread), program.NoReg, false
	return s
}

// symbolic matches what herd7 prints for a value that only a cycle determines.
var symbolic = regexp.MustCompile(`^S[0-9]+$`)

// result is what a says of p, if q is the question of p under o.
func (q *question) result(a *herdlog.Answer, p *program.Program, o program.Options) (*program.Result, error) {
	r := program.NewResult(p, o)
	r.Bounded = a.Loop
	for _, flag := range a.Flags {
		r.RecordFlag(flag)
	}
	if a.Undefined {
		r.RecordRace(program.Race{}) // a log does not say between which events
	}
	memory, stores := make([]program.Value, len(p.Locations)), make([][]program.Value, len(p.Threads))
	for i, t := range q.written.Threads {
		stores[i] = make([]program.Value, len(t.Registers))
	}
	var unsolved error
	for _, state := range a.States {
		solved := true
		for _, v := range q.shown {
			name := q.written.Name(v)
			text, found := state[name]
			value, err := strconv.ParseInt(text, 0, 64)
			switch {
			case !found:
				return nil, fmt.Errorf("a state in its log lacks %s, which the locations line asks for", name)
			case symbolic.MatchString(text):
				solved = false
				unsolved = program.Undecided("it gives a value out of thin air as the symbol %s", text)
			case err != nil:
				return nil, fmt.Errorf("a state in its log has %s=%.40s, which is no integer", name, text)
			case v.Thread == program.Shared:
				memory[v.Index] = value
			default:
				stores[v.Thread][v.Index] = value
			}
		}
		status, err := q.status(stores)
		if err != nil {
			return nil, err
		}
		if solved {
			_ = r.Record(status, stores, memory) // which fails only on a fault
		}
	}
	if unsolved != nil && r.Race == nil {
		return nil, unsolved
	}
	return r, nil
}

// status is that of an execution which ends with the given registers.
func (q *question) status(stores [][]program.Value) (status program.Status, _ error) {
	for _, v := range q.stops {
		switch why := stores[v.Thread][v.Index]; why {
		case 0:
		case cut:
			status = program.Cut
		case waiting:
			status = max(status, program.Waiting)
		default:
			return 0, fmt.Errorf("a state in its log has %s=%d, which the test never assigns", q.written.Name(v), why)
		}
	}
	return status, nil
}
