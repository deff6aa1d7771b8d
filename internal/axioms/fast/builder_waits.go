package fast

// How the builder runs a loop that waits. In general a thread stops at the end of an
// iteration that has failed. But if the job is lazy, the only failed iterations that matter are
// those which will fail for ever. A failure is then a dead end, and a thread may instead leave the
// first read of an iteration postponed to the last. When only such threads are left, and
// each is stuck on the final memory, they settle: each runs its iteration on that memory.

import (
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/waiting"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// heads is what a thread remembers of the marks that it has passed.
type heads struct {
	marks  []*waiting.Mark // by instruction
	passes []pass          // by instruction; none runs twice, so nothing has to be undone
	latest []int           // by loop: the mark at which its iteration began
}

// pass is the state of a thread at a mark.
type pass struct {
	next  int // the number of the event to come
	store []program.Value
}

func newHeads(w *waiting.Program, thread int) *heads {
	marks := w.Marks[thread]
	return &heads{marks: marks, passes: make([]pass, len(marks)), latest: make([]int, w.Loops)}
}

// markAt returns the mark at pc, or nil.
func (t *thread) markAt(pc int) *waiting.Mark {
	if t.heads == nil {
		return nil
	}
	return t.heads.marks[pc]
}

// failed reports whether t's iteration has failed, if it comes to the mark m with the given store.
func (b *builder) failed(t *thread, m *waiting.Mark, store []program.Value) bool {
	if !m.Retry {
		return false
	}
	began := &t.heads.passes[t.heads.latest[m.Index]]
	for e := began.next; e < b.next[t.index]; e++ {
		if !b.waits.Futile(b.events[e].Label) {
			return false
		}
	}
	return m.Unchanged(began.store, store)
}

// passMark takes t past the mark m at pc, or stops it there, and searches on.
func (b *builder) passMark(t *thread, pc int, m *waiting.Mark) {
	h, before := t.heads, t.position
	began := h.latest[m.Index]
	if b.failed(t, m, t.store) {
		// If the iteration has read nothing, it could not have gone otherwise.
		if !b.lazy || b.settling || !b.hasRead(t, h.passes[began].next) {
			t.position = position{pc: began, status: program.Waiting}
			b.descend()
		}
	} else {
		h.latest[m.Index] = pc
		h.passes[pc] = pass{next: b.next[t.index], store: append(h.passes[pc].store[:0], t.store...)}
		t.waited = b.lazy
		if t.head == noHead {
			t.head = pc
		}
		b.goOn(t, t.code.Instrs[pc].Next)
		h.latest[m.Index] = began
	}
	t.position = before
}

// hasRead reports whether t has a read among its events from the number first on.
func (b *builder) hasRead(t *thread, first int) bool {
	for e := first; e < b.next[t.index]; e++ {
		if b.events[e].Reads() {
			return true
		}
	}
	return false
}

// endsInFailure reports whether t's iteration would fail, with no further event, if its next one were l.
func (b *builder) endsInFailure(t *thread, l program.Label) bool {
	if !b.waits.Futile(l) {
		return false
	}
	b.scratch = append(b.scratch[:0], t.store...)
	pc := t.code.Instrs[t.pc].Take(b.scratch, l)
	for t.silent(pc) {
		if m := t.heads.marks[pc]; m != nil {
			return b.failed(t, m, b.scratch)
		}
		pc = t.code.Instrs[pc].Take(b.scratch, program.Label{})
	}
	return false
}

// nap is what scheduleLazily overwrites of a thread.
type nap struct {
	thread        *thread
	passed, woken int
}

// scheduleLazily is schedule, but a thread sleeps on through the writes that would only make it fail.
func (b *builder) scheduleLazily() {
	before := len(b.naps)
	for i := range b.threads {
		t := &b.threads[i]
		if t.head != noHead && t.reads && max(t.passed, t.woken) < len(b.mo[t.loc]) {
			b.naps = append(b.naps, nap{t, t.passed, t.woken})
			if b.worthWaking(t) {
				t.woken = len(b.mo[t.loc])
			} else {
				t.passed = len(b.mo[t.loc])
			}
		}
	}
	b.schedule()
	for _, n := range b.naps[before:] {
		n.thread.passed, n.thread.woken = n.passed, n.woken
	}
	b.naps = b.naps[:before]
}

// worthWaking reports whether t could read a write that it has not passed over, and not fail at once.
func (b *builder) worthWaking(t *thread) bool {
	var labels [2]program.Label
	in := t.code.Instrs[t.pc]
	if in.Command == program.Lock { // at which it may choose to stay
		return true
	}
	for _, w := range b.mo[t.loc][b.floor(t.index, graph.None, t.loc):] {
		if b.arrival[w] < t.passed {
			continue
		}
		for _, l := range in.Labels(labels[:0], t.store, b.events[w].ValW) {
			if !b.endsInFailure(t, l) {
				return true
			}
		}
	}
	return false
}

// maySleep reports whether the location that t reads may be written while t sleeps, or t may turn out to be stuck.
func (b *builder) maySleep(t *thread) bool {
	var writable threads.Locs
	for i := range b.threads {
		if u := &b.threads[i]; u != t && u.status == program.Running && !b.asleep(u) {
			writable |= u.writes
		}
	}
	if writable != 0 {
		writable = b.onceWoken(writable, threads.Locs(0).With(t.loc))
	}
	return writable.Has(t.loc) || b.mayStay(t, writable)
}

// mayStay reports whether t may turn out to be stuck, given the locations that may still be written.
func (b *builder) mayStay(t *thread, writable threads.Locs) bool {
	if t.head == noHead {
		return false
	}
	b.fillMemory()
	stuck, read := b.deadlocks.replay.Stuck(t.index, t.head, t.heads.passes[t.head].store, b.memory)
	return stuck || read&writable != 0
}

// sleepersMayStay reports whether each thread that will never be woken may turn out
// to be stuck, given the locations that may still be written.
func (b *builder) sleepersMayStay(writable threads.Locs) bool {
	if !b.lazy {
		return false
	}
	for i := range b.threads {
		t := &b.threads[i]
		if t.status == program.Running && !writable.Has(t.loc) && b.asleep(t) && !b.mayStay(t, writable) {
			return false
		}
	}
	return true
}

// settle takes the next step of the first thread that is stuck, and whose iteration has not failed yet.
func (b *builder) settle() {
	status := program.Done
	for i := range b.threads {
		t := &b.threads[i]
		switch {
		case t.status != program.Running:
			status = max(status, t.status)
			continue
		case t.reads:
			mo := b.mo[t.loc]
			b.readFrom(t, mo[len(mo)-1])
		default:
			b.write(t)
		}
		return
	}
	b.finish(status)
}

// deadlock returns the complete graph as a deadlock, or nil if it is none.
func (b *builder) deadlock() *program.Deadlock {
	d := &b.deadlocks
	d.stops = d.stops[:0]
	for i := range b.threads {
		if t := &b.threads[i]; t.status == program.Waiting {
			stop := waiting.Stop{Thread: i, PC: t.pc}
			if t.markAt(t.pc) != nil {
				stop.Repeats = b.next[i] - t.heads.passes[t.pc].next
			}
			d.stops = append(d.stops, stop)
		}
	}
	if !d.stuck(b.execution.Stores, b.memory) {
		return nil
	}
	b.layOut()
	return d.in(&b.execution)
}
