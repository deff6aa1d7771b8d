package symbolic

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/program"
)

// A run is one path through a thread's code, with the values that it reads
// left open. Every value that it computes has a slot, written once.
type run struct {
	events []template
	slots  []slot
	taken  []int // slots that must not be 0, or the thread would go another way
	store  []int // the slot that each register holds
	ctrl   []int // the reads that the branches so far depend on
	status program.Status
}

// template is an event, with slots for its values.
type template struct {
	graph.Event
	read, written int
}

// slot is an expression over earlier slots or, without one, a value read.
type slot struct {
	expr  *program.Expr
	reads []int // the events that its value is computed from; if none, expr is a constant
	deps  []int // those, and the ones that it depends on only syntactically
}

// maxRuns bounds the paths through one thread.
const maxRuns = 1 << 16

// threadRuns lists the runs of thread i. A run that stays at a lock is one of
// them, because a race before it counts.
func threadRuns(p *program.Program, i int, code *program.Code) ([]run, error) {
	w := walker{code: code, thread: i}
	w.walk(run{slots: []slot{{expr: program.Const(0)}}, store: make([]int, len(p.Threads[i].Registers))}, code.Entry)
	if len(w.runs) > maxRuns {
		return nil, program.Undecided("thread %d has more than %d paths", i, maxRuns)
	}
	return w.runs, nil
}

type walker struct {
	code   *program.Code
	thread int
	runs   []run
}

func (w *walker) stop(r run, status program.Status) {
	r.status = status
	w.runs = append(w.runs, r)
}

// walk finishes r, from pc on, in every way.
func (w *walker) walk(r run, pc int) {
	if status := w.code.Halted(pc); status != program.Running || len(w.runs) > maxRuns {
		w.stop(r, status)
		return
	}
	switch in := w.code.Instrs[pc]; {
	case in.Command == program.Assign:
		r.assign(in.Reg, r.compute(in.Expr))
		w.walk(r, in.Next)
	case in.Command == program.If && in.Next == in.Else:
		r.ctrl = Merge(r.ctrl, r.deps(r.compute(in.Expr)))
		w.walk(r, in.Next)
	case in.Command == program.If:
		condition := r.compute(in.Expr)
		r.ctrl = Merge(r.ctrl, r.deps(condition))
		r.assuming(use(condition), func(r run) { w.walk(r, in.Next) })
		r.assuming(program.Not(use(condition)), func(r run) { w.walk(r, in.Else) })
	case in.Index != nil:
		index := r.compute(in.Index)
		compare := func(op program.Op, k int) *program.Expr {
			return program.Binary(op, use(index), program.Const(program.Value(k)))
		}
		for k := range in.Len {
			r.assuming(compare(program.OpEq, k), func(r run) { w.access(r, in, in.Loc+program.Loc(k), r.deps(index)) })
		}
		outside := program.Binary(program.OpOr, compare(program.OpLt, 0), compare(program.OpGe, in.Len))
		r.assuming(outside, func(r run) { w.stop(r, program.Fault) })
	default:
		w.access(r, in, in.Loc, nil)
	}
}

// access adds the event of in, at location x, and walks on.
func (w *walker) access(r run, in program.Instr, x program.Loc, addr []int) {
	if in.Command == program.Lock {
		w.stop(r.fork(), program.Waiting)
	}
	t := template{Event: graph.NewEvent(program.Step{Thread: w.thread, Label: program.Label{Kind: in.Kind(), Mode: in.Mode}})}
	if in.Accesses() {
		t.Loc = x
	}
	operand, expected := r.compute(in.Expr), r.compute(in.Expected)
	if deps := (graph.Deps{Data: Merge(r.deps(operand), r.deps(expected)), Addr: addr, Ctrl: r.ctrl}); len(deps.Data)+len(addr)+len(r.ctrl) > 0 {
		t.Deps = &deps
	}
	if t.written = operand; in.Reads() {
		self := []int{len(r.events)}
		r.slots = append(r.slots, slot{reads: self, deps: self})
		t.read = len(r.slots) - 1
	}
	finish := func(r run) {
		r.events = append(r.events, t)
		w.walk(r, in.Next)
	}
	matches := program.Binary(program.OpEq, use(t.read), use(expected))
	switch in.Command {
	case program.Fetch:
		t.written = r.define(program.Binary(in.Op, use(t.read), use(operand)))
		fallthrough
	case program.Load, program.Exchange:
		r.assign(in.Reg, t.read)
	case program.Lock:
		t.written = r.define(program.Const(1))
		r.assuming(matches, finish)
		return
	case program.CAS:
		r.assign(in.Old, t.read)
		// The run settles whether it succeeds, so no data flows into that answer.
		answer := func(r *run, v program.Value) {
			r.slots = append(r.slots, slot{expr: program.Const(v), deps: Merge(r.deps(t.read), r.deps(expected))})
			r.assign(in.Reg, len(r.slots)-1)
		}
		success := r.fork()
		answer(&success, 1)
		success.assuming(matches, finish)

		t.Kind, t.Mode, t.Failed = program.Read, in.FailMode, true
		answer(&r, 0)
		if !in.Weak {
			r.assuming(program.Not(matches), finish)
			return
		}
	}
	finish(r)
}

func use(s int) *program.Expr { return program.Use(program.Reg(s)) }

func (r *run) reads(s int) []int { return r.slots[s].reads }

func (r *run) deps(s int) []int { return r.slots[s].deps }

// fork returns a copy of r that can grow apart from it.
func (r *run) fork() run {
	return run{slices.Clip(r.events), slices.Clip(r.slots), slices.Clip(r.taken), slices.Clone(r.store), r.ctrl, r.status}
}

func (r *run) assign(reg program.Reg, s int) {
	if reg != program.NoReg {
		r.store[reg] = s
	}
}

// compute gives a slot to an expression over registers. nil is 0.
func (r *run) compute(e *program.Expr) int {
	switch {
	case e == nil:
		return 0
	case e.Op == program.OpReg:
		return r.store[e.Reg]
	}
	return r.define(e.Map(func(leaf *program.Expr) *program.Expr {
		if leaf.Op == program.OpReg {
			return use(r.store[leaf.Reg])
		}
		return leaf
	}))
}

// define gives a slot to an expression over slots.
func (r *run) define(e *program.Expr) int {
	var reads, deps []int
	e = e.Map(func(leaf *program.Expr) *program.Expr {
		if leaf.Op != program.OpReg {
			return leaf
		}
		s := r.slots[leaf.Reg]
		if reads, deps = Merge(reads, s.reads), Merge(deps, s.deps); s.reads == nil {
			return s.expr
		}
		return leaf
	})
	if reads == nil && e.Op != program.OpConst {
		e = program.Const(e.Eval(nil))
	}
	r.slots = append(r.slots, slot{e, reads, deps})
	return len(r.slots) - 1
}

// assuming calls next on a copy of r in which condition holds, unless it cannot.
func (r *run) assuming(condition *program.Expr, next func(run)) {
	f := r.fork()
	if s := f.define(condition); f.reads(s) != nil {
		f.taken = append(f.taken, s)
	} else if f.slots[s].expr.Value == 0 {
		return
	}
	next(f)
}

// Merge is the union of two sorted sets, which it does not change.
func Merge(a, b []int) []int {
	switch {
	case a == nil:
		return b
	case b == nil || slices.Equal(a, b):
		return a
	}
	both := slices.Concat(a, b)
	slices.Sort(both)
	return slices.Compact(both)
}
