package promising

import (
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

// after is c once the step e has led one of its threads to t, and ended a machine step.
func (c *configuration) after(e event, t thread) *configuration {
	next := &configuration{locals: slices.Clone(c.locals), sc: t.sc, mem: t.mem, mover: nobody, last: e}
	if e.inserts() {
		for i := range next.locals {
			if l := &next.locals[i]; l.id != t.id {
				l.view = shift{e.Loc, e.ts}.tview(l.view)
			}
		}
	}
	next.locals[t.id] = t.local
	return next
}

// midStep is like after, but t is not consistent, so its machine step goes on.
func (c *configuration) midStep(e event, t thread) *configuration {
	next := c.after(e, t)
	next.mover = t.id
	next.promising = e.promised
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
	unfinished := func(l local) bool { return l.promises > 0 || l.state.Status == program.Running }
	return !slices.ContainsFunc(c.locals, unfinished)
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
