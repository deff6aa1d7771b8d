// Package linked joins the thread subsystem to a storage subsystem. A [System]
// is the whole transition system, linked as in Vafeiadis, "Weak memory
// consistency". The search for outcomes beside it may leave steps out.
package linked

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/internal/search/statekey"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// State is ⟨P, S, M⟩: each thread's code and registers, and the storage.
type State[M any] struct {
	Threads threads.Pool
	Storage M

	seal uint64 // of the storage as it was made, if the machine is audited
}

// System is the unreduced transition system of one program on one machine. It
// implements lts.Party, and is not safe for concurrent use.
//
// Its methods panic if the machine does, or is found to break its contract. So
// whoever calls them, or makes a System, defers [contract.Survive].
type System[M any] struct {
	machine[M]
	program *program.Program
	initial State[M]
	packer  *statekey.Packer[M]
	guesses *threads.Guesses // nil unless the machine's threads guess
	audit   *audit[M]        // nil if the machine is trusted

	maxBacklog int
	cut        bool
}

// Start links m to the threads of p. It fails if m does not admit p, if M is not
// plain data, or if there are too many values to guess.
func Start[M any](m Machine[M], p *program.Program, o program.Options) (*System[M], error) {
	pool, err := threads.StartTracking(p, o, SeesDependencies(m))
	if err != nil {
		return nil, err
	}
	return link(m, p, pool)
}

// StartBoth is [Start] for two machines, whose threads can be compared as pointers.
func StartBoth[A, B any](
	a Machine[A], b Machine[B], p *program.Program, o program.Options,
) (*System[A], *System[B], error) {
	pool, err := threads.StartTracking(p, o, SeesDependencies(a) || SeesDependencies(b))
	if err != nil {
		return nil, nil, err
	}
	left, err := link(a, p, pool)
	if err != nil {
		return nil, nil, err
	}
	right, err := link(b, p, pool)
	return left, right, err
}

// link links m to the threads of p, which start as pool.
func link[M any](m Machine[M], p *program.Program, pool threads.Pool) (*System[M], error) {
	o := pool.Options()
	sys := &System[M]{program: p, maxBacklog: o.Iterations()}
	var err error
	if sys.machine, err = inspect(m); err != nil {
		return nil, err
	}
	if sys.packer, err = statekey.For[M](); err != nil {
		return nil, err
	}
	if partial, ok := sys.Machine.(partial); ok {
		if err := partial.Admits(p); err != nil {
			return nil, err
		}
	}
	if guesser, ok := sys.Machine.(guesser); ok && guesser.Guesses() {
		if sys.guesses, err = threads.Guess(p, pool); err != nil {
			return nil, err
		}
	}
	if !sys.builtIn && !o.TrustMachines {
		sys.audit = newAudit(p, o, sys.packer)
	}
	sys.initial = sys.state(pool, sys.Init(p))
	return sys, nil
}

// state is ⟨pool, m⟩, for an m that the machine has just made.
func (sys *System[M]) state(pool threads.Pool, m M) State[M] {
	s := State[M]{Threads: pool, Storage: m}
	if sys.audit != nil {
		s.seal = sys.audit.seal(m)
	}
	return s
}

// Verify panics if the storage of s has changed since it was made.
func (sys *System[M]) Verify(s State[M]) {
	if sys.audit != nil {
		sys.audit.unchanged(s, "")
	}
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
	if t := s.Threads[i]; t.Live() && t.Kind() == program.Silent {
		s.Threads = s.Threads.With(i, t.Steps(0)[0].To)
		yield(program.Step{Thread: i}, s)
		return
	}
	sys.labelled(s, i, func(l program.Label, to *threads.State, m M) {
		yield(program.Step{Thread: i, Label: l}, sys.state(s.Threads.With(i, to), m))
	})
}

// StorageSteps yields the silent steps that the storage takes for thread i.
func (sys *System[M]) StorageSteps(s State[M], i int, yield func(program.Step, State[M])) {
	for _, m := range sys.silent(s, i) {
		yield(program.Step{Thread: i}, sys.state(s.Threads, m))
	}
}

// labelled yields the steps that thread i and the storage take together.
func (sys *System[M]) labelled(s State[M], i int, yield func(program.Label, *threads.State, M)) {
	t := s.Threads[i]
	if !t.Live() {
		return
	}
	values := sys.Offers(s.Storage, t)
	if sys.audit != nil {
		sys.audit.reached(i, t)
		if t.Reads() && sys.guesses == nil {
			sys.audit.offersAll(sys.machine, s, i, values)
		}
	}
	for n, v := range values {
		if sys.guesses == nil && slices.Contains(values[:n], v) {
			continue // a machine's Values may repeat one
		}
		for _, step := range t.Steps(v) {
			for _, m := range sys.step(s, i, step.Label) {
				yield(step.Label, step.To, m)
			}
		}
	}
}

// step returns the storages that thread i's step l leads to from s.
func (sys *System[M]) step(s State[M], i int, l program.Label) []M {
	next := sys.successors(s, i, l)
	if sys.audit != nil {
		sys.audit.stepped(s, program.Step{Thread: i, Label: l}, next)
	}
	return next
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
	return sys.Values(m, t.At)
}

// AppendKey appends bytes that identify s.
func (sys *System[M]) AppendKey(buf []byte, s State[M]) []byte {
	return sys.packer.Append(s.Threads.AppendKey(buf), s.Storage)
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
	memory, ok = sys.Final(s.Storage)
	if sys.audit != nil {
		sys.audit.ended(s, ok)
	}
	return memory, ok
}

// Race returns the race that the machine reports in s, or nil. A wrong guess may
// make a race that no run has, so a machine that guesses is asked only where a run ends.
func (sys *System[M]) Race(s State[M]) *program.Race {
	if sys.racer == nil {
		return nil
	}
	if sys.guesses != nil {
		if _, ends := sys.Terminal(s); !ends {
			return nil
		}
	}
	race := sys.racer.Race(s.Storage)
	if race != nil && !(sys.couldTake(race.A) && sys.couldTake(race.B)) {
		panic(contract.Breached(contract.Malformed,
			"Race names a thread, location or mode that is not there: %+v", *race))
	}
	return race
}

// couldTake reports whether s can be printed as a step of the program.
func (sys *System[M]) couldTake(s program.Step) bool {
	knownLocation := 0 <= s.Loc && int(s.Loc) < len(sys.program.Locations) || !s.Reads() && !s.Writes()
	return 0 <= s.Thread && s.Thread < len(sys.program.Threads) && knownLocation && s.Mode <= program.DmbSt
}
