package proof

// Reasoning by cases on the atom of a pair. That is where the totality of mo comes in: two
// accesses to a location are ordered by eco one way or the other, or read the same write.

import (
	"slices"

	. "github.com/lockstep-mm/lockstep/internal/axioms/proof/normal"
)

// paths returns summaries for the pairs with one atom. If the atom says that eco leads
// from x to y through the source of one of them, they are summaries of those paths.
func (p *prover) paths(x, y Kind, atom Atoms) []*summary {
	key := kindsAndAtoms{x, y, atom}
	if all, ok := p.atomPaths[key]; ok {
		return all
	}
	var found antichain
	through := func(first, second Atoms) {
		for _, source := range []Kind{Write, Update, Initial} {
			for a := range (first & p.possible[x][source]).Each() {
				for b := range (second & p.possible[source][y]).Each() {
					if Compose(x, source, y, a, b)&atom != 0 {
						p.composeAll(p.paths(x, source, a), p.paths(source, y, b), atom, &found)
					}
				}
			}
		}
	}
	switch {
	case y == Read && atom&(Earlier|Level) != 0:
		through(Any, Feeds)
	case x == Read && atom&Earlier != 0:
		through(Fed, Any)
	default:
		if s := p.pairs(x, y, Box{From: p.Of(x), To: p.Of(y), Atoms: atom}); s != nil {
			p.add(&found, s)
		}
	}
	p.atomPaths[key] = found.list()
	return p.atomPaths[key]
}

// split returns summaries that stand for s and have one atom each, less those that a hypothesis rules out.
func (p *prover) split(s *summary) (cases []*summary) {
	for atom := range s.atoms.Each() {
		for _, path := range p.paths(s.x, s.y, atom) {
			if t := p.meet(s, path); t != nil && !p.closesCycle(t) {
				cases = append(cases, t)
			}
		}
	}
	return cases
}

// refine adds to c the cases of s, which may be nil. A case that has all the runs
// of another is merged with it, so the cases are only those that the automaton tells apart.
func (p *prover) refine(s *summary, c *antichain) {
	if s == nil {
		return
	}
	cases := p.split(s)
	slices.SortStableFunc(cases, func(t, u *summary) int { return t.size - u.size })
	var kept []*summary
	for _, t := range cases {
		i := slices.IndexFunc(kept, func(u *summary) bool {
			return t.atoms != Same && u.atoms != Same && u.runs.within(t.runs)
		})
		if i < 0 {
			kept = append(kept, t)
		} else {
			kept[i].atoms |= t.atoms
		}
	}
	for _, t := range kept {
		p.add(c, t)
	}
}

// closesCycle reports whether each pair of s, which has one atom, is on a forbidden cycle: the
// path from x to y, and then the one that the atom gives from y to x.
func (p *prover) closesCycle(s *summary) bool {
	if s.atoms == Same {
		return p.wrapsAt(s.from, s.runs)
	}
	for _, path := range p.paths(s.y, s.x, s.atoms.Inverse()) {
		back := p.narrow(path, Box{From: s.to, To: s.from, Atoms: Any})
		if back == nil {
			continue
		}
		for _, junction := range p.junctions(s.to) {
			if !p.wrapsAt(s.from, p.times(p.times(s.runs, junction), back.runs)) {
				return false
			}
		}
	}
	return true
}

// wrapsAt reports whether a path with these runs, from an event of the classes back to it, is a forbidden cycle.
func (p *prover) wrapsAt(classes Classes, runs matrix) bool {
	return !slices.ContainsFunc(p.junctions(classes), func(junction matrix) bool {
		round := p.times(runs, junction)
		for i := range p.positions {
			if round.has(i, i, true) {
				return false
			}
		}
		return true
	})
}

// impossible reports whether no pair fits s, or else each is in the language but. It may be nil.
func (p *prover) impossible(s *summary, but *language) bool {
	if s == nil {
		return true
	}
	open := func(t *summary) bool { return but == nil || !p.in(*but, t) }
	for _, t := range p.split(s) {
		if !open(t) {
			continue
		}
		// Different classes may be ruled out for different reasons.
		for x := range t.from.Each() {
			for y := range t.to.Each() {
				u := p.narrow(t, Box{From: 1 << x, To: 1 << y, Atoms: Any})
				if u != nil && open(u) && !p.closesCycle(u) {
					return false
				}
			}
		}
	}
	return true
}

// allowedAtoms returns the atoms that no hypothesis rules out by themselves.
func (p *prover) allowedAtoms() Grid {
	allowed := p.possible
	for x, y := range kindPairs {
		for atom := range (allowed[x][y] &^ Same).Each() {
			if p.impossible(p.pairs(x, y, Box{From: p.Of(x), To: p.Of(y), Atoms: atom}), nil) {
				allowed[x][y] &^= atom
				allowed[y][x] &^= atom.Inverse()
			}
		}
	}
	return allowed
}
