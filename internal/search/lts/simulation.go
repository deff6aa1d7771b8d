package lts

import (
	"cmp"
	"context"
	"errors"

	"github.com/lockstep-mm/lockstep/program"
)

// Party is a [System] that can be one side of a [Simulation].
type Party[S any] interface {
	System[S]
	// Terminal returns the result of a run that ends in s, if one may.
	Terminal(s S) (result []program.Value, ok bool)
	// AppendGroup appends bytes that s shares with each state of the other side
	// that is related to it. Others need not be compared with it.
	AppendGroup(buf []byte, s S) []byte
}

// Pair is a state of each system, and the step that led to them.
type Pair[A, B any] struct {
	Step program.Step
	A    A
	B    B
}

// Side is one of the two systems.
type Side uint8

// The sides. Neither stands for the initial states, which no step leads to.
const (
	Neither Side = iota
	Left
	Right
)

// Mismatch is where a relation stops being a simulation.
type Mismatch[A, B any] struct {
	// Trace is a shortest run of related pairs to the one that fails. It is empty
	// if the initial states are not related.
	Trace []Pair[A, B]
	// Apart means that the pair is not reached together. Trace then has only the
	// pair, and RunA and RunB are a shortest run of each side, as [Path] gives it.
	Apart bool
	RunA  []Edge[A]
	RunB  []Edge[B]
	// Untraced is the limit, if any, that stopped the search for that trace or those
	// runs. Trace then has only the pair, which may be apart though Apart is not set.
	Untraced error

	Mover Side // whose step has no match
	// After holds that step, the state that it leads to, and the other side's
	// nearest answer: the one that breaks the fewest clauses.
	After Pair[A, B]
	// Broken names those clauses. It is empty if the other side has no step
	// with that label at all, and then that side of After has not moved.
	Broken []string
	// Ending is set if what has no match is that Mover ends its run. Then neither
	// side of After has moved.
	Ending *Ending
}

// Ending is a result of one side that the other cannot reach by silent steps.
type Ending struct {
	Result []program.Value
	Others [][]program.Value // the results that it can reach
}

// Simulation checks that Related is a weak simulation from A to B and, unless
// OneWay is set, back. It is one from A to B if it relates the initial states
// and, whenever it relates two reachable states a and b,
//
//   - each step from a to some a′ has an answer: b takes the same step, with any
//     silent steps around it, to a state that is related to a′. Silent steps
//     alone, or none, answer a silent step;
//   - if a is terminal, silent steps lead b to a terminal state with the same result.
//
// If b lacks an answer where it is [Truncated], that is [ErrCut] and not a mismatch.
type Simulation[A, B any] struct {
	A Party[A] // its states are all kept, so it should be the smaller
	B Party[B]
	// Related returns an error where the relation is undefined. That ends the check
	// if an answer leads there from a pair that is reached together. Anywhere else
	// it means that the states are not related.
	Related func(A, B) (bool, error)
	// Broken names the clauses that fail between two states that are not related.
	Broken func(A, B) []string
	OneWay bool
	// ReachedTogether asks this only of the pairs that answers lead to from the
	// initial one. All answers of at most one step are followed; longer ones only
	// where there is none.
	ReachedTogether bool
	// Limit is the most states of one side, and the most pairs, to store.
	Limit int
}

// Check returns a mismatch, or nil. If some pair that is reached together
// fails, it returns one that is as early as any, unless a limit prevents that.
func (sim Simulation[A, B]) Check(ctx context.Context) (*Mismatch[A, B], error) {
	if _, m, err := sim.Starts(); m != nil || err != nil {
		return m, err
	}
	left := newTable(sim.A)
	defer left.ids.Release()
	m, err := sim.anyMismatch(ctx, left)
	if m == nil {
		return nil, err
	}
	// Most checks pass, so the costlier searches are only for a mismatch's runs.
	earliest, err := sim.checkTogether(ctx, left, breadthFirst)
	if earliest != nil {
		return earliest, nil
	}
	if err == nil {
		m.Apart = true
		m.RunA, m.RunB, err = sim.runsTo(ctx, m.Trace[0])
	}
	if err != nil && !errors.Is(err, program.ErrUndecided) {
		return nil, err
	}
	m.Untraced = err
	return m, nil
}

// Earliest returns a mismatch that is as early as any among the pairs that are reached
// together, or nil. The initial states must be related.
func (sim Simulation[A, B]) Earliest(ctx context.Context) (*Mismatch[A, B], error) {
	return sim.checkTogether(ctx, newTable(sim.A), breadthFirst)
}

// runsTo returns a shortest run of each side to its state of p.
func (sim Simulation[A, B]) runsTo(ctx context.Context, p Pair[A, B]) ([]Edge[A], []Edge[B], error) {
	runA, err := runTo(ctx, sim.A, sim.Limit, p.A)
	if err != nil {
		return nil, nil, err
	}
	runB, err := runTo(ctx, sim.B, sim.Limit, p.B)
	if err != nil {
		return nil, nil, err
	}
	return runA, runB, nil
}

// pairsWithin returns an undecided error once ctx is done or there are too many related pairs.
func (sim Simulation[A, B]) pairsWithin(ctx context.Context, pairs int) error {
	if pairs > sim.Limit {
		return program.Undecided("more than %d related pairs", sim.Limit)
	}
	return Interrupted(ctx)
}

// fewStates is how many left states are soon explored.
const fewStates = 20_000

// anyMismatch returns a mismatch whose trace has only its pair, or nil.
func (sim Simulation[A, B]) anyMismatch(ctx context.Context, left *table[A]) (*Mismatch[A, B], error) {
	if sim.ReachedTogether {
		return sim.checkTogether(ctx, left, depthFirst)
	}
	// A mistake may show at once in a system that is too large to explore.
	tooLarge := left.complete(ctx, min(fewStates, sim.Limit))
	if tooLarge != nil {
		m, err := sim.checkTogether(ctx, left, depthFirst)
		if errors.Is(err, program.ErrUndecided) {
			// If the left side alone is past the limit, that is the plainer cause.
			return nil, cmp.Or(Within(ctx, len(left.rows), sim.Limit), err)
		}
		if m != nil || err != nil {
			return m, err
		}
	}
	return sim.checkAll(ctx, left)
}
