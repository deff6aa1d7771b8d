package fast

// The builder runs the threads, and adds each event to the graph as it comes.
// A write takes any place in mo. A read either reads a write that is there, or
// is postponed, and will then read one that comes later. Which thread steps is
// a function of the state, so just one path leads to each graph.

import (
	"sync"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/symbolic"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

type builder struct {
	*search
	partial
	threads    []thread
	done       int             // how many threads, from the first on, are known to have finished
	wildValues []program.Value // what a non-atomic read may return in place of its write's value
	wildReads  int             // how many reads of the graph do so
	raced      []bool          // by read: whether it has raced in a graph since it was added; nil unless steers is set
	memory     []program.Value // room for the final memory

	deadlocks deadlocks
	settling  bool            // whether the threads that are left are stuck, and run their last iterations
	scratch   []program.Value // room for a store
	naps      []nap           // to undo
}

// spareBuilders keep their memory for the next program: a small one takes less time than to touch new pages.
var spareBuilders = sync.Pool{New: func() any { return new(builder) }}

// build carries out s with the builder.
func build(s *search) {
	b := spareBuilders.Get().(*builder)
	defer spareBuilders.Put(b)
	*b = builder{
		search:  s,
		partial: partial{events: b.events, compact: b.compact, accesses: b.accesses, mo: b.mo},
		threads: zeros(b.threads, len(s.codes)),
		memory:  zeros(b.memory, len(s.program.Locations)),

		deadlocks: s.deadlocks(),
	}
	s.loader = b
	b.partial.init(s.job)
	if b.hb != nil {
		defer spareColumns.Put(b.hb)
	}
	if s.model.Wild() {
		b.wildValues = symbolic.WildValues(s.program, s.options)
	}
	if s.steers != nil {
		b.raced = make([]bool, len(b.events))
	}
	for i := range b.threads {
		t := &b.threads[i]
		*t = thread{index: i, code: &s.codes[i], ahead: s.ahead[i], store: b.execution.Stores[i]}
		if s.deps {
			t.flow = &flow{registers: make([][]int, len(t.store))}
		}
		if s.waits != nil {
			t.heads = newHeads(s.waits, i)
		}
		t.start()
	}
	b.descend()
}

func (b *builder) load() {
	g := b.layOut()
	b.checker.Reload(g, b.takeChanges())
}

// descend searches every completion of the graph.
func (b *builder) descend() {
	if !b.enter(partialGraph) {
		return
	}
	start, done := b.work(), b.done
	for b.done < len(b.threads) && b.threads[b.done].status == program.Done {
		b.done++
	}
	switch {
	case b.settling:
		b.settle()
	case b.lazy:
		b.scheduleLazily()
	default:
		b.schedule()
	}
	b.done = done
	b.leave(start)
}

// schedule takes the next step. Writes and fences go first, and then the reads
// of threads that others wait for, so that few reads are postponed in vain. In a lazy job it is
// the reads of threads that have not come to a waiting loop: all take their tickets, and then queue.
func (b *builder) schedule() {
	var (
		awaited  threads.Locs // what the threads that are asleep wait to read
		writable threads.Locs // what those that are awake may still write
		first    *thread      // the first that is awake
	)
	status := program.Done
	for i := b.done; i < len(b.threads); i++ {
		switch t := &b.threads[i]; {
		case t.status != program.Running:
			status = max(status, t.status)
		case !t.reads:
			b.write(t)
			return
		case b.asleep(t):
			awaited = awaited.With(t.loc)
		default:
			writable |= t.writes
			if first == nil || first.waited && !t.waited {
				first = t
			}
		}
	}
	if awaited&^writable != 0 {
		writable = b.onceWoken(writable, awaited)
	}
	switch {
	case awaited&^writable != 0 && !b.sleepersMayStay(writable):
		// A postponed read will never get its write: a dead end.
	case first != nil:
		b.read(b.waker(first, awaited))
	case awaited != 0:
		b.settling = true
		b.settle()
		b.settling = false
	default:
		b.finish(status)
	}
}

// waker returns the first thread, from the given one on, that is awake and may
// write an awaited location. There must be one, unless the job is lazy: then it is the given one.
func (b *builder) waker(from *thread, awaited threads.Locs) *thread {
	if awaited == 0 || b.lazy {
		return from
	}
	for i := from.index; ; i++ {
		if t := &b.threads[i]; t.status == program.Running && t.writes&awaited != 0 && !b.asleep(t) {
			return t
		}
	}
}

// asleep reports whether t has a postponed read, and nothing new to read.
func (b *builder) asleep(t *thread) bool { return t.passed == len(b.mo[t.loc]) }

// onceWoken adds to what the threads that are awake may write what those that they
// may wake may. It stops as soon as that covers the awaited locations.
func (b *builder) onceWoken(writable, awaited threads.Locs) threads.Locs {
	for awaited&^writable != 0 {
		before := writable
		for i := range b.threads {
			if t := &b.threads[i]; t.status == program.Running && before.Has(t.loc) {
				writable |= t.writes
			}
		}
		if writable == before {
			break
		}
	}
	return writable
}

// write adds t's fence, or its write at each place in mo.
func (b *builder) write(t *thread) {
	if t.silent(t.pc) { // it starts at a mark
		b.goOn(t, t.pc)
		return
	}
	var labels [1]program.Label
	in := t.code.Instrs[t.pc]
	l := in.Labels(labels[:0], t.store, 0)[0]
	e := b.add(t.index, l, graph.None, t.flow.depsOf(in, b.staleDeps(t.index)), false)
	if b.raced != nil {
		b.noteRaces(e)
	}
	if l.Kind == program.Fence {
		b.take(t, t.pc, l)
		b.remove(e)
		return
	}
	b.insert(e, len(b.mo[l.Loc]))
	lowest := b.floor(t.index, e, l.Loc) + 1
	for {
		if !b.precedesUpdate(e) {
			b.take(t, t.pc, l)
		}
		if b.events[e].Timestamp == lowest || b.err != nil {
			break
		}
		b.lower(e)
	}
	b.withdraw(e)
	b.remove(e)
}

// read has t read each write that it has not passed over, and then postpones it.
func (b *builder) read(t *thread) {
	x, passed := t.loc, t.passed
	for timestamp := b.floor(t.index, graph.None, x); timestamp < len(b.mo[x]); timestamp++ {
		if w := b.mo[x][timestamp]; b.arrival[w] >= passed {
			b.readFrom(t, w)
		}
	}
	if t.code.Instrs[t.pc].Command == program.Lock && passed == 0 {
		// The thread may wait for ever. Such a graph can still have a race, or a loop that is cut.
		t.status = program.Waiting
		b.descend()
		t.status = program.Running
	}
	if b.mayPostpone(t) {
		t.passed = len(b.mo[x])
		b.descend()
		t.passed = passed
	}
}

// mayPostpone reports whether postponing the read of t may lead anywhere.
func (b *builder) mayPostpone(t *thread) bool {
	if b.lazy {
		return b.maySleep(t)
	}
	return b.othersMayWrite(t)
}

// othersMayWrite reports whether another thread may still write the location that t reads.
func (b *builder) othersMayWrite(t *thread) bool {
	for i := b.done; i < len(b.threads); i++ {
		if u := &b.threads[i]; u.writes.Has(t.loc) && u != t && u.status == program.Running {
			return true
		}
	}
	return false
}

// readFrom has t read w: its value or, if the read may be wild, any other.
func (b *builder) readFrom(t *thread, w int) {
	value := b.events[w].ValW
	e := b.next[t.index]
	if b.raced != nil {
		b.raced[e] = !b.options.Readable(value) || t.code.Instrs[t.pc].Command != program.Load // no like event is tried
	}
	b.readValue(t, w, value)
	if b.wildValues == nil || !b.mayRace(t, e) {
		return
	}
	for _, v := range b.wildValues {
		if v != value {
			b.readValue(t, w, v)
		}
	}
}

// readValue has t read v from w. The read is wild if w wrote another value.
func (b *builder) readValue(t *thread, w int, v program.Value) {
	if b.err != nil || !b.options.Readable(v) {
		return
	}
	wild := v != b.events[w].ValW
	var labels [2]program.Label
	in := t.code.Instrs[t.pc]
	steps := in.Labels(labels[:0], t.store, v)
	if b.settling { // a weak CAS does not fail spuriously for ever
		steps = steps[len(steps)-1:]
	}
	for _, l := range steps {
		if wild && l.Mode != program.NA {
			continue
		}
		if l.Kind == program.Update && b.precedesUpdate(w) {
			continue
		}
		if b.lazy && !b.settling && b.endsInFailure(t, l) {
			continue
		}
		e := b.add(t.index, l, w, t.flow.depsOf(in, b.staleDeps(t.index)), b.computes(t, in, l))
		if b.raced != nil {
			b.noteRaces(e)
		}
		if wild {
			b.wildReads++
		}
		// By synchronising, the read may come to see a write that is later than w.
		if b.hb == nil || b.floor(t.index, e, l.Loc) <= b.events[w].Timestamp {
			b.place(t, e, w)
		}
		b.remove(e)
		if wild {
			b.wildReads--
		}
	}
}

// place goes on from e, which reads from w, with each place in mo that it may have.
func (b *builder) place(t *thread, e, w int) {
	l := b.events[e].Label
	if l.Kind != program.Update {
		b.take(t, t.pc, l)
		return
	}
	lowest, highest := 1, len(b.mo[l.Loc])
	if b.coherent {
		lowest = b.events[w].Timestamp + 1
		highest = lowest
	}
	b.insert(e, highest)
	for {
		b.take(t, t.pc, l)
		if b.events[e].Timestamp == lowest || b.err != nil {
			break
		}
		b.lower(e)
	}
	b.withdraw(e)
}

// take makes t's step at pc and the silent ones after it, searches on, and undoes them.
func (b *builder) take(t *thread, pc int, l program.Label) {
	in := t.code.Instrs[pc]
	old, result := targets(in)
	inOld, inResult := t.get(old), t.get(result)
	if t.flow != nil {
		lastEvent := b.next[t.index] - b.first[t.index] - 1
		overwritten := t.flow.step(in, lastEvent)
		defer t.flow.undo(overwritten)
	}
	head := t.head
	if head != noHead && l.Kind != program.Silent && (l.Reads() || !b.waits.Futile(l)) {
		t.head = noHead
	}
	b.goOn(t, in.Take(t.store, l))
	t.head = head
	t.set(old, inOld)
	t.set(result, inResult)
}

// goOn takes t's silent steps from pc on, searches on, and undoes them.
func (b *builder) goOn(t *thread, pc int) {
	switch m := t.markAt(pc); {
	case m != nil:
		b.passMark(t, pc, m)
	case t.silent(pc):
		b.take(t, pc, program.Label{})
	default:
		before := t.position
		t.moveTo(pc)
		b.descend()
		t.position = before
	}
}

// finish judges the complete graph, and delivers or records it if it is consistent.
func (b *builder) finish(status program.Status) {
	if !b.claimLeaf() {
		return
	}
	if !b.judge() {
		return
	}
	x := &b.execution
	x.Status = status
	x.Guessed = b.wildReads > 0
	b.fillMemory()
	x.Deadlock = nil
	if status == program.Waiting {
		x.Deadlock = b.deadlock()
	}
	if b.visit != nil {
		b.layOut()
		b.deliver(x)
		return
	}
	b.recordDeadlock(x)
	b.record(x, b.memory)
}

// fillMemory sets memory to the values of the writes that are last in mo.
func (b *builder) fillMemory() {
	for loc, mo := range b.mo {
		b.memory[loc] = b.events[mo[len(mo)-1]].ValW
	}
}
