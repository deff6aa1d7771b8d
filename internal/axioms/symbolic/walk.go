package symbolic

import (
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/waiting"
	"github.com/lockstep-mm/lockstep/program"
)

// maxRuns bounds the paths through one thread.
const maxRuns = 1 << 16

// walker follows every path through one thread's code, and gathers the runs.
type walker struct {
	algebra.Habits
	program *program.Program
	flow    bool             // whether events get a Flow
	waits   *waiting.Program // nil if the code has no marks
	code    *program.Code
	thread  int
	runs    []run
}

// threadRuns lists the runs of thread i. A run that stays at a lock is one of
// them, because a race before it counts.
func (w walker) threadRuns(i int, code *program.Code) ([]run, error) {
	w.thread, w.code = i, code
	w.walk(newRun(len(w.program.Threads[i].Registers)), code.Entry)
	if len(w.runs) > maxRuns {
		return nil, program.Undecided("thread %d has more than %d paths", i, maxRuns)
	}
	return w.runs, nil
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
	r.leaveScopes(pc)
	switch in := w.code.Instrs[pc]; {
	case w.waits != nil && w.waits.Marks[w.thread][pc] != nil:
		w.passMark(r, pc, w.waits.Marks[w.thread][pc])
	case in.Command == program.Assign:
		r.assign(in.Reg, r.compute(in.Expr))
		w.walk(r, in.Next)
	case in.Command == program.If:
		w.branch(r, in)
	case in.Index != nil:
		w.accessArray(r, pc)
	default:
		w.access(r, access{Instr: in, pc: pc, at: in.Loc})
	}
}

// branch walks on along both arms of an if. With two empty arms it makes one
// run, which still has the control dependency.
func (w *walker) branch(r run, in program.Instr) {
	condition := r.compute(in.Expr)
	r.noteBranch(in, r.slots[condition].taint, w.flow)
	if in.Next == in.Else {
		w.walk(r, in.Next)
		return
	}
	r.assuming(use(condition), func(r run) { w.walk(r, in.Next) })
	r.assuming(program.Not(use(condition)), func(r run) { w.walk(r, in.Else) })
}

// accessArray walks on from an access to each cell that the index may pick. An
// index outside the array ends the run, as does a pointer to no location.
func (w *walker) accessArray(r run, pc int) {
	in := w.code.Instrs[pc]
	index := r.compute(in.Index)
	indexIs := func(op program.Op, k int) *program.Expr {
		return program.Binary(op, use(index), program.Const(program.Value(k)))
	}
	outside := program.Binary(program.OpOr, indexIs(program.OpLt, 0), indexIs(program.OpGe, in.Len))
	for k := range in.Len {
		x := in.Loc + program.Loc(k)
		if in.Pointer() != nil && !w.program.Locations[x].Pointed {
			outside = program.Binary(program.OpOr, outside, indexIs(program.OpEq, k))
			continue
		}
		r.assuming(indexIs(program.OpEq, k), func(r run) {
			w.access(r, access{Instr: in, pc: pc, at: x, address: r.slots[index].taint})
		})
	}
	r.assuming(outside, func(r run) { w.stop(r, program.Fault) })
}
