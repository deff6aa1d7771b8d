// Package threads interns the states of the thread subsystem, so that a search
// can copy and compare them as pointers and works out each step only once.
package threads

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// State is one thread's ⟨c, s⟩. States of one call to [Start] are equal only
// if they are the same pointer. They are not safe for concurrent use.
type State struct {
	program.Instr
	PC     int
	Store  []program.Value
	Status program.Status
	At     program.Loc // the location that the next step accesses, if any

	taint  *taint // nil unless dependencies are tracked
	id     uint64
	thread *thread
	known  *answer // the transitions worked out so far
	next   *State  // in its bucket of the table
}

// Transition is c, s --Label--> To.
type Transition struct {
	program.Label
	To *State
}

// answer is the transitions of a state when memory answers with one value. The
// answers of a state form a list.
type answer struct {
	value program.Value
	steps []Transition
	next  *answer
}

type thread struct {
	*table
	code  program.Code
	ahead []Ahead // worked out on demand
	count uint64  // of its states
}

// Pool is ⟨P, S⟩, the state of each thread. It is never changed.
type Pool []*State

// Start returns the initial state of each thread of p.
func Start(p *program.Program, o program.Options) (Pool, error) { return StartTracking(p, o, false) }

// StartTracking is [Start]. If dependencies is set, the states know their [State.Dependencies],
// and two that differ only in those are not the same.
func StartTracking(p *program.Program, o program.Options, dependencies bool) (Pool, error) {
	if err := p.Stepless(); err != nil {
		return nil, err
	}
	if dependencies && p.Has(func(s *program.Stmt) bool { return s.Tag == program.Pick }) {
		return nil, errors.New("only axioms can follow the dependencies of a conditional select")
	}
	codes, err := o.Compile(p)
	if err != nil {
		return nil, err
	}
	shared := tables.Get().(*table)
	shared.options = o
	pool, threads := make(Pool, len(codes)), make([]thread, len(codes))
	for i, code := range codes {
		threads[i] = thread{table: shared, code: code}
		shared.scratch = append(shared.scratch[:0], make([]program.Value, len(p.Threads[i].Registers))...)
		var clean *taint
		if dependencies {
			clean = &taint{registers: make([][]int, len(shared.scratch))}
		}
		pool[i] = threads[i].intern(code.Entry, shared.scratch, clean)
	}
	return pool, nil
}

// Release ends the use of every state that came from the same start as p, and of their
// stores. It only saves allocations, and need not be called.
func (p Pool) Release() {
	if len(p) > 0 {
		p[0].thread.release()
	}
}

// Live reports whether the thread has a statement to run.
func (s *State) Live() bool { return s.Status == program.Running || s.Status == program.Waiting }

// Code is the code that the thread runs.
func (s *State) Code() *program.Code { return &s.thread.code }

// Steps returns the transitions of s, given that memory answers v if it reads.
func (s *State) Steps(v program.Value) []Transition {
	for a := s.known; a != nil; a = a.next {
		if a.value == v {
			return a.steps
		}
	}
	t := s.thread
	if !s.Live() || s.Reads() && !t.options.Readable(v) {
		return nil
	}
	var buf [2]program.Label
	labels := s.Labels(buf[:0], s.Store, v)
	steps := t.transitions.take(len(labels))
	for n, l := range labels {
		t.scratch = append(t.scratch[:0], s.Store...)
		pc := s.Take(t.scratch, l)
		steps[n] = Transition{l, t.intern(pc, t.scratch, s.taint.after(s.Instr))}
	}
	a := &t.answers.take(1)[0]
	*a = answer{value: v, steps: steps, next: s.known}
	s.known = a
	return steps
}

// Settled is the state that s reaches by all its silent steps.
func (s *State) Settled() *State {
	for s.Live() && s.Kind() == program.Silent {
		s = s.Steps(0)[0].To
	}
	return s
}

// AppendKey appends bytes that identify s among its thread's states.
func (s *State) AppendKey(buf []byte) []byte { return binary.AppendUvarint(buf, s.id) }

// With returns P[i ↦ s].
func (p Pool) With(i int, s *State) Pool {
	q := slices.Clone(p)
	q[i] = s
	return q
}

// Options are those that the threads were started with.
func (p Pool) Options() program.Options {
	if len(p) == 0 {
		return program.Options{}
	}
	return p[0].thread.options
}

// Status is the greatest status of any thread.
func (p Pool) Status() program.Status {
	status := program.Done
	for _, s := range p {
		status = max(status, s.Status)
	}
	return status
}

// Stores returns each thread's registers.
func (p Pool) Stores() [][]program.Value {
	stores := make([][]program.Value, len(p))
	for i, s := range p {
		stores[i] = s.Store
	}
	return stores
}

// AppendKey appends bytes that identify p.
func (p Pool) AppendKey(buf []byte) []byte {
	for _, s := range p {
		buf = s.AppendKey(buf)
	}
	return buf
}
