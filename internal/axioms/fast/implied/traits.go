package implied

import "github.com/lockstep-mm/lockstep/internal/axioms/algebra"

// traits are upper bounds on a term, in the graphs that an engine builds.
type traits uint16

const (
	inID        traits = 1 << iota // ⊆ id
	inLoc                          // ⊆ loc
	inRF                           // ⊆ rf
	inRFInverse                    // ⊆ rf⁻¹
	inMO                           // ⊆ mo
	forward                        // ⊆ (po ∪ rf)⁺
	forwardOpt                     // ⊆ (po ∪ rf)*
	inECO                          // ⊆ eco
	inECOOpt                       // ⊆ eco?
	inHB                           // ⊆ (po ∪ hb)⁺
	inCoherence                    // ⊆ ((po ∪ hb)⁺∣loc ∪ eco)⁺
	irreflexive                    // by what the engine guarantees

	transitive = inID | inLoc | inMO | forward | forwardOpt | inECO | inECOOpt | inHB | inCoherence
)

func (t traits) has(u traits) bool { return t&u == u }

// guarantee is what an engine makes sure of by construction.
type guarantee struct {
	acyclic   bool // po ∪ rf is acyclic
	coherent  bool // eco is irreflexive and, with readRead, so is (po ∪ hb)⁺; eco?
	readRead  bool
	hb        *Term // nil for po
	hbForward bool  // hb is all of (po ∪ rf)⁺
}

// traits returns those of each term.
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
		if all[i] = g.derive(t, l, r); t == g.hb {
			all[i] |= inHB
		}
		all[i] = g.complete(all[i])
	}
	return all
}

func (g guarantee) derive(t *Term, l, r traits) traits {
	switch t.Op {
	case algebra.Identity:
		return inID
	case algebra.Leaf:
		return leafTraits[t.Primitive]
	case algebra.Union:
		return l & r
	case algebra.Inter:
		return l | r
	case algebra.Diff:
		return l | when(l.has(inECOOpt) && t.R.IsLabels() && t.R.Classes|fences == anyEvent && l.has(inLoc), inECO)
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

var leafTraits = map[algebra.Primitive]traits{
	algebra.PO: inHB, algebra.Data: inHB, algebra.Addr: inHB, algebra.Ctrl: inHB, algebra.RMW: inHB,
	algebra.RF: inRF | forward | inECO, algebra.MO: inMO | inECO, algebra.SameLoc: inLoc, algebra.Wild: inID,
}

func (g guarantee) compose(l, r traits) traits {
	switch {
	case l.has(inID):
		return r
	case r.has(inID):
		return l
	}
	either := func(a, b traits) bool { return l.has(a) && r.has(b) || l.has(b) && r.has(a) }
	return l&r&transitive |
		when(either(forward, forwardOpt), forward) |
		when(either(inECO, inECOOpt), inECO) |
		when(l.has(inRFInverse) && r.has(inMO), inECOOpt) |
		when(either(inHB, inECOOpt) && g.coherent && g.readRead, irreflexive)
}

// complete adds the traits that follow from t.
func (g guarantee) complete(t traits) traits {
	t |= when(t.has(forward) && g.hbForward, inHB) | when(t.has(inHB), forward|irreflexive)
	t |= when(t&(inID|forward) != 0, forwardOpt) | when(t&(inID|inECO) != 0, inECOOpt) | when(t.has(inECO), inLoc)
	t |= when(t.has(inECO) || t.has(inHB|inLoc), inCoherence)
	return t | when(t.has(forward) && g.acyclic || t.has(inECO) && g.coherent ||
		t.has(inCoherence) && g.coherent && g.readRead, irreflexive)
}

func when(condition bool, t traits) traits {
	if condition {
		return t
	}
	return 0
}

// growth says how the value of a term changes when a graph gains an event that
// has no successor in po ∪ rf. Each kind is a case of the one before.
type growth uint8

const (
	erratic  growth = iota
	monotone        // it loses no edge
	stable          // it changes only at the new event
	columnar        // and the new event's predecessors follow from those of earlier events
)

// growths returns that of each term.
func growths(terms []*Term) []growth {
	traits, all := guarantee{}.traits(terms), make([]growth, len(terms))
	for i, t := range terms {
		g, backward, filter := columnar, false, false
		for _, operand := range [...]*Term{t.L, t.R} {
			if operand != nil {
				g, backward, filter = min(g, all[operand.ID]), backward || !traits[operand.ID].has(forwardOpt), filter || operand.IsLabels()
			}
		}
		switch t.Op {
		case algebra.Identity, algebra.Union, algebra.Inter:
		case algebra.Leaf:
			if p := t.Primitive; p != algebra.PO && p != algebra.RF && p != algebra.SameLoc && p != algebra.Internal {
				g = stable
			}
		case algebra.Diff:
			if all[t.R.ID] < stable {
				g = erratic
			}
		case algebra.Seq, algebra.Plus:
			if backward && !filter {
				g = min(g, monotone)
			}
		case algebra.Product, algebra.Inverse:
			if t.R == nil || !t.L.IsLabels() || !t.R.IsLabels() {
				g = min(g, stable)
			}
		case algebra.Domain, algebra.Rec, algebra.Var:
			g = min(g, monotone)
		default:
			g = erratic
		}
		all[i] = g
	}
	return all
}
