package implied

// A prefix of a graph has, with each event, those before it in po ∪ rf. A model is
// prefix-closed if the prefixes of a consistent graph are consistent. That is so if
// no axiom is negated, and no prefix gives an axiom's term an edge that the graph does not.

import "github.com/lockstep-mm/lockstep/internal/axioms/algebra"

// inPrefix says how the value of a term in a prefix compares with that in the whole graph.
type inPrefix struct {
	within   bool // it has no other edges
	same     bool // and it has all that join two events of the prefix
	forward  bool // in the graph, an edge that ends in the prefix starts there
	backward bool // an edge that starts in the prefix ends there
	wildOnly bool // the term is empty in a graph with no wild read
}

// prefixClosed reports whether the model is, and whether it is on graphs with no wild read.
func (f *Facts) prefixClosed() (always, ifTame bool) {
	all := make([]inPrefix, len(f.all))
	for i, t := range f.all {
		l, r := operands(f, t, all)
		all[i] = operatorInPrefix(t, l, r)
		if t.Op == algebra.Order && !all[i].within {
			return false, false
		}
	}
	always, ifTame = true, true
	for _, a := range f.axioms {
		if term := all[a.term.ID]; a.Role == algebra.Require && (a.Negated || !term.within) {
			always = false
			ifTame = ifTame && term.wildOnly && !a.Negated
		}
	}
	return always, ifTame
}

// operands returns what is known of the operands of t, given by ID. Those of an Order
// are its set and the relation that it contains.
func operands[T any](f *Facts, t *Term, known []T) (l, r T) {
	right := t.R
	if t.Op == algebra.Order {
		right = f.of(t.opaque.R)
	}
	if t.L != nil {
		l = known[t.L.ID]
	}
	if right != nil {
		r = known[right.ID]
	}
	return l, r
}

// operatorInPrefix returns what holds of t, given what holds of its operands.
func operatorInPrefix(t *Term, l, r inPrefix) inPrefix {
	both := inPrefix{
		within: l.within && r.within, same: l.same && r.same,
		forward: l.forward && r.forward, backward: l.backward && r.backward,
	}
	switch t.Op {
	case algebra.Identity:
		return inPrefix{within: true, same: true, forward: true, backward: true}
	case algebra.Leaf:
		traits := leafTraits(t.Primitive)
		return inPrefix{
			within: true, same: true, forward: traits.hasAny(inID | inHB | inPORF), backward: traits.has(inID),
			wildOnly: t.Primitive == algebra.Wild,
		}
	case algebra.Union:
		both.wildOnly = l.wildOnly && r.wildOnly
		return both
	case algebra.Inter:
		both.forward, both.backward = l.forward || r.forward, l.backward || r.backward
		both.wildOnly = l.wildOnly || r.wildOnly
		return both
	case algebra.Diff:
		l.within, l.same = l.within && r.same, both.same
		return l
	case algebra.Seq:
		both.same = both.same && (l.backward || r.forward) // so the event in the middle is in the prefix
		both.wildOnly = l.wildOnly || r.wildOnly
		return both
	case algebra.Product:
		return inPrefix{within: both.within, same: both.same}
	case algebra.Inverse:
		l.forward, l.backward = l.backward, l.forward
		return l
	case algebra.Plus:
		l.same = l.same && (l.forward || l.backward)
		return l
	case algebra.Domain:
		return inPrefix{within: l.within, same: l.same && l.backward, forward: true, backward: true}
	case algebra.Order: // the prefix takes the graph's order, restricted
		return inPrefix{within: both.within, same: l.same && r.within}
	case algebra.Var:
		return inPrefix{within: true}
	case algebra.Rec:
		return inPrefix{within: l.within}
	}
	return inPrefix{}
}
