package cat

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// forbidOwnWrite rules out an update that reads its own write, since herd7 has
// no such candidate. It adds no axiom if the model plainly has one that does so.
func (c *compiler) forbidOwnWrite() {
	rf, amo := c.primitive(algebra.RF), c.library("amo")
	forbidsLoopOfRF := func(a algebra.Axiom) bool {
		return a.Role == algebra.Require && !a.Negated && hasOperands(a.Expr, algebra.Union, rf)
	}
	switch {
	case c.isEmpty(amo) && slices.ContainsFunc(c.axioms, forbidsLoopOfRF): // an update is one event
	case c.kernel && c.forbidsCycles(c.union(c.library("po-loc"), rf)): // po relates its two events
	default:
		ownWrite := c.union(rf, c.seq(rf, amo))
		c.axioms = append(c.axioms, algebra.Axiom{Name: "no-own-write", Test: algebra.Irreflexive, Expr: ownWrite})
	}
}

// forbidsCycles reports whether an axiom plainly says that the union r is acyclic.
func (c *compiler) forbidsCycles(r *algebra.Expr) bool {
	return slices.ContainsFunc(c.axioms, func(a algebra.Axiom) bool {
		return a.Role == algebra.Require && a.Test == algebra.Acyclic && !a.Negated &&
			hasOperands(c.facts[a.Expr].unnamed, algebra.Union, c.facts[r].unnamed)
	})
}
