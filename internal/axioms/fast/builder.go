package fast

// The builder runs the threads, and adds each event to the graph as it comes.
// A write takes any place in mo. A read either reads a write that is there, or
// is postponed, and will then read one that comes later. Which thread steps is
// a function of the state, so just one path leads to each graph.

import (
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/symbolic"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

type builder struct {
	*search
	partial
	threads    []thread
	wildValues []program.Value
	wild       int // the wild reads in the graph
	memory     []program.Value
}

func build(s *search) {
	b := &builder{search: s, threads: make([]thread, len(s.codes)), memory: make([]program.Value, len(s.program.Locations))}
	s.engine = b
	if b.partial.init(s.job); b.hb != nil {
		defer spareColumns.Put(b.hb)
	}
	if s.model.Wild() {
		b.wildValues = symbolic.WildValues(s.program, s.options)
	}
	for i := range b.threads {
		t := &b.threads[i]
		*t = thread{index: i, code: &s.codes[i], ahead: s.ahead[i], store: b.execution.Stores[i]}
		if s.deps {
			t.flow = &flow{registers: make([][]int, len(t.store))}
		}
		pc := t.code.Entry
		for t.silent(pc) {
			pc = t.code.Instrs[pc].Take(t.store, program.Label{}) // nothing is read yet, so nothing flows
		}
		t.moveTo(pc)
	}
	b.descend()
}

func (b *builder) load() { b.checker.Reload(b.layOut(), b.changes()) }

// descend searches every completion of the graph.
func (b *builder) descend() {
	if !b.enter(true) {
		return
	}
	start := b.work()
	b.schedule()
	b.leave(start)
}

// schedule takes the next step. Writes and fences go first, and then the reads
// of threads that others wait for, so that few reads are postponed in vain.
func (b *builder) schedule() {
	var awaited, writable threads.Locs
	var first *thread
	status := program.Done
	for i := range b.threads {
		switch t := &b.threads[i]; {
		case t.status != program.Running:
			status = max(status, t.status)
		case !t.reads:
			b.write(t)
			return
		case b.asleep(t):
			awaited = awaited.With(t.loc)
		default:
			if writable |= t.writes; first == nil {
				first = t
			}
		}
	}
	switch {
	case awaited == 0 && first == nil:
		b.finish(status)
	case awaited == 0:
		b.read(first)
	case b.mayWake(awaited, writable):
		for i := first.index; ; i++ {
			if t := &b.threads[i]; t.status == program.Running && t.writes&awaited != 0 && !b.asleep(t) {
				b.read(t)
				return
			}
		}
	}
}

// asleep reports whether t has a postponed read, and nothing new to read.
func (b *builder) asleep(t *thread) bool { return t.passed == len(b.mo[t.loc]) }

// mayWake reports whether each awaited location may still be written: by a
// thread that is awake, or by one that those may wake.
func (b *builder) mayWake(awaited, writable threads.Locs) bool {
	for awaited&^writable != 0 {
		before := writable
		for i := range b.threads {
			if t := &b.threads[i]; t.status == program.Running && before.Has(t.loc) {
				writable |= t.writes
			}
		}
		if writable == before {
			return false
		}
	}
	return true
}

// write adds t's fence, or its write at each place in mo.
func (b *builder) write(t *thread) {
	var labels [1]program.Label
	in := t.code.Instrs[t.pc]
	l := in.Labels(labels[:0], t.store, 0)[0]
	e := b.add(t.index, l, graph.None, t.flow.of(in, b.events[b.next[t.index]].Deps))
	if l.Kind == program.Fence {
		b.take(t, t.pc, l)
		b.remove(e)
		return
	}
	b.insert(e, len(b.mo[l.Loc]))
	for floor := b.floor(t.index, e, l.Loc); ; b.lower(e) {
		if !b.updated(e) {
			b.take(t, t.pc, l)
		}
		if b.events[e].Timestamp == floor+1 {
			break
		}
	}
	b.withdraw(e)
	b.remove(e)
}

// read has t read each write that it has not passed over, and then postpones it.
func (b *builder) read(t *thread) {
	x, passed := t.loc, t.passed
	for ts := b.floor(t.index, graph.None, x); ts < len(b.mo[x]); ts++ {
		if w := b.mo[x][ts]; b.arrival[w] >= passed {
			b.readFrom(t, w)
		}
	}
	if t.code.Instrs[t.pc].Command == program.Lock && passed == 0 {
		t.status = program.Waiting // for ever, which still counts for races and cut loops
		b.descend()
		t.status = program.Running
	}
	if b.writtenByOthers(t) {
		t.passed = len(b.mo[x])
		b.descend()
		t.passed = passed
	}
}

func (b *builder) writtenByOthers(t *thread) bool {
	for i := range b.threads {
		if u := &b.threads[i]; u.writes.Has(t.loc) && u != t && u.status == program.Running {
			return true
		}
	}
	return false
}

// readFrom has t read w: its value or, if the read may be wild, any other.
func (b *builder) readFrom(t *thread, w int) {
	value := b.events[w].ValW
	b.readValue(t, w, value, false)
	for _, v := range b.wildValues {
		if v != value {
			b.readValue(t, w, v, true)
		}
	}
}

func (b *builder) readValue(t *thread, w int, v program.Value, wild bool) {
	if !b.options.Readable(v) {
		return
	}
	var labels [2]program.Label
	in := t.code.Instrs[t.pc]
	for _, l := range in.Labels(labels[:0], t.store, v) {
		if wild && l.Mode != program.NA || l.Kind == program.Update && b.updated(w) {
			continue
		}
		e := b.add(t.index, l, w, t.flow.of(in, b.events[b.next[t.index]].Deps))
		if wild {
			b.wild++
		}
		if b.hb == nil || b.floor(t.index, e, l.Loc) <= b.events[w].Timestamp {
			b.place(t, e, w)
		}
		if b.remove(e); wild {
			b.wild--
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
	for b.insert(e, highest); ; b.lower(e) {
		if b.take(t, t.pc, l); b.events[e].Timestamp == lowest {
			break
		}
	}
	b.withdraw(e)
}

// take makes t's step at pc and the silent ones after it, searches on, and undoes them.
func (b *builder) take(t *thread, pc int, l program.Label) {
	in := t.code.Instrs[pc]
	var values [2]program.Value
	registers := targets(in)
	for i, r := range registers {
		if r != program.NoReg {
			values[i] = t.store[r]
		}
	}
	if t.flow != nil {
		defer t.flow.undo(t.flow.step(in, b.next[t.index]-b.first[t.index]-1))
	}
	if next := in.Take(t.store, l); t.silent(next) {
		b.take(t, next, program.Label{})
	} else {
		before := t.position
		t.moveTo(next)
		b.descend()
		t.position = before
	}
	for i, r := range registers {
		if r != program.NoReg {
			t.store[r] = values[i]
		}
	}
}

// finish takes in the graph, which is complete.
func (b *builder) finish(status program.Status) {
	if !b.ownsLeaf() || !b.judge() {
		return
	}
	x := &b.execution
	x.Status, x.Guessed = status, b.wild > 0
	if b.visit != nil {
		b.layOut()
		b.deliver(x)
		return
	}
	for loc, mo := range b.mo {
		b.memory[loc] = b.events[mo[len(mo)-1]].ValW
	}
	b.record(x, b.memory)
}
