package implied

import "github.com/lockstep-mm/lockstep/internal/axioms/algebra"

// traits are a set of upper bounds on a term, in the graphs that an engine builds.
// For example, rf; po is within (po ∪ rf)⁺, and so irreflexive if that is.
type traits uint16

const (
	inID        traits = 1 << iota // ⊆ id
	inLoc                          // ⊆ loc
	inRF                           // ⊆ rf
	inRFInverse                    // ⊆ rf⁻¹
	inMO                           // ⊆ mo
	inPORF                         // ⊆ (po ∪ rf)⁺
	inPORFOpt                      // ⊆ (po ∪ rf)*
	inECO                          // ⊆ eco
	inECOOpt                       // ⊆ eco?
	inHB                           // ⊆ (po ∪ hb)⁺
	inCoherence                    // ⊆ ((po ∪ hb)⁺∣loc ∪ eco)⁺
	irreflexive                    // by what the engine guarantees

	// transitive are the bounds that hold of r⁺ if they hold of r.
	transitive = inID | inLoc | inMO | inPORF | inPORFOpt | inECO | inECOOpt | inHB | inCoherence
)

func (t traits) has(all traits) bool     { return t&all == all }
func (t traits) hasAny(some traits) bool { return t&some != 0 }

// guarantee is what an engine makes sure of by construction.
type guarantee struct {
	acyclic  bool // po ∪ rf is acyclic
	coherent bool // eco is irreflexive and, with readRead, so is (po ∪ hb)⁺; eco?
	readRead bool
	hb       *Term // nil for po
	hbIsPORF bool  // hb is all of (po ∪ rf)⁺
}

// traits returns the traits of each term, by ID.
func (g guarantee) traits(terms []*Term) []traits {
	all := make([]traits, len(terms))
	for i, t := range terms {
		var l, r traits
		if t.L != nil {
			l = all[t.L.ID]
		}
		if t.R != nil {
			r = all[t.R.ID]
		}
		own := g.derive(t, l, r)
		if t == g.hb {
			own |= inHB
		}
		all[i] = g.complete(own)
	}
	return all
}

// derive returns the traits of t, given those of its operands.
func (g guarantee) derive(t *Term, l, r traits) traits {
	switch t.Op {
	case algebra.Identity:
		return inID
	case algebra.Leaf:
		return leafTraits(t.Primitive)
	case algebra.Union:
		return l & r
	case algebra.Inter:
		return l | r
	case algebra.Diff:
		// (eco? ∩ loc) \ [R ∪ W] ⊆ eco
		dropsIdentity := t.R.IsLabels() && t.R.Classes|fences == anyEvent
		return l | when(l.has(inECOOpt|inLoc) && dropsIdentity, inECO)
	case algebra.Seq:
		return g.compose(l, r)
	case algebra.Plus:
		return l & transitive
	case algebra.Inverse:
		return l&(inID|inLoc|irreflexive) | when(l.has(inRF), inRFInverse)
	case algebra.Domain:
		return inID
	}
	return 0
}

func leafTraits(p algebra.Primitive) traits {
	switch p {
	case algebra.PO, algebra.RMW:
		return inHB
	case algebra.RF:
		return inRF | inPORF | inECO
	case algebra.MO:
		return inMO | inECO
	case algebra.SameLoc:
		return inLoc
	case algebra.Wild, algebra.HasTag:
		return inID
	}
	return when(p.IsDependency(), inHB)
}

// compose returns the traits of a sequence of two terms.
func (g guarantee) compose(l, r traits) traits {
	switch {
	case l.has(inID):
		return r
	case r.has(inID):
		return l
	}
	either := func(a, b traits) bool { return l.has(a) && r.has(b) || l.has(b) && r.has(a) }
	return l&r&transitive |
		when(either(inPORF, inPORFOpt), inPORF) |
		when(either(inECO, inECOOpt), inECO) |
		when(l.has(inRFInverse) && r.has(inMO), inECOOpt) |
		when(either(inHB, inECOOpt) && g.coherent && g.readRead, irreflexive)
}

// complete adds the traits that follow from t.
func (g guarantee) complete(t traits) traits {
	t |= when(t.has(inHB), inPORF|irreflexive)
	t |= when(t.has(inPORF) && g.hbIsPORF, inHB)
	t |= when(t.hasAny(inID|inPORF), inPORFOpt)
	t |= when(t.hasAny(inID|inECO), inECOOpt)
	t |= when(t.has(inECO), inLoc|inCoherence)
	t |= when(t.has(inHB|inLoc), inCoherence)
	t |= when(t.has(inPORF) && g.acyclic, irreflexive)
	t |= when(t.has(inECO) && g.coherent, irreflexive)
	t |= when(t.has(inCoherence) && g.coherent && g.readRead, irreflexive)
	return t
}

func when(condition bool, t traits) traits {
	if condition {
		return t
	}
	return 0
}
