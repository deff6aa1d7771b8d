// Package operational defines memory models as machines. A [Machine] is the
// lectures' storage subsystem, with one function for each inference rule, and
// [Run] links it to a program's threads and collects the outcomes.
package operational

import (
	"context"

	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// Machine is a storage subsystem with states of type M.
//
// M is plain data: booleans, integers and strings, and structs, arrays, slices,
// maps and acyclic pointers of them. Two states are the same when they are
// deeply equal. States share their parts, so a rule never changes one in place.
type Machine[M any] interface {
	// Init is the state in which p starts.
	Init(p *program.Program) M
	// Step returns every M' with m --i:l--> M', always in the same order. A
	// label of kind Silent asks for the silent storage steps of thread i.
	Step(m M, i int, l program.Label) []M
	// Values returns a superset of the values that a read of x could return.
	Values(m M, x program.Loc) []program.Value
	// Final returns the value of each location, if a run may end in m.
	Final(m M) (memory []program.Value, ok bool)
}

// Partial is implemented by a machine that defines only part of the language.
type Partial interface {
	// Admits returns an error that names what p uses and the machine lacks.
	Admits(p *program.Program) error
}

// Guesser is implemented by a machine whose threads read values that have not
// been written yet. If Guesses is true, a read of x is offered, in place of
// [Machine.Values], the values of [program.Options.Values] or else every value
// that the program could write to x. That loses nothing unless a value can
// justify itself through a cycle of data dependencies. Such a cycle starts from
// the values of [program.Options.Domain], and the result is marked Guessed.
type Guesser interface {
	Guesses() bool
}

// Run returns the outcomes of p on m, counting the final states that give each.
// If ctx ends or the states exceed the limit, the error wraps
// [program.ErrUndecided].
//
// The machines of this package, and those that [Reduce] returns, are searched
// with partial-order reduction. Any other is searched in full, even if it
// embeds one of those: a changed rule may no longer commute with the rest.
func Run[M any](ctx context.Context, m Machine[M], p *program.Program, o program.Options) (*program.Result, error) {
	pool, err := threads.Start(p, o)
	if err != nil {
		return nil, err
	}
	sys, err := linked.New(m, p, pool)
	if err != nil {
		return nil, err
	}
	return sys.Outcomes(ctx, o, reduction(m, sys))
}

// when returns the conclusion of a rule if its premise holds.
func when[M any](premise bool, m M) []M {
	if !premise {
		return nil
	}
	return []M{m}
}

// with is the lectures' f[i ↦ v].
func with[S ~[]E, E any, I ~int](f S, i I, v E) S {
	g := make(S, len(f))
	copy(g, f)
	g[i] = v
	return g
}

// inserted returns a copy of s with v at index i.
func inserted[E any](s []E, i int, v E) []E {
	t := make([]E, len(s)+1)
	copy(t, s[:i])
	t[i] = v
	copy(t[i+1:], s[i:])
	return t
}

// constant is λ_. v over n arguments.
func constant[E any](n int, v E) []E {
	f := make([]E, n)
	for i := range f {
		f[i] = v
	}
	return f
}
