package cat

import (
	"github.com/lockstep-mm/lockstep/declarative/cat/internal/syntax"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// choose returns the order that a with names.
func (c *compiler) choose(s *scope, in *syntax.Instruction) *algebra.Expr {
	o, ok := c.eval(s, in.Expr).(orders)
	switch {
	case !ok:
		c.fail(in.Expr.Pos, `"with" is supported only from linearisations(…), generate_cos(…) or generate_orders(…)`)
	case c.isEmpty(o.set):
		return c.noPairs
	case o.perLocation && !c.tookMO && c.isCoherence(s, o):
		return c.coherence(in.Name, o)
	}
	within := c.allPairs
	if o.perLocation {
		within = c.primitive(algebra.SameLoc)
	}
	order := c.note(algebra.Linearisation(in.Name, o.set, c.inter(o.base, within)))
	c.orders = append(c.orders, order)
	c.limit(in.Pos, len(c.orders), maxOrders, "linearisations")
	return c.name(in.Name, c.inter(order, within))
}

// isCoherence reports whether o orders writes, with the initial ones first and
// the final ones last. The graph's mo then goes through all of its choices.
func (c *compiler) isCoherence(s *scope, o orders) bool {
	co0 := c.relation(c.site, c.lookup(s, c.site, "$co0"))
	return hasOperand(o.set, algebra.Inter, c.primitive(algebra.Writes)) && hasOperand(o.base, algebra.Union, bare(co0))
}

// hasOperand reports whether e is a chain of op with operand in it.
func hasOperand(e *algebra.Expr, op algebra.Op, operand *algebra.Expr) bool {
	seen := map[*algebra.Expr]bool{}
	var has func(*algebra.Expr) bool
	has = func(e *algebra.Expr) bool {
		if e = bare(e); seen[e] || e.Op != op {
			return e == operand
		}
		seen[e] = true
		return e == operand || has(e.L) || has(e.R)
	}
	return has(e)
}

func (c *compiler) coherence(name string, o orders) *algebra.Expr {
	c.tookMO = true
	mo, pairs := c.primitive(algebra.MO), c.product(o.set, o.set)
	if bare(o.set) != c.primitive(algebra.Writes) {
		mo = c.inter(mo, pairs)
	}
	if bare(o.base).Op == algebra.Union { // it is more than co0
		c.add(algebra.Axiom{Name: name, Expr: c.union(mo, c.inter(c.inter(o.base, c.primitive(algebra.SameLoc)), pairs))})
	}
	return c.name(name, mo)
}

// requireOrders keeps the demand that an order exists, even if no axiom uses it.
func (c *compiler) requireOrders() {
	used := c.noPairs
	for _, a := range c.axioms {
		used = algebra.Apply(algebra.Union, used, a.Expr)
	}
	for _, order := range c.orders {
		if !used.Contains(func(e *algebra.Expr) bool { return e == order }) {
			c.axioms = append(c.axioms, algebra.Axiom{Name: order.Name, Test: algebra.Irreflexive, Expr: order})
		}
	}
}
