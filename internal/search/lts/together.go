package lts

import (
	"cmp"
	"context"

	"github.com/lockstep-mm/lockstep/program"
)

// together is the [search] of the pairs that are reached together.
type together[A, B any] struct {
	matcher[A, B]
	right numbering
	known map[ids]bool // of each pair that has been met, whether it is related
	pairs int          // how many are
	todo  []*Trail[reached[B]]
	from  *Trail[reached[B]] // the pair being checked
	key   []byte

	undefined error // the first that Related gave
}

// reached is a related pair, and the step that led to it.
type reached[B any] struct {
	step program.Step
	a    id
	b    numbered[B]
}

type strategy uint8

const (
	depthFirst   strategy = iota // keeps only the numbers of past pairs, and so has no trace
	breadthFirst                 // keeps every pair, and finds a shortest trace
)

// checkTogether checks the pairs that answers lead to from the initial one.
func (sim Simulation[A, B]) checkTogether(
	ctx context.Context, left *table[A], order strategy,
) (*Mismatch[A, B], error) {
	t := &together[A, B]{right: newNumbering(), known: map[ids]bool{}}
	defer t.right.Release()
	t.matcher = matcher[A, B]{Simulation: sim, left: left, search: t}
	t.admit(program.Step{}, left.Initial(), t.meet(sim.B.Initial()))
	var edges []Edge[numbered[B]]
	for len(t.todo) > 0 {
		if err := sim.pairsWithin(ctx, t.pairs); err != nil {
			return nil, err
		}
		if order == breadthFirst {
			t.from, t.todo = t.todo[0], t.todo[1:]
		} else {
			last := len(t.todo) - 1
			t.from, t.todo = t.todo[last], t.todo[:last]
			t.from.Before = nil // lets the earlier pairs be collected
			t.from.Last.step = program.Step{}
		}
		here := t.from.Last
		edges = t.appendEdges(edges[:0], here.b.state)
		m, err := t.match(ctx, here.a, here.b, edges)
		if err := cmp.Or(t.undefined, err); err != nil {
			return nil, err
		}
		if m != nil {
			for _, r := range t.from.Slice() {
				m.Trace = append(m.Trace, t.pair(r.step, r.a, r.b))
			}
			return m, nil
		}
	}
	return nil, cmp.Or(t.undefined, t.cut)
}

func (t *together[A, B]) meet(b B) numbered[B] {
	t.key = t.B.AppendKey(t.key[:0], b)
	i, _ := t.right.of(t.key)
	return numbered[B]{i, b}
}

// admit also queues the pair, if it is related and new.
func (t *together[A, B]) admit(step program.Step, a id, b numbered[B]) bool {
	related, met := t.known[ids{a, b.id}]
	if met {
		return related
	}
	related, err := t.Related(t.left.state(a), b.state)
	if err != nil {
		t.undefined = cmp.Or(t.undefined, err)
		return false
	}
	t.known[ids{a, b.id}] = related
	if related {
		t.pairs++
		t.todo = append(t.todo, &Trail[reached[B]]{t.from, reached[B]{step, a, b}})
	}
	return related
}
