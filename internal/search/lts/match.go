package lts

// What the definition asks of one related pair.

import (
	"context"
	"errors"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// A matcher checks pairs for a search. The left side is in a table. The right
// side may be far larger, so of a state that is done with only the key is kept.
type matcher[A, B any] struct {
	Simulation[A, B]
	left   *table[A]
	search search[B]

	doubt
	matched []bool // scratch space for matchSteps
}

// A search chooses the pairs that a [matcher] checks.
type search[B any] interface {
	// meet numbers a state of the right side.
	meet(B) numbered[B]
	// admit reports whether two states are related. step leads to them from the
	// pair that is being checked.
	admit(step program.Step, a id, b numbered[B]) bool
}

type numbered[S any] struct {
	id    id
	state S
}

// ids is a pair of states, by their numbers.
type ids struct{ a, b id }

// appendEdges appends the transitions from a state of the right side.
func (c *matcher[A, B]) appendEdges(edges []Edge[numbered[B]], b B) []Edge[numbered[B]] {
	c.B.Steps(b, func(step program.Step, to B) { edges = append(edges, Edge[numbered[B]]{step, c.search.meet(to)}) })
	return edges
}

// match checks a related pair, given the transitions from b. A mismatch has no trace yet.
func (c *matcher[A, B]) match(
	ctx context.Context, a id, b numbered[B], right []Edge[numbered[B]],
) (*Mismatch[A, B], error) {
	m, err := c.unmatched(ctx, a, b, right)
	if m == nil {
		return nil, err
	}
	m, err = c.firm(ctx, c.pair(program.Step{}, a, b), m)
	return m, c.unlessCut(err)
}

// unmatched is match, without regard to any cut.
func (c *matcher[A, B]) unmatched(
	ctx context.Context, a id, b numbered[B], right []Edge[numbered[B]],
) (*Mismatch[A, B], error) {
	if m, err := c.matchSteps(ctx, a, b, right); m != nil || err != nil {
		return m, err
	}
	mover := Left
	ending, err := unmatchedEnding(ctx, c.Limit, c.left, a, c.B, b.state)
	if ending == nil && err == nil && !c.OneWay {
		mover = Right
		ending, err = unmatchedEnding(ctx, c.Limit, c.B, b.state, c.left, a)
	}
	if ending == nil {
		return nil, err
	}
	return &Mismatch[A, B]{Mover: mover, After: c.pair(program.Step{}, a, b), Ending: ending}, nil
}

func (c *matcher[A, B]) pair(step program.Step, a id, b numbered[B]) Pair[A, B] {
	return Pair[A, B]{step, c.left.state(a), b.state}
}

// matchSteps answers every step from a pair.
func (c *matcher[A, B]) matchSteps(
	ctx context.Context, a id, b numbered[B], right []Edge[numbered[B]],
) (*Mismatch[A, B], error) {
	left := c.left.edges(a)
	c.matched = append(c.matched[:0], make([]bool, len(left)+len(right))...)
	matchedLeft, matchedRight := c.matched[:len(left)], c.matched[len(left):]

	// First the short answers: no step at all, or one step with the same label.
	for j, r := range right {
		if r.Kind == program.Silent && !c.OneWay {
			matchedRight[j] = c.search.admit(r.Step, a, r.To)
		}
	}
	for i, l := range left {
		if l.Kind == program.Silent {
			matchedLeft[i] = c.search.admit(l.Step, l.To, b)
		}
		for j, r := range right {
			if l.Step != r.Step {
				continue
			}
			related := c.search.admit(l.Step, l.To, r.To)
			if related {
				matchedLeft[i], matchedRight[j] = true, true
			}
		}
	}

	// Then the long answers, for the steps that have no short one.
	for i, l := range left {
		if matchedLeft[i] {
			continue
		}
		with := func(to B) (id, numbered[B]) { return l.To, c.search.meet(to) }
		if m, err := answer(ctx, c, Left, l.Step, c.B, b.state, with); m != nil || err != nil {
			return m, err
		}
	}
	for j, r := range right {
		if matchedRight[j] || c.OneWay {
			continue
		}
		with := func(to id) (id, numbered[B]) { return to, r.To }
		if m, err := answer(ctx, c, Right, r.Step, c.left, a, with); m != nil || err != nil {
			return m, err
		}
	}
	return nil, nil
}

// answer admits every way in which the other side can answer mover's step from its
// state s, with silent steps around it. It returns a mismatch if none is related.
// with pairs a state of the other side with the one that mover has reached.
func answer[A, B, S any](
	ctx context.Context, c *matcher[A, B], mover Side, step program.Step,
	other System[S], s S, with func(S) (id, numbered[B]),
) (*Mismatch[A, B], error) {
	var unrelated []Pair[A, B]
	matched := false
	err := weakly(ctx, other, c.Limit, s, step, func(to S) {
		a, b := with(to)
		related := c.search.admit(step, a, b)
		if related {
			matched = true
		} else {
			unrelated = append(unrelated, c.pair(step, a, b))
		}
	})
	if matched || err != nil {
		return nil, err
	}
	a, b := with(s)
	return c.nearest(mover, c.pair(step, a, b), unrelated), nil
}

// unmatchedEnding returns the result of mover's state s, if that is terminal and
// no silent steps lead the other side from t to the same result.
func unmatchedEnding[S, T any](
	ctx context.Context, limit int, mover Party[S], s S, other Party[T], t T,
) (*Ending, error) {
	result, ok := mover.Terminal(s)
	if !ok {
		return nil, nil
	}
	if same, ok := other.Terminal(t); ok && slices.Equal(result, same) {
		return nil, nil
	}
	var others [][]program.Value
	// One match is enough. The silent steps that drain a storage may have very many orders.
	err := Explore(ctx, weakStep[T]{sys: other, from: t}, limit, func(w weakState[T]) error {
		r, ok := other.Terminal(w.state)
		if ok && slices.Equal(r, result) {
			return errAnswered
		}
		if ok {
			others = append(others, r)
		}
		return nil
	})
	if errors.Is(err, errAnswered) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	slices.SortFunc(others, slices.Compare)
	return &Ending{result, slices.CompactFunc(others, slices.Equal)}, nil
}
