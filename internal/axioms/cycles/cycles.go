// Package cycles lets axioms say which programs to try. One draw goes through these steps:
//
//  1. It picks a place in the expressions of a model, by preference one where another model differs.
//  2. It derives a violation of an axiom that passes through the place, as constraints on events.
//  3. It solves them into an execution graph, with no more order than they ask for.
//  4. It asks the models about that one graph.
//  5. It writes the program whose outcome shows the graph.
//
// All this only proposes. Whatever a program shows is found by running it.
package cycles

import (
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// Proposer draws programs from axioms. It is safe for concurrent use, does no work until
// it is first asked, and takes all its chances from the generator that it is given.
type Proposer struct {
	language Language
	models   []*algebra.Model // one or two
	oneWay   bool
	sides    func() []side
	workers  sync.Pool
}

// A side is a model to derive violations from.
type side struct {
	*grammar
	places places
	rival  *algebra.Model // the other model, if there are two
}

// Around returns a proposer of programs at the edge of what m forbids.
func Around(l Language, m *algebra.Model) *Proposer { return newProposer(l, m) }

// Between returns a proposer of programs on which a and b may differ.
func Between(l Language, a, b *algebra.Model) *Proposer { return newProposer(l, a, b) }

// Beyond returns a proposer of programs on which strong may allow more than weaker.
func Beyond(l Language, strong, weaker *algebra.Model) *Proposer {
	p := newProposer(l, strong, weaker)
	p.oneWay = true
	return p
}

func newProposer(l Language, models ...*algebra.Model) *Proposer {
	p := &Proposer{language: l, models: slices.Compact(models)}
	p.sides = sync.OnceValue(p.prepare)
	return p
}

// prepare returns the sides that have an axiom to violate.
func (p *Proposer) prepare() (sides []side) {
	first := newGrammar(p.models[0], &p.language)
	if len(p.models) == 1 {
		sides = []side{{first, placesOf(first, nil), nil}}
	} else {
		second := newGrammar(p.models[1], &p.language)
		sides = []side{{first, placesOf(first, second), second.model}, {second, placesOf(second, first), first.model}}
	}
	return slices.DeleteFunc(sides, func(s side) bool { return s.roots == nil })
}

// MayDiffer reports whether there are two models, whose expressions differ in more than
// spelling. If not, [Proposer.Separate] finds nothing. That is no proof that they are equal.
func (p *Proposer) MayDiffer() bool {
	differs := func(s side) bool { return s.places.foreign != nil || s.places.novel != nil }
	return slices.ContainsFunc(p.sides(), differs)
}

// Propose returns a program of at most size events, or nil. If a few draws give a graph that
// separates the models, it is the program of that graph. Otherwise it is that of a minimal
// graph which a model rejects, or of such a graph with one thing weakened.
func (p *Proposer) Propose(r *rand.Rand, size int) *program.Program {
	const separatingDraws = 3
	w := p.worker(r)
	defer p.workers.Put(w)
	for range separatingDraws {
		if x, _ := w.separating(size); x != nil {
			return w.program(x)
		}
	}
	if x := w.atEdge(size); x != nil {
		return w.program(x)
	}
	return nil
}

// Separate makes one draw, which takes some microseconds. It returns a program of at most size
// events that has a graph on which the models differ, and an outcome that shows it; or nil.
// The program may still be undefined in both, by a race in another of its graphs.
func (p *Proposer) Separate(r *rand.Rand, size int) *program.Program {
	w := p.worker(r)
	defer p.workers.Put(w)
	if x, shows := w.separating(size); shows {
		return w.program(x)
	}
	return nil
}
