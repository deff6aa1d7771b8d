package proof

// The summaries of a term.

import (
	"slices"

	. "github.com/lockstep-mm/lockstep/internal/axioms/proof/normal"
)

// summaries returns a list that stands for t, unless the budget runs out.
func (p *prover) summaries(t *Term) []*summary {
	all, ok := p.evaluated[t]
	if !ok && !p.exhausted() {
		all = p.evaluate(t)
		p.evaluated[t] = all
	}
	return all
}

func (p *prover) evaluate(t *Term) []*summary {
	var found antichain
	switch t.Op {
	case Union:
		for _, part := range t.Operands {
			for _, s := range p.summaries(part) {
				p.add(&found, s)
			}
		}
		return found.list()
	case Seq:
		all := p.summaries(t.Operands[0])
		for _, step := range t.Operands[1:] {
			found = antichain{}
			p.composeAll(all, p.summaries(step), Any, &found)
			all = found.list()
		}
		return all
	case Plus:
		all, _ := p.closure(t.Operands[0], func(*summary) bool { return true })
		return p.blurred(all)
	case Inter:
		p.intersect(t.Operands[0], t.Operands[1], &found)
	case Diff:
		p.subtract(t.Operands[0], t.Operands[1], &found)
	case Domain:
		for _, s := range p.summaries(t.Operands[0]) {
			p.refine(p.pairs(s.x, s.x, Box{From: s.from, To: s.from, Atoms: Same}), &found)
		}
	default:
		for x, y := range kindPairs {
			for _, b := range p.boxes(t.Relation, x, y) {
				p.refine(p.pairs(x, y, b), &found)
			}
		}
	}
	return p.named(t, found.list())
}

// boxes covers all that r has from kind x to kind y.
func (p *prover) boxes(r Relation, x, y Kind) []Box {
	boxes := p.Boxes(r, x, y)
	if set := r.Reflexive() & p.Of(x); x == y && set != 0 {
		boxes = append(boxes, Box{From: set, To: set, Atoms: Same})
	}
	return boxes
}

// named returns the summaries of t, with the letters of the automaton that t lies within.
func (p *prover) named(t *Term, all []*summary) []*summary {
	letters := slices.DeleteFunc(p.sortedLetters(), func(letter *Term) bool {
		alike := letter.Op == t.Op && (t.Op == Domain || t.Op == Inverse)
		return letter != t && !t.Narrows(letter) && !(alike && p.within(t.Operands[0], letter.Operands[0]))
	})
	if len(letters) == 0 {
		return all
	}
	var found antichain
	for _, s := range all {
		more := s.clone()
		for _, letter := range letters {
			p.learn(more, letter)
		}
		p.refine(p.settle(*more), &found)
	}
	return found.list()
}

// composeAll adds to c the summaries of first; second, for its pairs with one of the atoms.
func (p *prover) composeAll(first, second []*summary, atoms Atoms, c *antichain) {
	for _, s := range first {
		for _, t := range second {
			p.compose(s, t, atoms, func(both *summary) { p.add(c, both) })
		}
	}
}

// closure returns the summaries of t⁺. It stops at the first that is not ok, and reports whether all were.
func (p *prover) closure(t *Term, ok func(*summary) bool) ([]*summary, bool) {
	var found antichain
	var queue []*summary
	enqueue := func(s *summary) {
		if p.add(&found, s) {
			queue = append(queue, s)
		}
	}
	steps := p.summaries(t)
	for _, step := range steps {
		enqueue(step)
	}
	for next := 0; next < len(queue); next++ {
		s := queue[next]
		if !found.has(s) { // one that covers it came later
			continue
		}
		if !ok(s) {
			return nil, false
		}
		for _, step := range steps {
			p.compose(s, step, Any, enqueue)
		}
	}
	return found.list(), true
}

// blurred keeps of a closure's summaries only what is common to those that are in the same
// letters, and agree on whether the pair is in po. Far fewer then differ.
func (p *prover) blurred(all []*summary) []*summary {
	type likeness struct {
		from, to   Classes
		same, inPO bool
		inClosures uint64
	}
	var merged []*summary
	like := map[likeness]*summary{}
	for _, s := range all {
		key := likeness{from: s.from, to: s.to, same: s.atoms == Same, inPO: s.atoms&^Before == 0}
		for i, r := range p.rules {
			if r.term.Op == Plus && p.applies(i, s) {
				key.inClosures |= 1 << i
			}
		}
		if key.inClosures == 0 {
			merged = append(merged, s)
			continue
		}
		if like[key] == nil {
			like[key] = s.clone()
			merged = append(merged, like[key])
		}
		like[key].atoms |= s.atoms
		like[key].outside &= s.outside
		like[key].runs.keep(s.runs)
		like[key].size = like[key].runs.count()
	}
	var found antichain
	for _, s := range merged {
		p.add(&found, s)
	}
	return found.list()
}

func (p *prover) intersect(r, s *Term, c *antichain) {
	for _, left := range p.summaries(r) {
		if s.Op == Flat {
			for _, b := range p.boxes(s.Relation, left.x, left.y) {
				p.refine(p.narrow(left, b), c)
			}
			continue
		}
		for _, right := range p.summaries(s) {
			p.refine(p.meet(left, right), c)
		}
	}
}

// subtract adds the summaries of r \ s. A pair that is outside s is outside each term within s.
func (p *prover) subtract(r, s *Term, c *antichain) {
	var outside uint64
	for i, rule := range p.rules {
		if rule.unless != nil && p.within(rule.unless, s) {
			outside |= 1 << i
		}
	}
	for _, left := range p.summaries(r) {
		more := left.clone()
		more.outside |= outside
		p.refine(p.settle(*more), c)
	}
}
