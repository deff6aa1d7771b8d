package lts

import (
	"bytes"
	"context"

	"github.com/lockstep-mm/lockstep/program"
)

// sweep is the [search] of every related pair. It explores the right side alone,
// and compares each new state with the left states of its group. So it works out
// the steps of a state once, and evaluates the relation once on a pair.
type sweep[A, B any] struct {
	matcher[A, B]
	groups      map[string][]id // of the left side
	right       numbering
	related     map[ids]bool
	comparisons int
	undefined   bool // the relation is so on some pair
	todo        []partnered[B]
	key         []byte
}

// partnered is a state of the right side, and the left states that are related to it.
type partnered[B any] struct {
	numbered[B]
	partners []id
}

// comparisonsPerState scales the limit on states to one on comparisons, which
// store nothing, but can be as many as the square of the states.
const comparisonsPerState = 100

// checkAll checks every related pair. The trace of a mismatch has only its pair.
func (sim Simulation[A, B]) checkAll(ctx context.Context, left *table[A]) (*Mismatch[A, B], error) {
	if err := left.complete(ctx, sim.Limit); err != nil {
		return nil, err
	}
	s := &sweep[A, B]{groups: map[string][]id{}, right: numbering{}, related: map[ids]bool{}}
	s.matcher = matcher[A, B]{Simulation: sim, left: left, search: s}
	for a := range id(len(left.rows)) {
		s.key = left.AppendGroup(s.key[:0], a)
		s.groups[string(s.key)] = append(s.groups[string(s.key)], a)
	}
	s.meet(sim.B.Initial())
	var edges []Edge[numbered[B]]
	for len(s.todo) > 0 {
		if err := s.within(ctx); err != nil {
			return nil, err
		}
		last := len(s.todo) - 1
		b := s.todo[last]
		s.todo = s.todo[:last]
		edges = s.appendEdges(edges[:0], b.state)
		for _, a := range b.partners {
			m, err := s.match(ctx, a, b.numbered, edges)
			if err != nil {
				return nil, err
			}
			if m != nil {
				m.Trace = []Pair[A, B]{s.pair(program.Step{}, a, b.numbered)}
				return m, nil
			}
		}
	}
	if s.undefined {
		// Only this search can tell whether such a pair is reached together.
		if m, err := sim.checkTogether(ctx, left, depthFirst); m != nil || err != nil {
			return m, err
		}
	}
	return nil, s.cut
}

func (s *sweep[A, B]) within(ctx context.Context) error {
	if s.comparisons/comparisonsPerState > s.Limit {
		return program.Undecided("more than %d pairs of states to compare", comparisonsPerState*s.Limit)
	}
	if err := Within(ctx, len(s.right), s.Limit); err != nil {
		return err
	}
	return s.pairsWithin(ctx, len(s.related))
}

// meet also finds the partners of a new state, and queues it.
func (s *sweep[A, B]) meet(state B) numbered[B] {
	next := id(len(s.right))
	s.key = s.B.AppendKey(s.key[:0], state)
	b := numbered[B]{s.right.of(s.key), state}
	if b.id != next {
		return b
	}
	s.key = s.B.AppendGroup(s.key[:0], state)
	group := s.groups[string(s.key)]
	s.comparisons += len(group)
	var partners []id
	for _, a := range group {
		related, err := s.Related(s.left.state(a), state)
		if err != nil {
			s.undefined = true
		} else if related {
			partners = append(partners, a)
			s.related[ids{a, b.id}] = true
		}
	}
	s.todo = append(s.todo, partnered[B]{b, partners})
	return b
}

func (s *sweep[A, B]) admit(_ program.Step, a id, b numbered[B]) bool { return s.related[ids{a, b.id}] }

// runTo returns a shortest run of sys to one of its reachable states.
func runTo[S any](ctx context.Context, sys System[S], limit int, s S) ([]Edge[S], error) {
	want := sys.AppendKey(nil, s)
	var key []byte
	return Path(ctx, sys, limit, func(t S) bool {
		key = sys.AppendKey(key[:0], t)
		return bytes.Equal(key, want)
	})
}
