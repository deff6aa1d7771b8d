package promising

import (
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// local is a thread's own part of a configuration. Its promises are the
// messages that name it.
type local struct {
	state    *threads.State
	view     TView
	id       int32
	promises int32 // how many
}

// thread is ⟨⟨σ, V, P⟩, S, M⟩: all that a thread step sees.
type thread struct {
	local
	sc  TimeMap
	mem memory
}

// event describes a thread step.
type event struct {
	program.Label
	slot               // of the message written or promised
	read     timestamp // of the message read
	promised bool      // the step makes or changes a promise, which Label.Loc and ValW give
	glued    bool      // the step closes the gap below a promise made earlier
}

// inserts reports whether the step makes a new message.
func (e event) inserts() bool { return (e.promised || e.Writes()) && e.kind != opLower }

// stepFunc takes a step and its result, and reports whether it wants no more.
type stepFunc func(event, thread) bool

// programSteps offers each step that the program of t can take, until yield
// returns true. It reports whether yield did.
func (r *Rules) programSteps(t thread, yield stepFunc) bool {
	switch {
	case !t.state.Live():
		return false
	case t.state.Reads():
		return r.readSteps(t, yield)
	}
	step := t.state.Steps(0)[0]
	t.state = step.To.Settled()
	if step.Kind == program.Fence {
		return yield(event{Label: step.Label}, r.fenceStep(t, step.Mode))
	}
	for ts := 1; ts <= len(t.mem[step.Loc]); ts++ {
		if r.writeSteps(t, event{Label: step.Label}, timestamp(ts), View{}, yield) {
			return true
		}
	}
	return false
}

// readSteps is READ, and UPDATE: a read, then a write directly above the message read.
func (r *Rules) readSteps(t thread, yield stepFunc) bool {
	for ts, m := range t.mem[t.state.At] {
		if m.unknown {
			continue
		}
		for _, step := range t.state.Steps(m.val) {
			a := Access{step.Loc, timestamp(ts), step.Mode, m.released}
			if !r.Readable(t.view, a) {
				continue
			}
			u, e := t, event{Label: step.Label, read: a.Time}
			u.state, u.view = step.To.Settled(), r.Read(t.view, a)
			if e.Kind == program.Read && yield(e, u) || e.Kind == program.Update && r.writeSteps(u, e, a.Time+1, m.released, yield) {
				return true
			}
		}
	}
	return false
}

// writeSteps offers each way to write at ts.
func (r *Rules) writeSteps(t thread, e event, ts timestamp, releasedm View, yield stepFunc) bool {
	a := Access{e.Loc, ts, e.Mode, releasedm}
	if !r.Writable(t.view, a) {
		return false
	}
	var buf [3]slot
	for _, e.slot = range t.mem.slots(buf[:0], t.id, e.Loc, ts) {
		// An update needs the interval that it takes to begin at the message it read.
		e.glued = e.Kind == program.Update && e.kind != opAdd && !t.mem[e.Loc][ts].glued
		if u, ok := r.writeStep(t, e, a); ok && yield(e, u) {
			return true
		}
	}
	return false
}

// writeStep is WRITE: a promise that is fulfilled at once.
func (r *Rules) writeStep(t thread, e event, a Access) (_ thread, ok bool) {
	if r.Nonsynch(a.Mode) {
		if e.kind != opAdd {
			return t, false
		}
		t.mem = t.mem.nonsynch(t.id, a.Loc)
	}
	if e.glued {
		t.mem = t.mem.glue(a.Loc, a.Time)
	}
	if e.inserts() {
		s := shift{a.Loc, a.Time}
		t.view, t.sc, a.Released = s.tview(t.view), s.timeMap(t.sc), s.view(a.Released)
	} else {
		t.promises--
	}
	t.view = r.Write(t.view, a)
	m := message{val: e.ValW, released: r.Released(t.view, a), promiser: nobody, glued: e.Kind == program.Update}
	t.mem, ok = t.mem.op(a.Loc, e.slot, m)
	return t, ok
}

// fenceStep is ACQ-FENCE, REL-FENCE and SC-FENCE.
func (r *Rules) fenceStep(t thread, mode program.Mode) thread {
	for x := 0; t.promises > 0 && r.Nonsynch(mode) && x < len(t.mem); x++ {
		t.mem = t.mem.nonsynch(t.id, program.Loc(x))
	}
	t.view, t.sc = r.Fence(t.view, t.sc, mode)
	return t
}

// promiseStep is PROMISE, by adding or splitting. The message releases nothing
// until [thread.releasing] says what.
func promiseStep(t thread, x program.Loc, at slot, val program.Value, glued bool) (event, thread) {
	s := shift{x, at.ts}
	t.view, t.sc = s.tview(t.view), s.timeMap(t.sc)
	t.mem, _ = t.mem.op(x, at, message{val: val, promiser: t.id, glued: glued})
	t.promises++
	return event{Label: program.Label{Loc: x, ValW: val}, slot: at, promised: true}, t
}

// releasing returns t with v as the view of its promise x@ts.
func (t thread) releasing(x program.Loc, ts timestamp, v View) thread {
	m := t.mem[x][ts]
	m.released = v
	t.mem = t.mem.with(x, ts, m)
	return t
}

// lowerSteps is PROMISE by lowering x@ts, to each of the views that is below its own.
func lowerSteps(t thread, x program.Loc, ts timestamp, views []View, yield stepFunc) {
	m := t.mem[x][ts]
	for _, v := range views {
		if v != m.released && v.le(m.released) {
			yield(event{Label: program.Label{Loc: x, ValW: m.val}, slot: slot{ts, opLower}, promised: true}, t.releasing(x, ts, v))
		}
	}
}

// promised yields the places of the promises of t.
func (t thread) promised(yield func(program.Loc, timestamp) bool) {
	for x := 0; t.promises > 0 && x < len(t.mem); x++ {
		for ts := range t.mem[x] {
			if t.mem[x][ts].promiser == t.id && !yield(program.Loc(x), timestamp(ts)) {
				return
			}
		}
	}
}
