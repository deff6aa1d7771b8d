package proof

import (
	"slices"

	. "github.com/lockstep-mm/lockstep/internal/axioms/proof/normal"
)

// A claim is that a term is empty, or else that it is irreflexive. "r is acyclic" is said of r⁺.
type claim struct {
	term  *Term
	empty bool
}

// A prover draws conclusions about the graphs that obey some hypotheses.
type prover struct {
	*automaton
	inclusions map[[2]*Term]bool // shared with the provers of lemmas
	noRuns     matrix

	evaluated map[*Term][]*summary
	atomPaths map[kindsAndAtoms][]*summary
	readers   map[kindsAndAtoms][]int
	useful    map[[2]Classes]matrix
	cases     map[Classes][]matrix
}

// newProver returns a prover over a, which is not to grow any more.
func newProver(a *automaton, inclusions map[[2]*Term]bool) *prover {
	return &prover{
		automaton: a, inclusions: inclusions, noRuns: newMatrix(len(a.positions)),
		evaluated: map[*Term][]*summary{}, atomPaths: map[kindsAndAtoms][]*summary{},
		readers: map[kindsAndAtoms][]int{}, useful: map[[2]Classes]matrix{}, cases: map[Classes][]matrix{},
	}
}

// forbidding returns the automaton of the hypotheses, each in every form that may be of use.
func forbidding(algebra *Algebra, possible Grid, hypotheses []claim, modular bool, b *budget) *automaton {
	a := newAutomaton(algebra, possible, modular, b)
	for _, h := range hypotheses {
		if !h.empty {
			a.forbidCycles(h.term)
			a.unfoldIntersections(h.term)
			continue
		}
		a.forbidPairs(h.term)
		if inverse := a.Inverse(h.term); inverse != h.term {
			a.forbidPairs(inverse)
		}
		if h.term.Op == Inter {
			a.forbidCycles(asCycles(algebra, h.term))
		}
	}
	return a
}

// asCycles returns r; s⁻¹ for r ∩ s. The one is irreflexive just if the other is empty.
func asCycles(a *Algebra, inter *Term) *Term {
	return a.Seq(inter.Operands[0], a.Inverse(inter.Operands[1]))
}

// unfoldIntersections adds a regular consequence of "(r ∩ s ∪ q)⁺ is irreflexive", for flat s
// and q: so is r; (q* ∩ s⁻¹). For example, if hb∣loc ∪ eco is acyclic then hb; eco? is irreflexive.
func (a *automaton) unfoldIntersections(t *Term) {
	if t.Op != Plus {
		return
	}
	steps, back := t.Operands[0].Parts(Union), a.ID
	if steps[0].Op == Flat {
		back = a.Union(back, steps[0])
	}
	for _, step := range steps {
		if step.Op == Inter && step.Operands[1].Op == Flat {
			a.forbidCycles(a.Seq(step.Operands[0], a.Inter(back, a.Inverse(step.Operands[1]))))
		}
	}
}

// allowedBy returns the atoms that the hypotheses do not rule out, as coherence does a read before its source.
func allowedBy(algebra *Algebra, hypotheses []claim, b *budget) Grid {
	for possible := Possible(); ; {
		allowed := newProver(forbidding(algebra, possible, hypotheses, true, b), map[[2]*Term]bool{}).allowedAtoms()
		if allowed == possible || b.exhausted() {
			return possible
		}
		possible = allowed
	}
}

// follows reports whether the goal could be proved from the hypotheses, which allow only the given atoms.
func follows(algebra *Algebra, possible Grid, hypotheses []claim, goal claim, modular bool, b *budget) bool {
	a := forbidding(algebra, possible, hypotheses, modular, b)
	parts := goal.term.Parts(Union)
	for _, part := range parts {
		if goal.empty && part.Op == Diff {
			a.languageOf(part.Operands[1])
		}
	}
	p := newProver(a, map[[2]*Term]bool{})
	holds := p.irreflexive
	if goal.empty {
		holds = p.isEmpty
	}
	return every(parts, holds) && !b.exhausted()
}

func every[T comparable](all []T, f func(T) bool) bool {
	return !slices.ContainsFunc(all, func(t T) bool { return !f(t) })
}

func (p *prover) irreflexive(t *Term) bool {
	noLoop := func(s *summary) bool { return p.impossible(p.narrow(s, Box{From: s.from, To: s.to, Atoms: Same}), nil) }
	if t.Op != Plus {
		return every(p.summaries(t), noLoop) || slices.ContainsFunc(p.asPairs(t), p.noPair)
	}
	steps := p.summaries(t.Operands[0])
	if slices.ContainsFunc(p.acyclic, func(l language) bool { return p.allIn(l, steps) }) {
		return true
	}
	_, ok := p.closure(t.Operands[0], noLoop)
	return ok
}

// asPairs returns r ∩ s⁻¹ for each way to rotate the sequence t into r; s with s flat.
// The one is empty just if the other is irreflexive.
func (p *prover) asPairs(t *Term) (forms []*Term) {
	steps := t.Parts(Seq)
	for i, s := range steps {
		if s.Op == Flat && len(steps) > 1 {
			forms = append(forms, p.Inter(p.Seq(slices.Concat(steps[i+1:], steps[:i])...), p.Inverse(s)))
		}
	}
	return forms
}

func (p *prover) isEmpty(t *Term) bool {
	return p.noPair(t) || t.Op == Inter && p.irreflexive(asCycles(p.Algebra, t))
}

// noPair is isEmpty for t just as it is written.
func (p *prover) noPair(t *Term) bool {
	var but *language
	if t.Op == Diff {
		but = new(p.whole[t.Operands[1]])
	}
	return every(p.summaries(t), func(s *summary) bool { return p.impossible(s, but) })
}

// within reports whether r ⊆ s could be proved, from the allowed atoms alone.
func (p *prover) within(r, s *Term) bool {
	return r == s || every(r.Parts(Union), func(part *Term) bool {
		return slices.Contains(s.Parts(Union), part) || p.lemma(part, s) || p.lemma(p.Inverse(part), p.Inverse(s))
	})
}

func (p *prover) lemma(r, s *Term) bool {
	key := [2]*Term{r, s}
	if _, ok := p.inclusions[key]; !ok && !p.exhausted() {
		p.inclusions[key] = false // no lemma may rest on itself
		a := newAutomaton(p.Algebra, p.possible, false, p.budget)
		l := a.languageOf(s)
		q := newProver(a, p.inclusions)
		p.inclusions[key] = every(q.summaries(r), func(t *summary) bool { return q.impossible(t, &l) })
	}
	return p.inclusions[key]
}
