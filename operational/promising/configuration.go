package promising

import (
	"encoding/binary"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// configuration is ⟨TS, S, M⟩, or a point inside a machine step. A machine step
// is steps of one thread, up to a state in which that thread is consistent.
type configuration struct {
	locals []local
	sc     TimeMap
	mem    memory

	mover     int32 // the thread whose machine step is under way, or nobody
	promising bool  // the mover has begun on the promises that end its step
	last      event // how the search got here; no part of the state
}

func initialConfiguration(p *program.Program, pool threads.Pool) *configuration {
	// A future memory's views may name locations that the program does not, so
	// every location needs another beside it.
	values := p.InitialMemory()
	for len(values) < 2 {
		values = append(values, 0)
	}
	zero := bottom(len(values))
	bot := View{zero, zero}
	c := &configuration{sc: zero, mem: initialMemory(values), mover: nobody}
	for i, s := range pool {
		view := TView{slices.Repeat([]View{bot}, len(values)), bot, bot}
		c.locals = append(c.locals, local{state: s.Settled(), view: view, id: int32(i)})
	}
	return c
}

func (c *configuration) thread(i int) thread { return thread{c.locals[i], c.sc, c.mem} }

// after is c once the step e has led one of its threads to t. Unless t is
// consistent, the machine step goes on.
func (c *configuration) after(e event, t thread, consistent bool) *configuration {
	next := &configuration{locals: slices.Clone(c.locals), sc: t.sc, mem: t.mem, mover: nobody, last: e}
	for i := 0; e.inserts() && i < len(next.locals); i++ {
		if l := &next.locals[i]; l.id != t.id {
			l.view = shift{e.Loc, e.ts}.tview(l.view)
		}
	}
	next.locals[t.id] = t.local
	if !consistent {
		next.mover, next.promising = t.id, e.promised
	}
	return next
}

func (c *configuration) pool() threads.Pool {
	pool := make(threads.Pool, len(c.locals))
	for i, l := range c.locals {
		pool[i] = l.state
	}
	return pool
}

// final reports whether no thread is running, and every promise is fulfilled.
func (c *configuration) final() bool {
	return !slices.ContainsFunc(c.locals, func(l local) bool { return l.promises > 0 || l.state.Status == program.Running })
}

// record adds the outcome of c to r, if it has one.
func (c *configuration) record(r *program.Result) error {
	if !c.final() {
		return nil
	}
	values := make([]program.Value, len(c.mem))
	for x, cell := range c.mem {
		values[x] = cell[len(cell)-1].val
	}
	pool := c.pool()
	return r.Record(pool.Status(), pool.Stores(), values)
}

func appendFlag(buf []byte, flag bool) []byte {
	if flag {
		return append(buf, 1)
	}
	return append(buf, 0)
}

func (v View) appendKey(buf []byte) []byte {
	return append(append(appendFlag(buf, v.none()), v.Pln...), v.Rlx...)
}

// appendKey identifies mem. If only is a thread, others' promises pass for messages.
func (mem memory) appendKey(buf []byte, only int32) []byte {
	for _, cell := range mem {
		buf = append(buf, byte(len(cell)))
		for i := range cell {
			m := &cell[i]
			tag := uint64(m.promiser+1) << 2
			if only != nobody && m.promiser != only {
				tag = 0
			}
			if m.glued {
				tag |= 1
			}
			if m.unknown {
				tag |= 2
			}
			buf = m.released.appendKey(binary.AppendVarint(binary.AppendUvarint(buf, tag), m.val))
		}
	}
	return buf
}

// appendKey identifies l, less the views that the code ahead of it never uses.
func (l *local) appendKey(buf []byte, a *ahead) []byte {
	buf = l.state.AppendKey(buf)
	if !l.state.Live() {
		return buf
	}
	buf = l.view.Cur.appendKey(buf)
	if a.fences {
		buf = l.view.Acq.appendKey(buf)
	}
	for x, v := range l.view.Rel {
		if a.Writes.Has(program.Loc(x)) {
			buf = v.appendKey(buf)
		}
	}
	return buf
}
