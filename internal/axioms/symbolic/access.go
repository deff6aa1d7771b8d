package symbolic

// The events that one instruction adds to a run.

import (
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/waiting"
	"github.com/lockstep-mm/lockstep/internal/form"
	"github.com/lockstep-mm/lockstep/program"
)

// access is an instruction that makes an event, once its location is chosen.
type access struct {
	program.Instr
	pc                int
	at                program.Loc
	address           taint // of what that location was computed from
	operand, expected int   // slots
}

func (a *access) label() program.Label {
	l := program.Label{Kind: a.Kind(), Mode: a.Mode, Tag: a.Tag, Exclusive: a.Exclusive}
	if a.Located() {
		l.Loc = a.at
	}
	if a.Command == program.SRCU {
		l.Mode = program.NA
	}
	return l
}

// access adds the events of a to r, and walks on.
func (w *walker) access(r run, a access) {
	a.operand, a.expected = r.compute(a.Expr), r.compute(a.Expected)
	switch {
	case a.Command == program.Lock:
		w.lock(r, a)
	case a.Command == program.CAS:
		w.casSucceeds(r.fork(), a)
		w.casFails(r, a)
	case a.Exclusive && a.Command == program.Store:
		w.storeExclusive(r, a)
	case a.Kind() == program.Update:
		read := w.update(&r, a)
		if a.Command == program.Fetch && w.Spinlocks { // in herd7, the kernel's result depends on the operand too
			read = r.tainted(read, r.slots[a.operand].taint)
		}
		r.assign(a.Reg, read)
		w.walk(r, a.Next)
	default:
		w.plain(r, a)
	}
}

// plain walks on from a load, a store or a fence.
func (w *walker) plain(r run, a access) {
	l := a.label()
	if a.Command == program.Unlock && w.Spinlocks {
		l.Tag = program.SpinUnlock
	}
	if a.Exclusive {
		r.reserved = &reservation{at: a.at, load: len(r.events), address: a.address}
	}
	t := w.emit(&r, a, l)
	if l.Reads() {
		r.assign(a.Reg, t.read)
	}
	w.walk(r, a.Next)
}

// emit adds an event of a, which writes its operand if it writes, and returns it.
func (w *walker) emit(r *run, a access, l program.Label) *template {
	t := template{Event: graph.NewEvent(program.Step{Thread: w.thread, Label: l}), written: a.operand}
	t.Deps, t.Flow = r.dependencies(&a, w.flow)
	t.Computes = l.Kind == program.Update && FeedsItself(w.Habits, a.Stmt)
	if l.Reads() {
		self := []int{len(r.events)}
		t.read = r.add(slot{reads: self, taint: taint{deps: self}})
	}
	r.events = append(r.events, t)
	return &r.events[len(r.events)-1]
}

// update adds the events of an update that succeeds, and returns the slot of what it reads.
func (w *walker) update(r *run, a access) int {
	fence := func() {
		if w.FencedUpdates && a.Mode == program.SC {
			w.emit(r, access{Instr: a.Instr}, program.Label{Kind: program.Fence, Mode: program.SC})
		}
	}
	fence()
	t := w.emit(r, a, a.label())
	read := t.read
	if computes(a.Stmt) {
		t.written = r.define(a.Combined(use(read), use(a.operand)))
		if t.Flow != nil {
			t.Flow.Carries = form.IsAMO(a.Tag) || w.Spinlocks
		}
	}
	fence()
	if r.reserved != nil { // herd7 pairs no exclusives around another atomic access
		r.reserved = &reservation{at: r.reserved.at, load: graph.None, address: r.reserved.address}
	}
	return read
}

func (w *walker) lock(r run, a access) {
	if w.Spinlocks {
		locking := *a.Stmt
		locking.Tag = program.SpinLock
		a.Stmt = &locking
	} else {
		staying := r.fork()
		staying.stop = waiting.Stop{Thread: w.thread, PC: a.pc}
		w.stop(staying, program.Waiting)
	}
	a.operand = r.define(program.Const(1))
	read := w.update(&r, a)
	r.assuming(program.Not(use(read)), func(r run) { w.walk(r, a.Next) })
}

// passes is the condition under which a CAS that has read into the given slot may succeed.
func (a *access) passes(read int) *program.Expr {
	if a.Unless {
		return program.Binary(program.OpNe, use(read), use(a.expected))
	}
	return program.Binary(program.OpEq, use(read), use(a.expected))
}

// casSucceeds walks on from a CAS that writes. Arm's may give back the value that
// it expected in place of the equal one that it read, and then only picks by that read.
func (w *walker) casSucceeds(r run, a access) {
	read := w.update(&r, a)
	results := []int{read}
	if form.IsAMO(a.Tag) && !a.Unless {
		results = append(results, r.picking(a.expected, r.slots[read].deps))
	}
	r.assuming(a.passes(read), func(r run) { w.afterCAS(r, a, read, results, 1) })
}

// casFails walks on from a CAS that only reads. The value that Arm's gives
// back may or may not be picked by the one that it expected.
func (w *walker) casFails(r run, a access) {
	l := a.label()
	l.Kind, l.Mode, l.Failed = program.Read, a.FailMode, true
	read := w.emit(&r, a, l).read
	results := []int{read}
	if form.IsAMO(a.Tag) {
		results = append(results, r.picking(read, r.slots[a.expected].all()))
	}
	if a.Weak { // it may fail even if the values match
		w.afterCAS(r, a, read, results, 0)
	} else {
		r.assuming(program.Not(a.passes(read)), func(r run) { w.afterCAS(r, a, read, results, 0) })
	}
}

// afterCAS walks on with each of the slots olds as the value read. Within one run whether
// the CAS succeeded is a constant, so it depends on the two values compared only syntactically.
func (w *walker) afterCAS(r run, a access, read int, olds []int, succeeded program.Value) {
	compared := r.slots[read].and(r.slots[a.expected].taint)
	for _, old := range olds {
		next := r.fork()
		next.assign(a.Old, old)
		next.assign(a.Reg, next.add(slot{expr: program.Const(succeeded), taint: compared}))
		w.walk(next, a.Next)
	}
}

// reservation is what a load-exclusive leaves for a store-exclusive.
type reservation struct {
	at      program.Loc
	load    int // its position, or graph.None if it can be paired no more
	address taint
}

// storeExclusive walks on from a store-exclusive that fails and, if its location is
// reserved, from one that succeeds. What its result depends on is as herd7 has it.
func (w *walker) storeExclusive(r run, a access) {
	reserved := r.reserved
	r.reserved = nil
	var result taint
	if w.program.Arch == program.PPC {
		result = a.address.and(r.slots[a.operand].taint)
		if reserved != nil {
			result = result.and(reserved.address)
		}
	}
	if reserved != nil && reserved.at == a.at {
		success, result := r.fork(), result
		if w.program.Arch == program.RISCV {
			result = a.address.and(taint{deps: []int{len(r.events)}})
		}
		w.emit(&success, a, a.label()).Flow.Pair = reserved.load
		success.assign(a.Reg, success.add(slot{expr: program.Const(0), taint: result}))
		w.walk(success, a.Next)
	}
	r.assign(a.Reg, r.add(slot{expr: program.Const(1), taint: result}))
	w.walk(r, a.Next)
}
