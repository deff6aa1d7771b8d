package program

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Options are the parts of a question that the program and model leave open.
// The zero value asks for whole outcomes under the default bounds.
type Options struct {
	// Unroll, if set, is the number of iterations at which every loop is cut. If not,
	// a loop that counts to a constant runs in full, and any other is cut after 2.
	Unroll int
	// UnrollUncounted, if set, takes the place of that 2. Counted loops still run in full.
	UnrollUncounted int
	// UnrollWaits makes the fast engines unroll and cut a loop that only waits, as every other
	// semantics does. Without it or Unroll they run just its last iteration, if the model allows.
	UnrollWaits bool
	// Values, if set, are the only values that any read may return.
	Values []Value
	// Constants are values that may come out of thin air besides the program's
	// own constants: those of its condition, or of a program it is compared with.
	Constants []Value
	// Observe, if not nil, is what an outcome holds instead of [Program.Vars].
	Observe []Var
	// Filter, if set, says which ends of a run matter, given each thread's registers and
	// the memory. Only a run that finishes and passes it can then race or raise a flag.
	Filter func(stores [][]Value, memory []Value) bool
	// MaxStates is the most states that one exploration may store; 0 means
	// [DefaultMaxStates].
	MaxStates int
	// Workers is how many goroutines may share one program; 0 means 1.
	Workers int
	// TrustMachines leaves out the checks that a machine which is not built in keeps
	// its contract. That is faster, but a mistake may then pass in silence.
	TrustMachines bool
}

// The defaults of [Options].
const (
	DefaultUnroll    = 2
	DefaultMaxStates = 20_000_000
)

// Iterations is the number of iterations after which a loop is cut, if it is.
func (o Options) Iterations() int { return cmp.Or(o.Unroll, o.UnrollUncounted, DefaultUnroll) }

// Awaits reports whether the fast engines leave out failed iterations, and look for deadlocks.
func (o Options) Awaits() bool { return o.Unroll == 0 && !o.UnrollWaits }

// StateLimit is the limit on stored states in force.
func (o Options) StateLimit() int { return cmp.Or(o.MaxStates, DefaultMaxStates) }

// Readable reports whether a read may return v.
func (o Options) Readable(v Value) bool { return o.Values == nil || slices.Contains(o.Values, v) }

// Domain returns, in order, the values that may come out of thin air in p.
func (o Options) Domain(p *Program) []Value {
	values := slices.Clone(o.Values)
	if values == nil {
		values = append(p.Constants(), o.Constants...)
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// ErrUndecided is wrapped by every error that means time, memory or states ran
// out. Such an error says nothing about the program.
var ErrUndecided = errors.New("undecided")

// Undecided returns an error that wraps [ErrUndecided].
func Undecided(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrUndecided, fmt.Sprintf(format, args...))
}

// ErrNoRunFinished reports that no run of a program ended within the loop bound,
// so that its empty set of outcomes says nothing. It wraps [ErrUndecided].
var ErrNoRunFinished = Undecided("no run finished within the loop bound")

// ErrSampled reports that an answer depends on a result that is [Result.Sampled].
// It wraps [ErrUndecided].
var ErrSampled = Undecided("the answer depends on a promise that was certified for sampled values only")

// ErrFault reports that an execution indexes an array outside its bounds, or
// follows a pointer to no location.
var ErrFault = errors.New("an execution indexes an array outside its bounds, or follows a bad pointer")
