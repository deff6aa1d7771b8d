package lts

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/search/statekey"
	"github.com/lockstep-mm/lockstep/program"
)

// Relation yields the names of the clauses that fail between two states, until
// yield returns false. They are related when there are none.
type Relation[A, B any] func(a A, b B, yield func(clause string) bool)

func (r Relation[A, B]) holds(a A, b B) bool {
	holds := true
	r(a, b, func(string) bool {
		holds = false
		return false
	})
	return holds
}

// Broken names all the clauses that fail.
func (r Relation[A, B]) Broken(a A, b B) []string {
	return slices.Collect(func(yield func(string) bool) { r(a, b, yield) })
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
	Trace []Pair[A, B] // a shortest run of related pairs; empty if the initial states are not related
	Mover Side         // whose step has no match
	// After holds that step, the state that it leads to, and the other side's
	// nearest answer: the one that breaks the fewest clauses.
	After Pair[A, B]
	// Broken names those clauses. It is empty if the other side has no step
	// with that label at all, and then that side of After has not moved.
	Broken []string
}

// Simulation checks that Related is a weak simulation from A to B and, unless
// OneWay is set, back.
type Simulation[A, B any] struct {
	A       System[A]
	B       System[B]
	Related Relation[A, B]
	OneWay  bool
	Limit   int // the most pairs to store
}

// Check visits every reachable related pair, and returns a step with no match
// that is as early as any, or nil. All answers of at most one step are
// followed; longer ones, with silent steps, are sought only where there is none.
func (sim Simulation[A, B]) Check(ctx context.Context) (*Mismatch[A, B], error) {
	start := Pair[A, B]{A: sim.A.Initial(), B: sim.B.Initial()}
	if broken := sim.Related.Broken(start.A, start.B); len(broken) > 0 {
		return &Mismatch[A, B]{After: start, Broken: broken}, nil
	}
	// Most checks pass, so the costlier search is only for a mismatch's trace.
	if m, err := sim.search(ctx, start, depthFirst); m == nil {
		return nil, err
	}
	return sim.search(ctx, start, breadthFirst)
}

type strategy uint8

const (
	depthFirst   strategy = iota // keeps only the keys of past pairs, and so has no trace
	breadthFirst                 // keeps every pair, and finds a shortest trace
)

func (sim Simulation[A, B]) search(ctx context.Context, start Pair[A, B], order strategy) (*Mismatch[A, B], error) {
	c := &simulator[A, B]{Simulation: sim, seen: statekey.NewSet()}
	defer c.seen.Release()
	c.admit(start)
	for len(c.todo) > 0 {
		if err := Within(ctx, c.seen.Len(), sim.Limit); err != nil {
			return nil, err
		}
		if order == breadthFirst {
			c.from, c.todo = c.todo[0], c.todo[1:]
		} else {
			last := len(c.todo) - 1
			c.from, c.todo = c.todo[last], c.todo[:last]
			c.from.Before = nil // lets the earlier pairs be collected
		}
		if m, err := c.expand(ctx); m != nil || err != nil {
			return m, err
		}
	}
	return nil, nil
}

type simulator[A, B any] struct {
	Simulation[A, B]
	seen *statekey.Set
	todo []*Trail[Pair[A, B]]
	from *Trail[Pair[A, B]] // the pair being expanded
	key  []byte
}

// admit reports whether p is related, and queues it if it is also new.
func (c *simulator[A, B]) admit(p Pair[A, B]) bool {
	c.key = c.B.AppendKey(c.A.AppendKey(c.key[:0], p.A), p.B)
	if c.seen.Has(c.key) {
		return true
	}
	if !c.Related.holds(p.A, p.B) {
		return false
	}
	c.seen.Add(c.key)
	c.todo = append(c.todo, &Trail[Pair[A, B]]{c.from, p})
	return true
}

// admitUnanswered is admit for a pair in which only one side has moved, as it
// may by a silent step. Few such pairs are related, so that is asked before
// their key is made.
func (c *simulator[A, B]) admitUnanswered(p Pair[A, B]) bool {
	if p.Step.Kind != program.Silent || !c.Related.holds(p.A, p.B) {
		return false
	}
	return c.admit(p)
}

// expand matches every step from the pair c.from, and queues the pairs that they lead to.
func (c *simulator[A, B]) expand(ctx context.Context) (*Mismatch[A, B], error) {
	here := c.from.Last
	left, right := Successors(c.A, here.A), Successors(c.B, here.B)
	matchedLeft, matchedRight := make([]bool, len(left)), make([]bool, len(right))

	// First the short answers: no step at all, or one step with the same label.
	if !c.OneWay {
		for j, b := range right {
			matchedRight[j] = c.admitUnanswered(Pair[A, B]{b.Step, here.A, b.To})
		}
	}
	for i, a := range left {
		matchedLeft[i] = c.admitUnanswered(Pair[A, B]{a.Step, a.To, here.B})
		for j, b := range right {
			if a.Step != b.Step {
				continue
			}
			related := c.admit(Pair[A, B]{a.Step, a.To, b.To})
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
		pair := func(b B) Pair[A, B] { return Pair[A, B]{a.Step, a.To, b} }
		if m, err := answer(ctx, c, Left, c.B, here.B, a.Step, pair); m != nil || err != nil {
			return m, err
		}
	}
	for j, b := range right {
		if matchedRight[j] || c.OneWay {
			continue
		}
		pair := func(a A) Pair[A, B] { return Pair[A, B]{b.Step, a, b.To} }
		if m, err := answer(ctx, c, Right, c.A, here.A, b.Step, pair); m != nil || err != nil {
			return m, err
		}
	}
	return nil, nil
}

// answer admits every related way in which sys can answer step from s, with
// silent steps around it. It returns a mismatch if there is none.
func answer[A, B, S any](ctx context.Context, c *simulator[A, B], mover Side, sys System[S], s S,
	step program.Step, pair func(S) Pair[A, B],
) (*Mismatch[A, B], error) {
	m := &Mismatch[A, B]{Mover: mover, After: pair(s)}
	matched := false
	err := Explore(ctx, weakStep[S]{sys, s, step}, c.Limit, func(w weakState[S]) error {
		if !w.taken {
			return nil
		}
		p := pair(w.state)
		if c.admit(p) {
			matched = true
		}
		if matched {
			return nil
		}
		if broken := c.Related.Broken(p.A, p.B); m.Broken == nil || len(broken) < len(m.Broken) {
			m.After, m.Broken = p, broken
		}
		return nil
	})
	if matched || err != nil {
		return nil, err
	}
	m.Trace = c.from.Slice()
	return m, nil
}

// weakStep is the part of a system that ε* step ε* reaches from one state.
type weakStep[S any] struct {
	sys  System[S]
	from S
	step program.Step
}

type weakState[S any] struct {
	state S
	taken bool // the step is behind it; a silent one is from the start
}

func (w weakStep[S]) Initial() weakState[S] {
	return weakState[S]{w.from, w.step.Kind == program.Silent}
}

func (w weakStep[S]) Steps(s weakState[S], yield func(program.Step, weakState[S])) {
	w.sys.Steps(s.state, func(step program.Step, to S) {
		if step.Kind == program.Silent {
			yield(step, weakState[S]{to, s.taken})
		} else if !s.taken && step == w.step {
			yield(step, weakState[S]{to, true})
		}
	})
}

func (w weakStep[S]) AppendKey(buf []byte, s weakState[S]) []byte {
	if s.taken {
		return w.sys.AppendKey(append(buf, 1), s.state)
	}
	return w.sys.AppendKey(append(buf, 0), s.state)
}
