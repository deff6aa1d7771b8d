package lts

import (
	"bytes"
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// sweep is the [search] of every related pair. It explores the right side alone,
// and compares each new state with the left states of its group. So it works out
// the steps of a state once, and evaluates the relation once on a pair.
type sweep[A, B any] struct {
	matcher[A, B]
	groups      groups // of the left side
	right       numbering
	related     []id  // the partners of each right state in turn, in order
	starts      []int // where those of each right state begin in related, and where the last end
	comparisons int
	undefined   bool // the relation is so on some pair
	todo        []numbered[B]
	key         []byte
}

// groups lists the states of a table by their group, in order.
type groups struct {
	numbering
	first []id // of each group
	next  []id // in its group, of each state
}

// none ends the list of a group.
const none id = -1

func groupsOf[S any](t *table[S]) groups {
	g := groups{newNumbering(), make([]id, 0, len(t.rows)), make([]id, len(t.rows))}
	var key []byte
	for i := id(len(t.rows)) - 1; i >= 0; i-- {
		key = t.AppendGroup(key[:0], i)
		first := g.head(key)
		g.next[i], *first = *first, i
	}
	return g
}

// head is where the list of a group begins.
func (g *groups) head(key []byte) *id {
	i, isNew := g.of(key)
	if isNew {
		g.first = append(g.first, none)
	}
	return &g.first[i]
}

// comparisonsPerState scales the limit on states to one on comparisons, which
// store nothing, but can be as many as the square of the states.
const comparisonsPerState = 100

// checkAll checks every related pair. The trace of a mismatch has only its pair.
func (sim Simulation[A, B]) checkAll(ctx context.Context, left *table[A]) (*Mismatch[A, B], error) {
	if err := left.complete(ctx, sim.Limit); err != nil {
		return nil, err
	}
	s := &sweep[A, B]{groups: groupsOf(left), right: newNumbering()}
	defer s.groups.Release()
	defer s.right.Release()
	s.matcher = matcher[A, B]{Simulation: sim, left: left, search: s}
	s.related, s.starts = make([]id, 0, 2*len(left.rows)), make([]int, 1, 2*len(left.rows))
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
		for _, a := range s.partners(b.id) {
			m, err := s.match(ctx, a, b, edges)
			if err != nil {
				return nil, err
			}
			if m != nil {
				m.Trace = []Pair[A, B]{s.pair(program.Step{}, a, b)}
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
	if err := Within(ctx, s.right.Len(), s.Limit); err != nil {
		return err
	}
	return s.pairsWithin(ctx, len(s.related))
}

// meet also finds the partners of a new state, and queues it.
func (s *sweep[A, B]) meet(state B) numbered[B] {
	s.key = s.B.AppendKey(s.key[:0], state)
	i, isNew := s.right.of(s.key)
	b := numbered[B]{i, state}
	if !isNew {
		return b
	}
	s.key = s.B.AppendGroup(s.key[:0], state)
	for a := *s.groups.head(s.key); a != none; a = s.groups.next[a] {
		s.comparisons++
		related, err := s.Related(s.left.state(a), state)
		if err != nil {
			s.undefined = true
		} else if related {
			s.related = append(s.related, a)
		}
	}
	s.starts = append(s.starts, len(s.related))
	s.todo = append(s.todo, b)
	return b
}

// partners are the left states that are related to b.
func (s *sweep[A, B]) partners(b id) []id { return s.related[s.starts[b]:s.starts[b+1]] }

func (s *sweep[A, B]) admit(_ program.Step, a id, b numbered[B]) bool {
	_, related := slices.BinarySearch(s.partners(b.id), a)
	return related
}

// runTo returns a shortest run of sys to one of its reachable states.
func runTo[S any](ctx context.Context, sys System[S], limit int, s S) ([]Edge[S], error) {
	want := sys.AppendKey(nil, s)
	var key []byte
	return Path(ctx, sys, limit, func(t S) bool {
		key = sys.AppendKey(key[:0], t)
		return bytes.Equal(key, want)
	})
}
