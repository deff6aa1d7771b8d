package implied

import "github.com/lockstep-mm/lockstep/internal/axioms/algebra"

// growth says how the value of a term changes when a graph gains an event that
// has no successor in po ∪ rf. Each kind is a case of the one before.
type growth uint8

const (
	arbitrary growth = iota
	monotone         // it loses no edge
	stable           // it changes only at the new event
	columnar         // and the new event's predecessors follow from those of earlier events
)

// growths returns the growth of each term, by ID.
func growths(terms []*Term) []growth {
	traits := guarantee{}.traits(terms)
	all := make([]growth, len(terms))
	for i, t := range terms {
		all[i] = operatorGrowth(t, all, traits)
		if t.L != nil {
			all[i] = min(all[i], all[t.L.ID])
		}
		if t.R != nil {
			all[i] = min(all[i], all[t.R.ID])
		}
	}
	return all
}

// operatorGrowth is the best growth that the operator of t allows. The slices
// are by ID, and cover its operands.
func operatorGrowth(t *Term, growths []growth, traits []traits) growth {
	switch t.Op {
	case algebra.Identity, algebra.Union, algebra.Inter:
		return columnar
	case algebra.Leaf:
		switch t.Primitive {
		case algebra.PO, algebra.RF, algebra.SameLoc, algebra.Internal:
			return columnar
		}
		return stable
	case algebra.Diff:
		if growths[t.R.ID] < stable {
			return arbitrary
		}
		return columnar
	case algebra.Seq, algebra.Plus:
		// If an operand may lead out of the new event, a path through it may join two old ones.
		forward := func(u *Term) bool { return u == nil || traits[u.ID].has(inPORFOpt) }
		hasFilter := t.L.IsLabels() || t.R != nil && t.R.IsLabels()
		if hasFilter || forward(t.L) && forward(t.R) {
			return columnar
		}
		return monotone
	case algebra.Product:
		if t.L.IsLabels() && t.R.IsLabels() {
			return columnar
		}
		return stable
	case algebra.Inverse:
		return stable
	case algebra.Domain, algebra.Rec, algebra.Var:
		return monotone
	}
	return arbitrary
}
