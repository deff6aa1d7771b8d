package lts

// What a missing answer means, if the side that should give it has had steps cut.

import (
	"cmp"
	"context"
	"errors"

	"github.com/lockstep-mm/lockstep/program"
)

// Truncated is implemented by a [Party] that leaves out some silent steps, to stay finite.
type Truncated[S any] interface {
	// Cut reports whether it has left any out so far.
	Cut() bool
	// CutAt reports whether it leaves out some that start from s.
	CutAt(s S) bool
}

// ErrCut reports a step with no answer, which steps that were left out may have given.
// It wraps [program.ErrUndecided].
var ErrCut = program.Undecided("a step has no answer, but the silent steps of the other side were cut " +
	"at the bound on its backlog, and one may lie beyond: raise --unroll")

// Doubtful is an [ErrCut] that has the mismatch, with no trace, which it leaves in doubt.
type Doubtful[A, B any] struct{ Mismatch *Mismatch[A, B] }

func (Doubtful[A, B]) Error() string { return ErrCut.Error() }
func (Doubtful[A, B]) Unwrap() error { return ErrCut }

// firm returns m, which is a mismatch from the pair at, unless its answer may have been cut.
func (sim Simulation[A, B]) firm(ctx context.Context, at Pair[A, B], m *Mismatch[A, B]) (*Mismatch[A, B], error) {
	var err error
	if m.Mover == Left {
		err = uncut(ctx, sim.B, sim.Limit, at.B, m.After.Step)
	} else {
		err = uncut(ctx, sim.A, sim.Limit, at.A, m.After.Step)
	}
	if errors.Is(err, ErrCut) {
		return nil, Doubtful[A, B]{m}
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// uncut returns [ErrCut] if sys leaves out a step of ε* step ε* from s.
func uncut[S any](ctx context.Context, sys Party[S], limit int, s S, step program.Step) error {
	t, ok := sys.(Truncated[S])
	if !ok || !t.Cut() {
		return nil
	}
	return Explore(ctx, weakStep[S]{sys: sys, from: s, step: step}, limit, func(w weakState[S]) error {
		if t.CutAt(w.state) {
			return ErrCut
		}
		return nil
	})
}

// doubt keeps [ErrCut] for the end of a search, which may yet find a firm mismatch.
type doubt struct{ cut error }

// unlessCut returns err, unless it is one to keep.
func (d *doubt) unlessCut(err error) error {
	if errors.Is(err, ErrCut) {
		d.cut = cmp.Or(d.cut, err)
		return nil
	}
	return err
}
