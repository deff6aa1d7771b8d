package c11

// A reader keeps its storage from one test to the next. To touch fresh memory would
// take longer than to read a small test.

import (
	"slices"
	"sync"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus/internal/syntax"
)

var spareReaders = sync.Pool{New: func() any { return &reader{storage: newStorage()} }}

// storage is what a reader reuses. No part of it stays in the program that is read.
type storage struct {
	cells      map[program.Loc]ctype // the type of each area, by its first location
	noted      map[string]bool       // the warnings that have been given
	parameters map[string]ctype      // of the thread being read
	variables  map[string]local      // likewise

	bodies   [][]program.Stmt // spare room for the body of a thread
	calls    arena[arguments]
	operands arena[operand]
	pointers arena[pointer]
	areas    arena[syntax.Area]
}

func newStorage() storage {
	return storage{
		cells:      map[program.Loc]ctype{},
		noted:      map[string]bool{},
		parameters: map[string]ctype{},
		variables:  map[string]local{},
	}
}

// spareBody returns an empty body, which [reader.reclaimBodies] takes back.
func (r *reader) spareBody() []program.Stmt {
	last := len(r.bodies) - 1
	if last < 0 {
		return []program.Stmt{}
	}
	body := r.bodies[last]
	r.bodies = r.bodies[:last]
	return body
}

// reclaimBodies gives each thread a body of its own, with no room to spare.
func (r *reader) reclaimBodies() {
	for i := range r.Program.Threads {
		t := &r.Program.Threads[i]
		r.bodies = append(r.bodies, t.Body[:0])
		t.Body = slices.Clone(t.Body)
	}
}

// release gives r back for another test. It must not be used after that.
func (r *reader) release() {
	*r = reader{storage: r.storage}
	clear(r.cells)
	clear(r.noted)
	r.calls.used, r.operands.used, r.pointers.used, r.areas.used = 0, 0, 0, 0
	spareReaders.Put(r)
}

// arena holds values that are needed only while one test is read.
type arena[T any] struct {
	all  []*T
	used int
}

// keep returns the address of a copy of v.
func (a *arena[T]) keep(v T) *T {
	if a.used == len(a.all) {
		a.all = append(a.all, new(T))
	}
	kept := a.all[a.used]
	a.used++
	*kept = v
	return kept
}
