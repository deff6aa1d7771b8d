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
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// Proposer draws programs from axioms. It is safe for concurrent use, does no work until
// it is first asked, and takes all its chances from the generator that it is given.
type Proposer struct {
	language Language
	models   []*algebra.Model // one or two
	oneWay   bool
	flags    []string // the names of those that may tell the models apart
	sides    func() []side
	// parts, if set, stands in for sides: the language is too large for one alphabet. Of two
	// models that differ, it has only the parts in which they do.
	parts   func() []*Proposer
	workers sync.Pool
}

// A side is a model to derive violations from.
type side struct {
	*grammar
	places places
	rival  *algebra.Model // the other model, if there are two
}

// Around returns a proposer of programs at the edge of what m forbids.
func Around(l Language, m *algebra.Model) *Proposer { return newProposer(l, false, m) }

// Between returns a proposer of programs on which a and b may differ, be it only in a flag.
func Between(l Language, a, b *algebra.Model) *Proposer { return newProposer(l, false, a, b) }

// Beyond returns a proposer of programs on which strong may allow more than weaker.
func Beyond(l Language, strong, weaker *algebra.Model) *Proposer {
	return newProposer(l, true, strong, weaker)
}

func newProposer(l Language, oneWay bool, models ...*algebra.Model) *Proposer {
	p := &Proposer{language: l.seenBy(models), models: slices.Compact(models), oneWay: oneWay}
	if len(p.models) == 2 && !oneWay {
		p.flags = flagsOf(p.models)
	}
	if p.language.fits() {
		p.sides = sync.OnceValue(p.prepare)
	} else {
		p.parts = sync.OnceValue(p.divide)
	}
	return p
}

func flagsOf(models []*algebra.Model) (names []string) {
	for _, m := range models {
		for _, a := range m.Axioms() {
			if a.Role == algebra.Flag && !slices.Contains(names, a.Name) {
				names = append(names, a.Name)
			}
		}
	}
	return names
}

// divide returns a proposer for each part of the language that is worth drawing from.
func (p *Proposer) divide() []*Proposer {
	var all, differing []*Proposer
	for _, l := range p.language.parts() {
		part := &Proposer{language: l, models: p.models, oneWay: p.oneWay, flags: p.flags}
		part.sides = sync.OnceValue(part.prepare)
		all = append(all, part)
		if len(p.models) == 2 && part.MayDiffer() {
			differing = append(differing, part)
		}
	}
	if differing == nil {
		return all
	}
	return differing
}

// prepare returns the sides that have an axiom to violate.
func (p *Proposer) prepare() (sides []side) {
	first := newGrammar(p.models[0], &p.language, p.flags != nil)
	if len(p.models) == 1 {
		sides = []side{{first, placesOf(first, nil), nil}}
	} else {
		second := newGrammar(p.models[1], &p.language, p.flags != nil)
		sides = []side{{first, placesOf(first, second), second.model}, {second, placesOf(second, first), first.model}}
	}
	return slices.DeleteFunc(sides, func(s side) bool { return s.roots == nil })
}

// MayDiffer reports whether there are two models, whose expressions differ in more than
// spelling. If not, [Proposer.Separate] finds nothing. That is no proof that they are equal.
func (p *Proposer) MayDiffer() bool {
	if p.parts != nil {
		return p.parts()[0].MayDiffer()
	}
	differs := func(s side) bool { return s.places.foreign != nil || s.places.novel != nil }
	return slices.ContainsFunc(p.sides(), differs)
}

// Propose returns a program of at most size events, or nil. If a few draws give a graph that
// separates the models, it is the program of that graph. Otherwise it is that of a minimal
// graph which a model rejects, or of such a graph with one thing weakened.
func (p *Proposer) Propose(r *rand.Rand, size int) *program.Program {
	const separatingDraws = 3
	if p.parts != nil {
		return pick.OneOf(r, p.parts()...).Propose(r, size)
	}
	w := p.worker(r)
	defer p.workers.Put(w)
	for range separatingDraws {
		if x, _ := w.separating(size); x != nil {
			return w.program(x, size)
		}
	}
	if x := w.atEdge(size); x != nil {
		return w.program(x, size)
	}
	return nil
}

// Separate makes one draw, which takes some microseconds. It returns a program of at most size
// events that has a graph on which the models differ, and an outcome that shows it; or nil.
// The program may still be undefined in both, by a race in another of its graphs.
func (p *Proposer) Separate(r *rand.Rand, size int) *program.Program {
	if p.parts != nil {
		return pick.OneOf(r, p.parts()...).Separate(r, size)
	}
	w := p.worker(r)
	defer p.workers.Put(w)
	if x, shows := w.separating(size); shows {
		return w.program(x, size)
	}
	return nil
}
