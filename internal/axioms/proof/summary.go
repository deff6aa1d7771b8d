package proof

// Summaries of paths. There are only so many, so a closure has a finite set of them.

import (
	"slices"

	. "github.com/lockstep-mm/lockstep/internal/axioms/proof/normal"
)

// A summary is what is known of a pair of events ⟨x, y⟩. A list of summaries stands for a
// term if each pair in the term fits one of them, in each graph that obeys the hypotheses.
type summary struct {
	x, y     Kind
	from, to Classes // of x and y
	atoms    Atoms   // the pair has one of these
	runs     matrix  // each is a run on some path from x to y
	outside  uint64  // bit i says that the pair is not in the unless of rule i
	size     int     // of runs
}

func (s *summary) clone() *summary {
	t := *s
	t.runs = s.runs.clone()
	return &t
}

// covers reports whether each pair that fits t fits s. That x is y is too useful a fact to lose.
func (s *summary) covers(t *summary) bool {
	return s.size <= t.size && t.atoms&^s.atoms == 0 && t.from&^s.from == 0 && t.to&^s.to == 0 &&
		s.outside&^t.outside == 0 && (s.atoms == Same) == (t.atoms == Same) && s.runs.within(t.runs)
}

// An antichain is a set of summaries of which none covers another, by the kinds of their events.
type antichain [Kinds][Kinds][]*summary

// add adds s to c, and reports whether it was not covered yet.
func (p *prover) add(c *antichain, s *summary) bool {
	list := c[s.x][s.y]
	p.spend(len(list) * (1 + s.runs.words/4))
	if slices.ContainsFunc(list, func(t *summary) bool { return t.covers(s) }) {
		return false
	}
	c[s.x][s.y] = append(slices.DeleteFunc(list, s.covers), s)
	return true
}

func (c *antichain) has(s *summary) bool { return slices.Contains(c[s.x][s.y], s) }

func (c *antichain) list() (all []*summary) {
	for x, y := range kindPairs {
		all = append(all, c[x][y]...)
	}
	return all
}

// pairs is the summary of all pairs in b, which leads from kind x to kind y.
func (p *prover) pairs(x, y Kind, b Box) *summary {
	return p.settle(summary{x: x, y: y, from: b.From, to: b.To, atoms: b.Atoms, runs: p.noRuns.clone()})
}

// settle returns s with all that follows from it, or nil if no pair fits it. It takes over s.runs.
func (p *prover) settle(s summary) *summary {
	p.spend(settleWork + len(s.runs.bits)/2)
	if p.exhausted() {
		return nil
	}
	s.atoms &= p.possible[s.x][s.y]
	if s.from&s.to == 0 {
		s.atoms &^= Same
	}
	if s.atoms == Same {
		s.from &= s.to
		s.to = s.from
	}
	if s.atoms == 0 || s.from == 0 || s.to == 0 {
		return nil
	}
	for _, i := range p.reading(s.x, s.y, s.atoms) {
		s.runs.add(i, i, false)
	}
	for grew := true; grew; {
		grew = false
		for i := range p.rules {
			if term := p.rules[i].term; !p.knows(&s, term) && p.applies(i, &s) {
				p.learn(&s, term)
				grew = true
			}
		}
	}
	if slices.ContainsFunc(p.empty, func(l language) bool { return p.in(l, &s) }) {
		return nil
	}
	p.dropUseless(&s)
	s.size = s.runs.count()
	return &s
}

// reading returns the positions that read each pair with one of the atoms.
func (p *prover) reading(x, y Kind, atoms Atoms) []int {
	key := kindsAndAtoms{x, y, atoms}
	positions, ok := p.readers[key]
	if !ok {
		for i, at := range p.positions {
			if at.grid != nil && atoms&^at.grid[x][y] == 0 {
				positions = append(positions, i)
			}
		}
		p.readers[key] = positions
	}
	return positions
}

type kindsAndAtoms struct {
	x, y  Kind
	atoms Atoms
}

// learn notes that the pairs of s are in t.
func (p *prover) learn(s *summary, t *Term) {
	for _, i := range p.letters[t] {
		s.runs.add(i, i, false)
	}
}

// knows reports whether learn would tell s nothing new.
func (p *prover) knows(s *summary, t *Term) bool {
	return !slices.ContainsFunc(p.letters[t], func(i int) bool { return !s.runs.has(i, i, false) })
}

// applies reports whether rule i applies to each pair of s.
func (p *prover) applies(i int, s *summary) bool {
	r := &p.rules[i]
	return (r.unless == nil || s.outside>>i&1 != 0) &&
		(r.within == nil || r.within.Covers(s.from, s.atoms, s.to)) &&
		!slices.ContainsFunc(r.all, func(l language) bool { return !p.in(l, s) })
}

// allIn reports whether each pair of each summary is in l.
func (p *prover) allIn(l language, all []*summary) bool {
	return every(all, func(s *summary) bool { return p.in(l, s) })
}

// in reports whether each pair of s is in l.
func (p *prover) in(l language, s *summary) bool {
	for x := range s.from.Each() {
		p.spend(len(l.first) * len(l.last) / perUnit)
		if p.exhausted() {
			return false
		}
		var reached Classes
		for _, first := range l.first {
			if first.at>>x&1 == 0 {
				continue
			}
			for _, last := range l.last {
				if s.runs.has(first.position, last.position, false) {
					reached |= last.at
				}
			}
		}
		if s.atoms == Same && (reached|l.reflexive)>>x&1 == 0 || s.atoms != Same && s.to&^reached != 0 {
			return false
		}
	}
	return true
}

// dropUseless forgets the runs that nothing can come before or after, so that fewer summaries differ.
func (p *prover) dropUseless(s *summary) {
	mask, ok := p.useful[[2]Classes{s.from, s.to}]
	if !ok {
		mask = p.noRuns.clone()
		ends := make([]uint64, 2*mask.words)
		for j, at := range p.positions {
			if at.leaves&s.to != 0 {
				ends[j/64] |= 1 << (j % 64)
			}
		}
		copy(ends[mask.words:], ends)
		for i, at := range p.positions {
			if at.enters&s.from != 0 {
				copy(mask.row(i), ends)
			}
		}
		p.useful[[2]Classes{s.from, s.to}] = mask
	}
	s.runs.keep(mask)
}

// junctions returns the links that an event of one of the classes offers, by cases. A class that
// offers all that another does is no case of its own.
func (p *prover) junctions(classes Classes) []matrix {
	cases, ok := p.cases[classes]
	if ok {
		return cases
	}
	for c := range classes.Each() {
		m := p.noRuns.clone()
		p.spend((len(m.bits) + len(p.links)) / 2)
		for _, l := range p.links {
			if l.at>>c&1 != 0 {
				m.add(l.from, l.to, l.wraps)
			}
		}
		if !slices.ContainsFunc(cases, func(other matrix) bool { return other.within(m) }) {
			cases = append(slices.DeleteFunc(cases, m.within), m)
		}
	}
	p.cases[classes] = cases
	return cases
}

// times is m.times(n), paid for.
func (p *prover) times(m, n matrix) matrix {
	if p.exhausted() {
		return p.noRuns.clone()
	}
	p.spend((4*len(m.bits) + m.count()*(2*m.words+4)) / perUnit)
	return m.times(n)
}

// compose calls found with summaries that stand for s; t, but only for its pairs with one of the atoms.
func (p *prover) compose(s, t *summary, atoms Atoms, found func(*summary)) {
	middle := s.to & t.from
	if middle == 0 || p.exhausted() {
		return
	}
	both := summary{x: s.x, y: t.y, from: s.from, to: t.to, atoms: atoms & Compose(s.x, s.y, t.y, s.atoms, t.atoms)}
	for _, junction := range p.junctions(middle) {
		both.runs = p.times(p.times(s.runs, junction), t.runs)
		if s.atoms == Same {
			both.from = middle
			both.outside |= t.outside
			include(both.runs.bits, t.runs.bits)
		}
		if t.atoms == Same {
			both.to = middle
			both.outside |= s.outside
			include(both.runs.bits, s.runs.bits)
		}
		if settled := p.settle(both); settled != nil {
			found(settled)
		}
	}
}

// meet returns the summary of the pairs that fit both s and t, or nil if there is none.
func (p *prover) meet(s, t *summary) *summary {
	if s.from&t.from == 0 || s.to&t.to == 0 || s.atoms&t.atoms == 0 || p.exhausted() {
		return nil
	}
	both := summary{
		x: s.x, y: s.y, from: s.from & t.from, to: s.to & t.to, atoms: s.atoms & t.atoms,
		runs: s.runs.clone(), outside: s.outside | t.outside,
	}
	include(both.runs.bits, t.runs.bits)
	return p.settle(both)
}

// narrow returns the summary of the pairs of s that are in b, or nil if there is none.
func (p *prover) narrow(s *summary, b Box) *summary {
	return p.meet(s, &summary{from: b.From, to: b.To, atoms: b.Atoms})
}
