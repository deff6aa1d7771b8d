// Package walk checks a simulation along one run at a time. At each pair it matches
// all the steps that the two sides have for one thread, and goes on from one of the
// related pairs that they lead to. So it needs no exploration, and its cost is linear
// in the length of the run.
//
// A storage subsystem takes any label from any thread, and so a walk needs no more of a
// program than the list of what each thread asks. [Draw] writes that list out as a
// program all the same, and the walk is a run of it. A machine may then look at its
// program, and a mismatch on a walk is one that exploring the program would find.
package walk

import (
	"context"

	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// Systems is a simulation between two storage subsystems that are linked to the threads
// of one program. Its relation must ask that the threads agree.
type Systems[A, B any] struct {
	lts.Simulation[linked.State[A], linked.State[B]]
	Program *program.Program
	Left    *linked.System[A]
	Right   *linked.System[B]
	Answers lts.AnswerLimits // a walk that reaches one ends there, undecided
}

type (
	pair[A, B any]     = lts.Pair[linked.State[A], linked.State[B]]
	mismatch[A, B any] = lts.Mismatch[linked.State[A], linked.State[B]]
)

// Result is how a walk went.
type Result[A, B any] struct {
	Steps int // that were matched and taken
	// Mismatch is nil if there was none. Its trace is the walk, and Script repeats it.
	Mismatch *mismatch[A, B]
	Script   Script
}

// A walker is a walk under way. Once it is over, it makes no more moves.
type walker[A, B any] struct {
	Systems[A, B]
	ctx context.Context

	trace    []pair[A, B]
	moves    []Move
	silences int // how many more steps the storage may take by itself, since it need never stop
	mismatch *mismatch[A, B]
	err      error
}

func (s Systems[A, B]) start(ctx context.Context) *walker[A, B] {
	w := &walker[A, B]{Systems: s, ctx: ctx, silences: 16 + 4*s.Program.Size()}
	initial, m, err := w.Starts()
	w.mismatch, w.err = m, err
	if !w.over() {
		w.arrive(initial)
	}
	return w
}

func (w *walker[A, B]) over() bool { return w.mismatch != nil || w.err != nil }

func (w *walker[A, B]) here() pair[A, B] {
	return w.trace[len(w.trace)-1]
}

func (w *walker[A, B]) thread(i int) *threads.State { return w.here().A.Threads[i] }

func (w *walker[A, B]) arrive(at pair[A, B]) {
	w.trace = append(w.trace, at)
	w.mismatch, w.err = w.Ends(w.ctx, at, w.Answers)
	if !w.over() {
		w.err = lts.Interrupted(w.ctx)
	}
}

// A chooser picks one of the steps that lead to related pairs. It returns how many come after it.
type chooser func(steps []program.Step) (back int)

// move matches the steps of thread i or, if storage is set, the silent steps that the
// storage takes for it. It reports whether it went on, by the one that choose picks.
func (w *walker[A, B]) move(i int, storage bool, choose chooser) bool {
	if w.over() || storage && w.silences == 0 {
		return false
	}
	next, m, err := w.advance(w.ctx, w.here(), i, storage)
	w.mismatch, w.err = m, err
	move := Move{Thread: i, Storage: storage}
	if !storage {
		move.Stmt = constant(w.thread(i))
	}
	if m != nil {
		move.Label = m.After.Step.Label
		w.record(move)
	}
	if len(next) == 0 {
		return false
	}
	steps := make([]program.Step, len(next))
	for n, p := range next {
		steps[n] = p.Step
	}
	move.Back = choose(steps)
	to := next[len(next)-1-move.Back]
	move.Label = to.Step.Label
	w.record(move)
	if storage {
		w.silences--
	}
	w.arrive(to)
	return true
}

// record keeps a move, unless it is a silent step of a thread.
func (w *walker[A, B]) record(m Move) {
	if m.Storage || m.Stmt.Kind() != program.Silent {
		w.moves = append(w.moves, m)
	}
}

// advance matches the steps of thread i from a pair, or those that the storage takes for it.
func (s Systems[A, B]) advance(
	ctx context.Context, from pair[A, B], i int, storage bool,
) ([]pair[A, B], *mismatch[A, B], error) {
	return s.Advance(ctx, from, edges(s.Left, from.A, i, storage), edges(s.Right, from.B, i, storage), s.Answers)
}

func edges[M any](sys *linked.System[M], s linked.State[M], i int, storage bool) (all []lts.Edge[linked.State[M]]) {
	steps := sys.ThreadSteps
	if storage {
		steps = sys.StorageSteps
	}
	steps(s, i, func(step program.Step, to linked.State[M]) {
		all = append(all, lts.Edge[linked.State[M]]{Step: step, To: to})
	})
	return all
}

// event takes thread i through its next memory event, and reports whether it could. While
// the thread has to wait, the storage takes its silent steps for it, which silent picks.
func (w *walker[A, B]) event(i int, choose, silent chooser) bool {
	for !w.over() && w.thread(i).Live() {
		isEvent := w.thread(i).Kind() != program.Silent
		moved := w.move(i, false, choose)
		if moved && isEvent {
			return true
		}
		if !moved && !w.move(i, true, silent) {
			break
		}
	}
	return false
}

// finish runs the threads in turn, and then the storage, until nothing can move.
func (w *walker[A, B]) finish(choose chooser) (Result[A, B], error) {
	for moved := true; moved && !w.over(); {
		moved = false
		for i := range w.Program.Threads {
			for w.event(i, choose, choose) {
				moved = true
			}
		}
		for i := range w.Program.Threads {
			moved = w.move(i, true, choose) || moved
		}
	}

	r := Result[A, B]{Steps: max(len(w.trace)-1, 0), Mismatch: w.mismatch}
	if w.mismatch != nil {
		r.Mismatch.Trace, r.Script = w.trace, w.script()
	}
	return r, w.err
}

// script is the moves so far, and then those that each thread has left, if it reads 0. They
// stay because a mismatch may need them: thread 7 is there only if threads 0 to 6 are.
func (w *walker[A, B]) script() Script {
	s := Script{Initial: w.Program.InitialMemory(), Moves: w.moves}
	for i, t := range w.mismatch.After.A.Threads {
		if w.mismatch.Mover == lts.Right {
			t = w.mismatch.After.B.Threads[i]
		}
		for t = t.Settled(); len(t.Steps(0)) > 0; t = t.Steps(0)[0].To.Settled() {
			s.Moves = append(s.Moves, Move{Thread: i, Stmt: constant(t), Label: t.Steps(0)[0].Label})
		}
	}
	return s
}

// constant is the next statement of t, with the values of its registers put in.
func constant(t *threads.State) program.Stmt {
	if t.Kind() == program.Silent {
		return program.Stmt{}
	}
	s := *t.Stmt
	s.Loc, s.Index, s.Len = t.At, nil, 0
	for _, e := range s.Exprs() {
		if *e != nil && (*e).Op != program.OpConst {
			*e = program.Const((*e).Eval(t.Store))
		}
	}
	return s
}
