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
	promises int32 // how many it has yet to fulfil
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
	slot                   // of the message written or promised
	readFrom     timestamp // of the message read
	readsUnknown bool      // that message is unknown
	promised     bool      // the step makes or changes a promise, which Label.Loc and ValW give
	closesGap    bool      // the step closes the gap below a promise made earlier
}

// promiseEvent describes a step that makes or changes the promise of val in a slot of x.
func promiseEvent(x program.Loc, val program.Value, at slot) event {
	return event{Label: program.Label{Loc: x, ValW: val}, slot: at, promised: true}
}

// inserts reports whether the step makes a new message.
func (e event) inserts() bool { return (e.promised || e.Writes()) && e.op != opLower }

// A visitor receives a step, and the thread after it. If it returns true, no
// further program step is visited. Promise steps are visited regardless.
type visitor func(event, thread) (stop bool)

// programSteps visits each step that the program of t can take. Like readSteps
// and writeSteps, it reports whether visit stopped it.
func (r *Rules) programSteps(t thread, visit visitor) bool {
	switch {
	case !t.state.Live():
		return false
	case t.state.Reads():
		return r.readSteps(t, visit)
	}
	step := t.state.Steps(0)[0]
	t.state = step.To.Settled()
	if step.Kind == program.Fence {
		return visit(event{Label: step.Label}, r.fenceStep(t, step.Mode))
	}
	for ts := 1; ts <= len(t.mem[step.Loc]); ts++ {
		if r.writeSteps(t, event{Label: step.Label}, timestamp(ts), View{}, visit) {
			return true
		}
	}
	return false
}

// readSteps is READ, and UPDATE: a read, then a write directly above the message read.
func (r *Rules) readSteps(t thread, visit visitor) bool {
	for ts, m := range t.mem[t.state.At] {
		for _, step := range t.state.Steps(m.val) {
			a := Access{step.Loc, timestamp(ts), step.Mode, m.released}
			if !r.Readable(t.view, a) {
				continue
			}
			u := t
			u.state = step.To.Settled()
			u.view = r.Read(t.view, a)
			e := event{Label: step.Label, readFrom: a.Time, readsUnknown: m.unknown}
			var stop bool
			switch e.Kind {
			case program.Read:
				stop = visit(e, u)
			case program.Update:
				stop = r.writeSteps(u, e, a.Time+1, m.released, visit)
			}
			if stop {
				return true
			}
		}
	}
	return false
}

// writeSteps visits each way to write at ts. For an update, released is the view
// of the message read.
func (r *Rules) writeSteps(t thread, e event, ts timestamp, released View, visit visitor) bool {
	a := Access{e.Loc, ts, e.Mode, released}
	if !r.Writable(t.view, a) {
		return false
	}
	var buf [3]slot
	for _, at := range t.mem.slots(buf[:0], t.id, e.Loc, ts) {
		e.slot = at
		// An update needs the interval that it takes to begin at the message it read.
		e.closesGap = e.Kind == program.Update && e.op != opAdd && !t.mem[e.Loc][ts].glued
		u, ok := r.writeStep(t, e, a)
		if !ok {
			continue
		}
		if visit(e, u) {
			return true
		}
	}
	return false
}

// writeStep is WRITE: a promise that is fulfilled at once.
func (r *Rules) writeStep(t thread, e event, a Access) (_ thread, ok bool) {
	if r.Nonsynch(a.Mode) {
		if e.op != opAdd {
			return t, false
		}
		t.mem = t.mem.nonsynch(t.id, a.Loc)
	}
	if e.closesGap {
		t.mem = t.mem.glue(a.Loc, a.Time)
	}
	if e.inserts() {
		s := shift{a.Loc, a.Time}
		t.view = s.tview(t.view)
		t.sc = s.timeMap(t.sc)
		a.Released = s.view(a.Released)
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
	if t.promises > 0 && r.Nonsynch(mode) {
		for x := range program.Loc(len(t.mem)) {
			t.mem = t.mem.nonsynch(t.id, x)
		}
	}
	t.view, t.sc = r.Fence(t.view, t.sc, mode)
	return t
}

// promiseStep is PROMISE of m, by adding or splitting. The message releases
// nothing until [thread.releasing] says what.
func promiseStep(t thread, x program.Loc, at slot, m message) (event, thread) {
	s := shift{x, at.ts}
	t.view = s.tview(t.view)
	t.sc = s.timeMap(t.sc)
	m.promiser = t.id
	t.mem, _ = t.mem.op(x, at, m) // only lowering can fail
	t.promises++
	return promiseEvent(x, m.val, at), t
}

// releasing returns t with v as the view of its promise x@ts.
func (t thread) releasing(x program.Loc, ts timestamp, v View) thread {
	m := t.mem[x][ts]
	m.released = v
	t.mem = t.mem.with(x, ts, m)
	return t
}

// lowerSteps is PROMISE by lowering x@ts, to each of the views that is below its own.
func lowerSteps(t thread, x program.Loc, ts timestamp, views []View, visit visitor) {
	m := t.mem[x][ts]
	for _, v := range views {
		if v != m.released && v.le(m.released) {
			visit(promiseEvent(x, m.val, slot{ts, opLower}), t.releasing(x, ts, v))
		}
	}
}

// promised yields the places of the promises of t.
func (t thread) promised(yield func(program.Loc, timestamp) bool) {
	if t.promises == 0 {
		return
	}
	for x := range t.mem {
		for ts := range t.mem[x] {
			if t.mem[x][ts].promiser == t.id && !yield(program.Loc(x), timestamp(ts)) {
				return
			}
		}
	}
}
