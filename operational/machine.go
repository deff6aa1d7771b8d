// Package operational defines memory models as machines. A [Machine] is a
// storage subsystem in the sense of Vafeiadis, "Weak memory consistency", with
// one function for each inference rule. [Run] links it to a program's threads
// and collects the outcomes.
package operational

import (
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/program"
)

// Machine is a storage subsystem with states of type M. It is this interface:
//
//	interface {
//		// Init is the state in which p starts.
//		Init(p *program.Program) M
//		// Step returns every M' with m --i:l--> M', always in the same order. A
//		// label of kind Silent asks for the silent storage steps of thread i.
//		Step(m M, i int, l program.Label) []M
//		// Values returns a superset of the values that a read of x could return.
//		Values(m M, x program.Loc) []program.Value
//		// Final returns the value of each location, if a run may end in m.
//		Final(m M) (memory []program.Value, ok bool)
//	}
//
// M is plain data: booleans, integers and strings, and structs, arrays, slices,
// maps and acyclic pointers of them. Two states are the same when they are
// deeply equal. States share their parts, so a rule never changes one in place.
//
// Step has a rule for each label of the programs that the machine admits, and runs
// can end. Unless [program.Options.TrustMachines] is set, every search checks what
// it can of this contract, on each machine that is not built in.
//
// A machine may also be a [Partial], a [Guesser], a [Dependent], a [Racer], an
// [Unbounded], a [Shower] or a [Reducible].
type Machine[M any] linked.Machine[M]

// Partial is implemented by a machine that defines only part of the language.
type Partial interface {
	// Admits returns an error that names what p uses and the machine lacks.
	Admits(p *program.Program) error
}

// Guesser is implemented by a machine whose threads read values that have not
// been written yet. If Guesses is true, a read of x is offered, in place of the
// machine's Values, those of [program.Options.Values] or else every value that
// the program could write to x. That loses nothing unless a value can justify
// itself through a cycle of data dependencies. Such a cycle starts from the
// values of [program.Options.Domain], and the result is marked Guessed and
// GuessedAnywhere.
type Guesser interface {
	Guesses() bool
}

// Dependent is implemented by a machine whose rules look at dependencies.
type Dependent[M any] interface {
	// StepAfter takes the place of Step for every label but Silent. d is what the event depends on.
	StepAfter(m M, i int, l program.Label, d program.Dependencies) []M
}

// Racer is implemented by a machine under which a race makes a program undefined.
type Racer[M any] interface {
	// Race returns two accesses that have raced on the way to m, or nil. It is asked of
	// every reachable state; of a [Guesser], only where a run ends.
	Race(m M) *program.Race
}

// Unbounded is implemented by a machine whose silent steps can go on making new
// states for ever, such as by filling a buffer.
type Unbounded[M any] interface {
	// Backlog is how much those steps have piled up in m, such as the length of the longest
	// buffer. A silent step that raises it above [program.Options.Iterations] is cut,
	// and the result is then Bounded and Backlogged.
	Backlog(m M) int
}
