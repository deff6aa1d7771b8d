package symbolic

import (
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/program"
)

// maxRuns bounds the paths through one thread.
const maxRuns = 1 << 16

// threadRuns lists the runs of thread i. A run that stays at a lock is one of
// them, because a race before it counts.
func threadRuns(p *program.Program, i int, code *program.Code) ([]run, error) {
	w := walker{code: code, thread: i}
	w.walk(newRun(len(p.Threads[i].Registers)), code.Entry)
	if len(w.runs) > maxRuns {
		return nil, program.Undecided("thread %d has more than %d paths", i, maxRuns)
	}
	return w.runs, nil
}

// walker follows every path through one thread's code, and gathers the runs.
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
	case in.Command == program.If:
		w.branch(r, in)
	case in.Index != nil:
		w.accessArray(r, in)
	default:
		w.access(r, in, in.Loc, nil)
	}
}

// branch walks on along both arms of an if. With two empty arms it makes one
// run, which still has the control dependency.
func (w *walker) branch(r run, in program.Instr) {
	condition := r.compute(in.Expr)
	r.ctrl = Merge(r.ctrl, r.deps(condition))
	if in.Next == in.Else {
		w.walk(r, in.Next)
		return
	}
	r.assuming(use(condition), func(r run) { w.walk(r, in.Next) })
	r.assuming(program.Not(use(condition)), func(r run) { w.walk(r, in.Else) })
}

// accessArray walks on from an access to each cell that the index may pick. An
// index outside the array ends the run.
func (w *walker) accessArray(r run, in program.Instr) {
	index := r.compute(in.Index)
	indexIs := func(op program.Op, k int) *program.Expr {
		return program.Binary(op, use(index), program.Const(program.Value(k)))
	}
	for k := range in.Len {
		r.assuming(indexIs(program.OpEq, k), func(r run) { w.access(r, in, in.Loc+program.Loc(k), r.deps(index)) })
	}
	outside := program.Binary(program.OpOr, indexIs(program.OpLt, 0), indexIs(program.OpGe, in.Len))
	r.assuming(outside, func(r run) { w.stop(r, program.Fault) })
}

// access adds the event of in, a fence or an access to location x, and walks on.
// addr are the reads that x was computed from.
func (w *walker) access(r run, in program.Instr, x program.Loc, addr []int) {
	if in.Command == program.Lock {
		w.stop(r.fork(), program.Waiting)
	}
	label := program.Label{Kind: in.Kind(), Mode: in.Mode}
	if in.Accesses() {
		label.Loc = x
	}
	operand := r.compute(in.Expr)
	expected := r.compute(in.Expected)
	t := template{Event: graph.NewEvent(program.Step{Thread: w.thread, Label: label}), written: operand}
	data := Merge(r.deps(operand), r.deps(expected))
	if len(data) > 0 || len(addr) > 0 || len(r.ctrl) > 0 {
		t.Deps = &graph.Deps{Data: data, Addr: addr, Ctrl: r.ctrl}
	}
	if in.Reads() {
		self := []int{len(r.events)}
		t.read = r.add(slot{reads: self, deps: self})
	}

	switch in.Command {
	case program.Load, program.Exchange:
		r.assign(in.Reg, t.read)
		w.emit(r, t, in.Next)
	case program.Fetch:
		t.written = r.define(program.Binary(in.Op, use(t.read), use(operand)))
		r.assign(in.Reg, t.read)
		w.emit(r, t, in.Next)
	case program.Lock:
		t.written = r.define(program.Const(1))
		unlocked := program.Binary(program.OpEq, use(t.read), use(expected))
		r.assuming(unlocked, func(r run) { w.emit(r, t, in.Next) })
	case program.CAS:
		w.cas(r, in, t, expected)
	default:
		w.emit(r, t, in.Next)
	}
}

// cas walks on from a CAS that succeeds, as the update t, and from one that fails.
func (w *walker) cas(r run, in program.Instr, t template, expected int) {
	r.assign(in.Old, t.read)
	matches := program.Binary(program.OpEq, use(t.read), use(expected))
	// Within one run the CAS's result is a constant, so it depends on the two
	// values that it compares only syntactically.
	compared := Merge(r.deps(t.read), r.deps(expected))

	success := r.fork()
	success.assign(in.Reg, success.add(slot{expr: program.Const(1), deps: compared}))
	success.assuming(matches, func(r run) { w.emit(r, t, in.Next) })

	failed := t
	failed.Kind = program.Read
	failed.Mode = in.FailMode
	failed.Failed = true
	r.assign(in.Reg, r.add(slot{expr: program.Const(0), deps: compared}))
	if in.Weak { // it may fail even if the values match
		w.emit(r, failed, in.Next)
	} else {
		r.assuming(program.Not(matches), func(r run) { w.emit(r, failed, in.Next) })
	}
}

// emit adds t to the events of r, and walks on from pc.
func (w *walker) emit(r run, t template, pc int) {
	r.events = append(r.events, t)
	w.walk(r, pc)
}
