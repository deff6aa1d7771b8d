// Package lts searches labelled transition systems. It knows no memory model.
package lts

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// System is a labelled transition system over states of type S.
type System[S any] interface {
	Initial() S
	// Steps calls yield on each transition from s, always in the same order.
	// It must not be called again from inside yield.
	Steps(s S, yield func(program.Step, S))
	// AppendKey appends bytes that identify s. No key is a prefix of another.
	AppendKey(buf []byte, s S) []byte
}

// Edge is a transition, less the state that it starts from.
type Edge[S any] struct {
	program.Step
	To S
}

// Successors lists the transitions from s.
func Successors[S any](sys System[S], s S) []Edge[S] {
	var edges []Edge[S]
	sys.Steps(s, func(step program.Step, to S) { edges = append(edges, Edge[S]{step, to}) })
	return edges
}

// Seen is a set of states. It keeps whole keys, so a hash collision loses nothing.
type Seen map[string]struct{}

// Has reports whether key is in the set.
func (s Seen) Has(key []byte) bool {
	_, ok := s[string(key)]
	return ok
}

// Add puts key in the set, and reports whether it is new.
func (s Seen) Add(key []byte) bool {
	if s.Has(key) {
		return false
	}
	s[string(key)] = struct{}{}
	return true
}

// Interrupted returns an undecided error once ctx is done.
func Interrupted(ctx context.Context) error {
	if ctx.Err() == nil {
		return nil
	}
	return program.Undecided("%v", context.Cause(ctx))
}

// Within returns an undecided error once ctx is done or states exceeds limit.
func Within(ctx context.Context, states, limit int) error {
	if states > limit {
		return program.Undecided("more than %d states", limit)
	}
	return Interrupted(ctx)
}

// Explore calls visit once on each reachable state, and stops at its first error.
func Explore[S any](ctx context.Context, sys System[S], limit int, visit func(S) error) error {
	stack := []S{sys.Initial()}
	key := sys.AppendKey(nil, stack[0])
	seen := Seen{}
	seen.Add(key)
	push := func(_ program.Step, s S) {
		key = sys.AppendKey(key[:0], s)
		if seen.Add(key) {
			stack = append(stack, s)
		}
	}
	for len(stack) > 0 {
		s := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if err := Within(ctx, len(seen), limit); err != nil {
			return err
		}
		if err := visit(s); err != nil {
			return err
		}
		sys.Steps(s, push)
	}
	return nil
}

// Path returns a shortest run to a state that satisfies goal, or nil if there
// is none. Its first edge has no step, and leads to the initial state.
func Path[S any](ctx context.Context, sys System[S], limit int, goal func(S) bool) ([]Edge[S], error) {
	queue := []*Trail[Edge[S]]{{Last: Edge[S]{To: sys.Initial()}}}
	seen := Seen{}
	var key []byte
	for ; len(queue) > 0; queue = queue[1:] {
		t := queue[0]
		if goal(t.Last.To) {
			return t.Slice(), nil
		}
		if err := Within(ctx, len(seen), limit); err != nil {
			return nil, err
		}
		sys.Steps(t.Last.To, func(step program.Step, s S) {
			key = sys.AppendKey(key[:0], s)
			if seen.Add(key) {
				queue = append(queue, &Trail[Edge[S]]{t, Edge[S]{step, s}})
			}
		})
	}
	return nil, nil
}

// Trail is a list, linked from its end, so that the runs of a search can share
// their common beginning.
type Trail[T any] struct {
	Before *Trail[T]
	Last   T
}

// Slice returns the elements of t, first to last.
func (t *Trail[T]) Slice() []T {
	var all []T
	for ; t != nil; t = t.Before {
		all = append(all, t.Last)
	}
	slices.Reverse(all)
	return all
}
