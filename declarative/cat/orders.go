package cat

import (
	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// choice is an order that "with" has chosen, of which only the pairs within count.
type choice struct{ order, within *algebra.Expr }

// choose returns the order S of "with S from …". An order for each location is
// one order on the whole set, cut down to loc.
func (c *compiler) choose(s *scope, in *syntax.Instruction) *algebra.Expr {
	o, ok := c.eval(s, in.Expr).(orders)
	switch {
	case !ok:
		c.fail(in.Expr.Pos, `"with" is supported only from linearisations(…), generate_cos(…) or generate_orders(…)`)
	case c.isEmpty(o.set):
		return c.noPairs
	case o.perLocation && c.coherent == nil && c.isCoherence(o):
		return c.coherence(in.Name, o)
	}
	within := c.allPairs
	if o.perLocation {
		within = c.primitive(algebra.SameLoc)
	}
	order := c.record(algebra.Linearisation(in.Name, o.set, c.inter(o.base, within)))
	c.orders = append(c.orders, choice{order, within})
	c.limit(in.Pos, len(c.orders), maxOrders, "linearisations")
	return c.name(in.Name, c.inter(order, within))
}

// isCoherence reports whether o orders writes and contains co0, which puts the
// initial writes first and the final ones last. Such an order needs no search of
// its own, since the candidates already have every mo.
func (c *compiler) isCoherence(o orders) bool {
	co0 := c.library("$co0")
	onlyWrites := hasOperands(o.set, algebra.Inter, c.primitive(algebra.Writes))
	return onlyWrites && hasOperands(o.base, algebra.Union, co0)
}

// coherence returns the graph's mo as the choice from o. If o.base is more than
// co0, it adds the axiom that mo agrees with it.
func (c *compiler) coherence(name string, o orders) *algebra.Expr {
	c.coherent = o.set
	mo := c.primitive(algebra.MO)
	pairs := c.product(o.set, o.set)
	if bare(o.set) != c.primitive(algebra.Writes) {
		mo = c.inter(mo, pairs)
	}
	if bare(o.base) != bare(c.library("$co0")) {
		sameLoc := c.inter(o.base, c.primitive(algebra.SameLoc))
		required := c.inter(sameLoc, pairs)
		c.add(algebra.Axiom{Name: name, Test: algebra.Acyclic, Expr: c.union(mo, required)})
	}
	return c.name(name, mo)
}

// requireOrders adds an axiom about each order that no axiom uses. The axiom is
// true of any order, but without it nothing would demand that one exists.
func (c *compiler) requireOrders() {
	for _, o := range c.orders {
		if !c.reachesAxiom(o.order) {
			c.add(algebra.Axiom{Name: o.order.Name, Test: algebra.Irreflexive, Expr: o.order})
		}
	}
}
