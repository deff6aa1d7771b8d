package cycles

// Where in a model to send a derivation.

import (
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/pick"
)

// places are the links of a grammar, by how likely it is that they tell it from another.
type places struct {
	all     []link
	foreign []link // to a term that the other lacks, be it only for a difference deep inside
	novel   []link // to where such a difference begins
}

// placesOf returns the places of g. other may be nil.
func placesOf(g, other *grammar) (p places) {
	for _, t := range g.used {
		for _, l := range t.uses {
			if l.from == nil || l.from.form == union || l.subtracts() {
				p.all = append(p.all, l)
			}
		}
	}
	if other == nil {
		return p
	}
	isForeign := func(t *term) bool { return other.byHash[t.hash] == nil || other.byHash[t.hash].uses == nil }
	for _, t := range g.used {
		if !isForeign(t) {
			continue
		}
		p.foreign = append(p.foreign, t.uses...)
		if t.form != union {
			if !slices.ContainsFunc(t.operands, isForeign) {
				p.novel = append(p.novel, t.uses...)
			}
			continue
		}
		nearest := other.nearestUnion(t)
		isNew := func(operand *term) bool { return !nearest.hasOperand(operand) }
		// If t only adds to a union of the other, what it adds is novel, however foreign its parts are.
		adds := g.language.rich() && nearest != nil &&
			!slices.ContainsFunc(nearest.operands, func(own *term) bool { return !t.hasOperand(own) })
		for i, operand := range t.operands {
			if adds && isNew(operand) && operand.uses != nil ||
				!isForeign(operand) && (isNew(operand) || !slices.ContainsFunc(t.operands, isNew) && t.isPartOfPath()) {
				p.novel = append(p.novel, link{from: t, operand: i, to: operand})
			}
		}
	}
	for _, root := range g.roots {
		same := func(l link) bool {
			a, b := root.axiom, l.axiom
			return l.to.hash == root.to.hash && a.Test == b.Test && a.Role == b.Role && a.Negated == b.Negated
		}
		if !isForeign(root.to) && !slices.ContainsFunc(other.roots, same) {
			p.novel = append(p.novel, root)
		}
	}
	return p
}

// isPartOfPath reports whether t is a step of some sequence.
func (t *term) isPartOfPath() bool {
	return slices.ContainsFunc(t.uses, func(l link) bool { return l.from != nil && l.from.form == sequence })
}

// nearestUnion returns the union of g that shares the most operands with t, if any shares one.
func (g *grammar) nearestUnion(t *term) (nearest *term) {
	shared := map[*term]int{}
	for _, operand := range t.operands {
		own := g.byHash[operand.hash]
		if own == nil {
			continue
		}
		for _, l := range own.uses {
			if l.from != nil && l.from.form == union {
				shared[l.from]++
				if shared[l.from] > shared[nearest] {
					nearest = l.from
				}
			}
		}
	}
	return nearest
}

// hasOperand reports whether t, which may be nil, has an operand like that of another grammar.
func (t *term) hasOperand(operand *term) bool {
	return t != nil && slices.ContainsFunc(t.operands, func(own *term) bool { return own.hash == operand.hash })
}

// promise weighs a model against its rival, as a source of graphs that separate them.
func (p *places) promise() int {
	if p.novel != nil {
		return 8
	}
	return 1
}

// draw returns a place, most often a novel one. There must be some.
func (p *places) draw(r *rand.Rand) link {
	switch n := r.IntN(8); {
	case n < 6 && p.novel != nil:
		return pick.OneOf(r, p.novel...)
	case n < 7 && p.foreign != nil:
		return pick.OneOf(r, p.foreign...)
	}
	return pick.OneOf(r, p.all...)
}

// A route is the links from an axiom to a place. A derivation follows it, and is free elsewhere.
type route []link

// routeTo climbs from a place to an axiom at random. It may go round a recursive definition.
func routeTo(r *rand.Rand, place link, buf route) route {
	const longestDetour = 32
	path := append(buf[:0], place)
	for t := place.from; t != nil; t = path[len(path)-1].from {
		up := weighted(r, len(t.uses), func(i int) int {
			switch from := t.uses[i].from; {
			case from == nil || from.depth < t.depth:
				return 3
			case len(path) < longestDetour:
				return 1
			}
			return 0
		})
		path = append(path, t.uses[up])
	}
	slices.Reverse(path)
	return path
}

// subtracts reports whether l leads to what a difference takes away.
func (l link) subtracts() bool { return l.from != nil && l.from.form == difference && l.operand == 1 }

// violates reports whether a derivation along the route gives an inconsistent graph.
func (path route) violates() bool {
	axiom := path[0].axiom
	return axiom.Role == algebra.Require && !axiom.Negated && !slices.ContainsFunc(path, link.subtracts)
}

// into returns the rest of the route if it leads into that operand, and otherwise nil.
// The rest is empty, but not nil, at the place itself.
func (path route) into(operand int) route {
	if len(path) == 0 || path[0].operand != operand {
		return nil
	}
	return path[1:]
}
