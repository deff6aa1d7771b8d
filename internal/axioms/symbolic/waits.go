package symbolic

// Runs through loops that wait. The reference enumerator has none: its code has no marks.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/waiting"
	"github.com/lockstep-mm/lockstep/program"
)

// iterations is where a run is in the loops that wait.
type iterations struct {
	heads []head       // by loop; never changed
	stop  waiting.Stop // once the run has ended as Waiting
}

// head is the state of a run at the mark where an iteration began.
type head struct {
	pc, events int
	store      []int
}

// passMark walks on from the mark m at pc. If an iteration ends there, the run stops in case it has failed.
func (w *walker) passMark(r run, pc int, m *waiting.Mark) {
	begin := func(r run) {
		heads := make([]head, w.waits.Loops)
		copy(heads, r.heads)
		heads[m.Index] = head{pc: pc, events: len(r.events), store: slices.Clone(r.store)}
		r.heads = heads
		w.walk(r, w.code.Instrs[pc].Next)
	}
	if !m.Retry {
		begin(r)
		return
	}
	began := r.heads[m.Index]
	failed := w.failure(&r, m, began)
	r.assuming(failed, func(r run) {
		r.stop = waiting.Stop{Thread: w.thread, PC: began.pc, Repeats: len(r.events) - began.events}
		w.stop(r, program.Waiting)
	})
	if !m.Certain {
		r.assuming(program.Not(failed), begin)
	}
}

// failure is the condition under which the iteration that ends at m has failed.
func (w *walker) failure(r *run, m *waiting.Mark, began head) *program.Expr {
	condition := program.Const(1)
	require := func(a, b int) {
		condition = program.Binary(program.OpAnd, condition, program.Binary(program.OpEq, use(a), use(b)))
	}
	for _, t := range r.events[began.events:] {
		if !w.waits.MayDrop(t.Label) {
			return program.Const(0)
		}
		if t.Kind == program.Update {
			require(t.read, t.written)
		}
	}
	for _, reg := range m.Compared {
		require(began.store[reg], r.store[reg])
	}
	return condition
}

// AppendStops appends where each of the chosen runs waits, if it does.
func (c *Candidate) AppendStops(stops []waiting.Stop) []waiting.Stop {
	for _, r := range c.chosen {
		if r.status == program.Waiting {
			stops = append(stops, r.stop)
		}
	}
	return stops
}

// Repeats reports whether e is in the failed iteration at which its thread stops.
func (c *Candidate) Repeats(e int) bool {
	thread := c.Events[e].Thread
	return thread >= 0 && e >= c.starts[thread]+len(c.chosen[thread].events)-c.chosen[thread].stop.Repeats
}
