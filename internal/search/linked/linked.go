// Package linked joins the thread subsystem to a storage subsystem. A [System]
// is the whole transition system, linked as in Vafeiadis, "Weak memory
// consistency". The search for outcomes beside it may leave steps out.
package linked

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/statekey"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// Machine is a storage subsystem. It defines operational.Machine, whose comment
// repeats these methods and gives their contract. The optional methods Admits
// and Guesses are operational.Partial and operational.Guesser.
type Machine[M any] interface {
	Init(p *program.Program) M
	Step(m M, i int, l program.Label) []M
	Values(m M, x program.Loc) []program.Value
	Final(m M) (memory []program.Value, ok bool)
}

// State is ⟨P, S, M⟩: each thread's code and registers, and the storage.
type State[M any] struct {
	Threads threads.Pool
	Storage M
}

// System is the unreduced transition system of one program on one machine. It
// implements lts.Party, and is not safe for concurrent use.
type System[M any] struct {
	machine Machine[M]
	program *program.Program
	initial State[M]
	guesses *threads.Guesses        // nil unless the machine's threads guess
	pack    func([]byte, *M) []byte // appends the key of a storage state
	packing M                       // the argument of pack, which would otherwise be allocated each time
}

// Start is [New] with threads of its own.
func Start[M any](m Machine[M], p *program.Program, o program.Options) (*System[M], error) {
	pool, err := threads.Start(p, o)
	if err != nil {
		return nil, err
	}
	return New(m, p, pool)
}

// New links m to the threads of p, which start as pool. It fails if m does not
// admit p, if M is not plain data, or if there are too many values to guess.
func New[M any](m Machine[M], p *program.Program, pool threads.Pool) (*System[M], error) {
	pack, err := statekey.For[M]()
	if err != nil {
		return nil, err
	}
	if partial, ok := m.(interface{ Admits(*program.Program) error }); ok {
		if err := partial.Admits(p); err != nil {
			return nil, err
		}
	}
	sys := &System[M]{machine: m, program: p, initial: State[M]{pool, m.Init(p)}, pack: pack}
	if guesser, ok := m.(interface{ Guesses() bool }); ok && guesser.Guesses() {
		sys.guesses, err = threads.Guess(p, pool)
		if err != nil {
			return nil, err
		}
	}
	return sys, nil
}

// Initial is ⟨P, S₀, M₀⟩.
func (sys *System[M]) Initial() State[M] { return sys.initial }

// Steps yields, thread by thread, the steps of the three linking rules: the
// thread takes a silent step, the two subsystems take a step with the same
// label, or the storage takes a silent step. A silent step has the zero label.
func (sys *System[M]) Steps(s State[M], yield func(program.Step, State[M])) {
	for i := range s.Threads {
		sys.ThreadSteps(s, i, yield)
		sys.StorageSteps(s, i, yield)
	}
}

// ThreadSteps yields the steps in which thread i takes part.
func (sys *System[M]) ThreadSteps(s State[M], i int, yield func(program.Step, State[M])) {
	move := func(l program.Label, to *threads.State, m M) {
		yield(program.Step{Thread: i, Label: l}, State[M]{s.Threads.With(i, to), m})
	}
	if t := s.Threads[i]; t.Live() && t.Kind() == program.Silent {
		move(program.Label{}, t.Steps(0)[0].To, s.Storage)
	} else {
		sys.labelled(s, i, move)
	}
}

// StorageSteps yields the silent steps that the storage takes for thread i.
func (sys *System[M]) StorageSteps(s State[M], i int, yield func(program.Step, State[M])) {
	for _, m := range sys.machine.Step(s.Storage, i, program.Label{}) {
		yield(program.Step{Thread: i}, State[M]{s.Threads, m})
	}
}

// labelled yields the steps that thread i and the storage take together.
func (sys *System[M]) labelled(s State[M], i int, yield func(program.Label, *threads.State, M)) {
	t := s.Threads[i]
	if !t.Live() {
		return
	}
	values := sys.Offers(s.Storage, t)
	for n, v := range values {
		if sys.guesses == nil && slices.Contains(values[:n], v) {
			continue // a machine's Values may repeat one
		}
		for _, step := range t.Steps(v) {
			for _, m := range sys.machine.Step(s.Storage, i, step.Label) {
				yield(step.Label, step.To, m)
			}
		}
	}
}

// unread stands for the answer to a step that does not read.
var unread = []program.Value{0}

// Offers returns the values to try as memory's answer to t.
func (sys *System[M]) Offers(m M, t *threads.State) []program.Value {
	switch {
	case !t.Reads():
		return unread
	case sys.guesses != nil:
		return sys.guesses.Values[t.At]
	}
	return sys.machine.Values(m, t.At)
}

// AppendKey appends bytes that identify s.
func (sys *System[M]) AppendKey(buf []byte, s State[M]) []byte {
	sys.packing = s.Storage
	return sys.pack(s.Threads.AppendKey(buf), &sys.packing)
}

// AppendGroup appends bytes that identify the threads of s. They can be compared
// between systems that were linked to the same pool.
func (*System[M]) AppendGroup(buf []byte, s State[M]) []byte { return s.Threads.AppendKey(buf) }

// Terminal returns the final memory if a run may end in s: the storage is final,
// and each thread is done, cut, faulty or at a lock.
func (sys *System[M]) Terminal(s State[M]) (memory []program.Value, ok bool) {
	if s.Threads.Status() == program.Running {
		return nil, false
	}
	return sys.machine.Final(s.Storage)
}
