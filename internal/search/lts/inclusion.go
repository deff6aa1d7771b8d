package lts

// Whether one system has the runs of another. Any simulation implies that it has,
// so a run that it lacks shows that no relation is one.

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// Lacked is a run of one system whose labels no run of another has.
type Lacked struct {
	Steps []program.Step // the labelled ones
	// If Ends is set, the other does have those steps, but cannot then end with this Result.
	Ends   bool
	Result []program.Value
}

// FindLacked returns a run of a that b lacks, with as few steps as any, or nil.
// If b may lack it only because steps were cut, the error is [ErrCut].
func FindLacked[A, B any](ctx context.Context, a Party[A], b Party[B], limit int) (*Lacked, error) {
	both := subsets[A, B]{ctx: ctx, limit: limit, left: a, right: newTable(b)}
	var found *Lacked
	run, err := Path(ctx, &both, limit, func(s subset[A]) bool {
		if len(s.partners) == 0 {
			found = &Lacked{}
		} else if result, ok := a.Terminal(s.state); ok && !both.canEnd(s.partners, result) {
			found = &Lacked{Ends: true, Result: result}
		}
		return found != nil
	})
	if both.err != nil {
		return nil, both.err
	}
	if found == nil {
		return nil, err
	}
	if t, ok := b.(Truncated[B]); ok && t.Cut() {
		return nil, ErrCut
	}
	for _, e := range run {
		if e.Kind != program.Silent {
			found.Steps = append(found.Steps, e.Step)
		}
	}
	return found, nil
}

// subset is a state of the left system, and all that the right one can reach by the same labels.
type subset[A any] struct {
	state    A
	partners []id // in order
}

// subsets is the [System] of those. Once it has an error, every subset is empty.
type subsets[A, B any] struct {
	ctx   context.Context
	limit int
	left  Party[A]
	right *table[B]
	err   error
}

func (s *subsets[A, B]) Initial() subset[A] {
	return subset[A]{s.left.Initial(), s.closure([]id{s.right.Initial()})}
}

func (s *subsets[A, B]) Steps(from subset[A], yield func(program.Step, subset[A])) {
	s.left.Steps(from.state, func(step program.Step, to A) {
		if step.Kind == program.Silent {
			yield(step, subset[A]{to, from.partners})
			return
		}
		var next []id
		for _, b := range from.partners {
			for _, e := range s.right.edges(b) {
				if e.Step == step {
					next = append(next, e.To)
				}
			}
		}
		yield(step, subset[A]{to, s.closure(next)})
	})
}

// closure is the states that silent steps lead to from any of todo.
func (s *subsets[A, B]) closure(todo []id) (all []id) {
	seen := map[id]bool{}
	for ; len(todo) > 0; todo = todo[1:] {
		if s.err == nil {
			s.err = Within(s.ctx, len(s.right.rows), s.limit)
		}
		if s.err != nil {
			return nil
		}
		if seen[todo[0]] {
			continue
		}
		seen[todo[0]] = true
		all = append(all, todo[0])
		for _, e := range s.right.edges(todo[0]) {
			if e.Kind == program.Silent {
				todo = append(todo, e.To)
			}
		}
	}
	slices.Sort(all)
	return all
}

func (s *subsets[A, B]) canEnd(partners []id, result []program.Value) bool {
	return slices.ContainsFunc(partners, func(b id) bool {
		other, ok := s.right.Terminal(b)
		return ok && slices.Equal(result, other)
	})
}

func (s *subsets[A, B]) AppendKey(buf []byte, at subset[A]) []byte {
	buf = binary.AppendUvarint(s.left.AppendKey(buf, at.state), uint64(len(at.partners)))
	for _, b := range at.partners {
		buf = s.right.AppendKey(buf, b)
	}
	return buf
}
