package lts

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// simulator checks related pairs, breadth first.
type simulator[A, B any] struct {
	Simulation[A, B]
	left  *table[A]
	right *table[B]

	queue   []queued // every related pair that has been met
	current int      // the one being checked; those before it have passed
	// known says of each pair that has been met whether it is related. Once
	// allQueued is set, a pair that it lacks is not.
	known     map[ids]bool
	allQueued bool

	matched []bool // scratch space for matchSteps
}

// ids is a pair of states, by their numbers.
type ids struct{ a, b id }

// queued is a related pair, with the step that first led to it.
type queued struct {
	ids
	step   program.Step
	before int // where in the queue that step starts, or noPair
}

const noPair = -1

// newSimulator queues the initial states, which must be related.
func newSimulator[A, B any](sim Simulation[A, B]) *simulator[A, B] {
	groups := numbering{}
	return &simulator[A, B]{
		Simulation: sim, left: newTable(sim.A, groups), right: newTable(sim.B, groups),
		queue: []queued{{before: noPair}}, known: map[ids]bool{{}: true},
	}
}

// drain checks the queued pairs and those that they lead to, until one fails.
func (c *simulator[A, B]) drain(ctx context.Context) (*Mismatch[A, B], error) {
	for ; c.current < len(c.queue); c.current++ {
		if err := c.within(ctx); err != nil {
			return nil, err
		}
		here := c.queue[c.current].ids
		m, err := c.matchSteps(ctx, here)
		if m == nil && err == nil {
			m, err = c.matchEndings(ctx, here)
		}
		if err != nil {
			return nil, err
		}
		if m != nil {
			m.Trace = c.trace()
			return m, nil
		}
	}
	return nil, nil
}

func (c *simulator[A, B]) within(ctx context.Context) error {
	return Within(ctx, max(len(c.queue), len(c.left.rows), len(c.right.rows)), c.Limit)
}

// comparisonsPerState scales the limit on states to one on the pairs to compare,
// whose number can be the square of theirs. A comparison stores nothing.
const comparisonsPerState = 100

// queueTheRest explores each side alone, and queues the related pairs that have not been met.
func (c *simulator[A, B]) queueTheRest(ctx context.Context) error {
	if err := c.left.complete(ctx, c.Limit); err != nil {
		return err
	}
	if err := c.right.complete(ctx, c.Limit); err != nil {
		return err
	}
	members := make([][]id, len(c.right.groups))
	for b, r := range c.right.rows {
		members[r.group] = append(members[r.group], id(b))
	}
	comparisons := 0
	for _, l := range c.left.rows {
		comparisons += len(members[l.group])
	}
	if comparisons/comparisonsPerState > c.Limit {
		return program.Undecided("more than %d pairs of states to compare", comparisonsPerState*c.Limit)
	}

	for a, l := range c.left.rows {
		if err := c.within(ctx); err != nil {
			return err
		}
		for _, b := range members[l.group] {
			p := ids{id(a), b}
			if _, met := c.known[p]; !met && c.Related(l.state, c.right.state(b)) {
				c.known[p] = true
				c.queue = append(c.queue, queued{ids: p, before: noPair})
			}
		}
	}
	c.allQueued = true
	return nil
}

// admit reports whether p is related, and queues it if it is also new. step leads
// to it from the current pair.
func (c *simulator[A, B]) admit(step program.Step, p ids) bool {
	if c.left.rows[p.a].group != c.right.rows[p.b].group {
		return false
	}
	related, met := c.known[p]
	if met || c.allQueued {
		return related
	}
	related = c.Related(c.left.state(p.a), c.right.state(p.b))
	c.known[p] = related
	if related {
		c.queue = append(c.queue, queued{p, step, c.current})
	}
	return related
}

// matchSteps answers every step from a pair, and queues the pairs that they lead to.
func (c *simulator[A, B]) matchSteps(ctx context.Context, here ids) (*Mismatch[A, B], error) {
	left, right := c.left.edges(here.a), c.right.edges(here.b)
	c.matched = append(c.matched[:0], make([]bool, len(left)+len(right))...)
	matchedLeft, matchedRight := c.matched[:len(left)], c.matched[len(left):]

	// First the short answers: no step at all, or one step with the same label.
	for j, b := range right {
		if b.Kind == program.Silent && !c.OneWay {
			matchedRight[j] = c.admit(b.Step, ids{here.a, b.To})
		}
	}
	for i, a := range left {
		if a.Kind == program.Silent {
			matchedLeft[i] = c.admit(a.Step, ids{a.To, here.b})
		}
		for j, b := range right {
			if a.Step != b.Step {
				continue
			}
			related := c.admit(a.Step, ids{a.To, b.To})
			if related {
				matchedLeft[i], matchedRight[j] = true, true
			}
		}
	}

	// Then the long answers, for the steps that have no short one.
	for i, a := range left {
		if matchedLeft[i] {
			continue
		}
		with := func(b id) ids { return ids{a.To, b} }
		if m, err := c.answer(ctx, Left, a.Step, c.right, here.b, with); m != nil || err != nil {
			return m, err
		}
	}
	for j, b := range right {
		if matchedRight[j] || c.OneWay {
			continue
		}
		with := func(a id) ids { return ids{a, b.To} }
		if m, err := c.answer(ctx, Right, b.Step, c.left, here.a, with); m != nil || err != nil {
			return m, err
		}
	}
	return nil, nil
}

// answer admits every related way in which the other side can answer mover's step
// from its state s, with silent steps around it. It returns a mismatch if there is
// none. with pairs a state of the other side with the one that mover has reached.
func (c *simulator[A, B]) answer(
	ctx context.Context, mover Side, step program.Step, other System[id], s id, with func(id) ids,
) (*Mismatch[A, B], error) {
	var unrelated []ids
	matched := false
	err := weakly(ctx, other, c.Limit, s, step, func(to id) {
		related := c.admit(step, with(to))
		if related {
			matched = true
		} else {
			unrelated = append(unrelated, with(to))
		}
	})
	if matched || err != nil {
		return nil, err
	}
	m := &Mismatch[A, B]{Mover: mover, After: c.pair(step, with(s))}
	for _, p := range unrelated {
		after := c.pair(step, p)
		if broken := c.Broken(after.A, after.B); m.Broken == nil || len(broken) < len(m.Broken) {
			m.After, m.Broken = after, broken
		}
	}
	return m, nil
}

// matchEndings requires that if one state of a pair is terminal, the other can end alike.
func (c *simulator[A, B]) matchEndings(ctx context.Context, here ids) (*Mismatch[A, B], error) {
	mover := Left
	ending, err := unmatchedEnding(ctx, c.Limit, c.left, here.a, c.right, here.b)
	if ending == nil && err == nil && !c.OneWay {
		mover = Right
		ending, err = unmatchedEnding(ctx, c.Limit, c.right, here.b, c.left, here.a)
	}
	if ending == nil {
		return nil, err
	}
	return &Mismatch[A, B]{Mover: mover, After: c.pair(program.Step{}, here), Ending: ending}, nil
}

// unmatchedEnding returns the result of mover's state s, if that is terminal and
// no silent steps lead the other side from t to the same result.
func unmatchedEnding[S, T any](
	ctx context.Context, limit int, mover *table[S], s id, other *table[T], t id,
) (*Ending, error) {
	result, ok := mover.terminal(s)
	if !ok {
		return nil, nil
	}
	if same, ok := other.terminal(t); ok && slices.Equal(result, same) {
		return nil, nil
	}
	var others [][]program.Value
	err := weakly(ctx, other, limit, t, program.Step{}, func(to id) {
		if r, ok := other.terminal(to); ok {
			others = append(others, r)
		}
	})
	slices.SortFunc(others, slices.Compare)
	_, matched := slices.BinarySearchFunc(others, result, slices.Compare)
	if matched || err != nil {
		return nil, err
	}
	return &Ending{result, slices.CompactFunc(others, slices.Equal)}, nil
}

func (c *simulator[A, B]) pair(step program.Step, p ids) Pair[A, B] {
	return Pair[A, B]{step, c.left.state(p.a), c.right.state(p.b)}
}

// trace returns the pairs that led to the current one, and that one.
func (c *simulator[A, B]) trace() []Pair[A, B] {
	var trace []Pair[A, B]
	for i := c.current; i != noPair; i = c.queue[i].before {
		trace = append(trace, c.pair(c.queue[i].step, c.queue[i].ids))
	}
	slices.Reverse(trace)
	return trace
}
