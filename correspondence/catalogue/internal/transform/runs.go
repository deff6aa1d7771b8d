package transform

// TSO as transformations over SC, after Lahav and Vafeiadis, "Explaining Relaxed
// Memory Models with Program Transformations". They apply to a thread's runs and
// not to its text, since a store buffer carries a write past a branch.

import (
	"fmt"
	"iter"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// maxRuns bounds the transformed runs of one thread.
const maxRuns = 1 << 14

// RunRules says which transformations [BufferedRuns] applies.
type RunRules int

// The choices of rules.
const (
	ReorderOnly         RunRules = iota // write-read reordering
	ReorderAndEliminate                 // read-after-write elimination too
)

// BufferedRuns yields each program that takes one complete run of every thread
// of p, and applies the rules to it any number of times. The programs have the
// variables of p, and share memory: they are not to be changed.
func BufferedRuns(p *program.Program, o program.Options, rules RunRules) (iter.Seq[*program.Program], error) {
	codes, err := o.Compile(p)
	if err != nil {
		return nil, err
	}
	choices := make([][]program.Thread, len(codes))
	for i := range codes {
		u := unfolder{code: &codes[i], rules: rules}
		start := run{Thread: program.Thread{Registers: p.Threads[i].Registers}}
		start.store = slices.Repeat([]*program.Expr{program.Const(0)}, len(start.Registers))
		u.walk(start, codes[i].Entry)
		if u.ends > maxRuns {
			return nil, program.Undecided("thread %d has more than %d transformed runs", i, maxRuns)
		}
		choices[i] = u.runs
	}
	return func(yield func(*program.Program) bool) { product(p, nil, choices, yield) }, nil
}

// product yields p with the chosen threads and then one thread from each of the
// choices, in every way. It returns false once yield has.
func product(
	p *program.Program, chosen []program.Thread, choices [][]program.Thread, yield func(*program.Program) bool,
) bool {
	if len(choices) == 0 {
		return yield(&program.Program{Locations: p.Locations, Threads: chosen})
	}
	for _, t := range choices[0] {
		if !product(p, append(slices.Clip(chosen), t), choices[1:], yield) {
			return false
		}
	}
	return true
}

// A run is straight-line code in which each read has a temporary of its own,
// so that no register stands in the way of a reordering.
type run struct {
	program.Thread
	store   []*program.Expr // each register of the source, in terms of the temporaries
	assumed []*program.Expr // the conditions under which the source takes this path
}

// temp adds a temporary to r. Like the methods below, it leaves alone the run that r was copied from.
func (r *run) temp() program.Reg {
	r.Registers = append(slices.Clip(r.Registers), fmt.Sprintf("_run%d", len(r.Registers)))
	return program.Reg(len(r.Registers) - 1)
}

func (r run) assume(e *program.Expr) run {
	r.assumed = append(slices.Clip(r.assumed), e)
	return r
}

func (r run) set(reg program.Reg, e *program.Expr) run {
	if reg != program.NoReg {
		r.store = slices.Clone(r.store)
		r.store[reg] = e
	}
	return r
}

func (r run) then(s program.Stmt) run {
	r.Body = append(slices.Clip(r.Body), s)
	return r
}

// finish ends the code by setting the registers. If the source would have gone
// another way, it loops instead, and so has no outcome.
func (r run) finish() program.Thread {
	r.Body = slices.Grow(slices.Clip(r.Body), len(r.assumed)+len(r.store))
	for _, e := range r.assumed {
		r.Body = append(r.Body, program.Stmt{Command: program.While, Expr: program.Not(e)})
	}
	for reg, e := range r.store {
		r.Body = append(r.Body, assign(program.Reg(reg), e)...)
	}
	return r.Thread
}

// An unfolder collects the transformed runs of one thread.
type unfolder struct {
	code  *program.Code
	rules RunRules
	runs  []program.Thread
	ends  int // the runs so far, those that are cut included
}

// walk continues r in every way from the instruction at pc.
func (u *unfolder) walk(r run, pc int) {
	if status := u.code.Halted(pc); status != program.Running || u.ends > maxRuns {
		u.ends++
		if status == program.Done {
			u.runs = append(u.runs, r.finish())
		}
		return
	}
	in := u.code.Instrs[pc]
	s := substitute(*in.Stmt, func(reg program.Reg) *program.Expr { return r.store[reg] })
	emptyBranch := s.Command == program.If && in.Next == in.Else
	weakFence := s.Command == program.Barrier && s.Mode != sc
	switch {
	case s.Command == program.Assign:
		u.walk(r.set(s.Reg, folded(s.Expr)), in.Next)
	case emptyBranch, weakFence:
		u.walk(r, in.Next)
	case s.Command == program.If:
		u.branch(r, s.Expr, in.Next)
		u.branch(r, program.Not(s.Expr), in.Else)
	case s.Index != nil:
		for k := range s.Len {
			cell := s
			cell.Loc = in.Loc + program.Loc(k)
			cell.Index = nil
			cell.Len = 0
			indexIsK := program.Binary(program.OpEq, s.Index, program.Const(program.Value(k)))
			u.event(r.assume(indexIsK), cell, in.Next)
		}
	default:
		u.event(r, s, in.Next)
	}
}

// branch walks on from pc, given a condition. One that depends on no read, as that of
// a counted loop, is settled at once.
func (u *unfolder) branch(r run, condition *program.Expr, pc int) {
	if e := folded(condition); e.Op != program.OpConst {
		u.walk(r.assume(e), pc)
	} else if e.Value != 0 {
		u.walk(r, pc)
	}
}

// folded is e as a constant, if it has no register.
func folded(e *program.Expr) *program.Expr {
	constant := true
	e.Leaves(func(leaf *program.Expr) { constant = constant && leaf.Op == program.OpConst })
	if !constant {
		return e
	}
	return program.Const(e.Eval(nil))
}

// event adds s, whose location is known, and walks on. A CAS that fails is a load.
func (u *unfolder) event(r run, s program.Stmt, next int) {
	reg, old := s.Reg, s.Old
	switch s.Command {
	case program.Load:
		u.load(r, s.Loc, func(r run, v *program.Expr) { u.walk(r.set(reg, v), next) })
		return
	case program.Unlock:
		s = program.Stmt{Command: program.Store, Loc: s.Loc, Expr: program.Const(0)}
	case program.Fetch, program.Exchange:
		s.Reg = r.temp()
		r = r.set(reg, program.Use(s.Reg))
	case program.CAS:
		u.load(r, s.Loc, func(r run, v *program.Expr) {
			if !s.Weak {
				r = r.assume(program.Binary(program.OpNe, v, s.Expected))
			}
			u.walk(r.set(old, v).set(reg, program.Const(0)), next)
		})
		s.Reg = r.temp()
		s.Old = program.NoReg
		r = r.assume(program.Use(s.Reg)).set(old, s.Expected).set(reg, program.Const(1))
	}
	u.walk(r.then(s), next)
}

// load adds a load of x, and moves it back over any number of stores to other
// locations. At a store to x it may be eliminated. Transforming the loads in
// their order loses nothing, because none can pass another that stays.
func (u *unfolder) load(r run, x program.Loc, next func(run, *program.Expr)) {
	for at := len(r.Body); ; at-- {
		placed := r
		reg := placed.temp()
		placed.Body = slices.Concat(r.Body[:at], block{{Command: program.Load, Reg: reg, Loc: x}}, r.Body[at:])
		next(placed, program.Use(reg))
		if at == 0 || r.Body[at-1].Command != program.Store {
			return
		}
		if w := r.Body[at-1]; w.Loc == x {
			if u.rules == ReorderAndEliminate {
				next(r, w.Expr)
			}
			return
		}
	}
}
