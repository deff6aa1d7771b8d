package cat

// Lockstep counts the consistent choices of rf and co. herd7 counts the choices that the model makes.

import (
	"cmp"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// orderCounts is for a linearisation that has two events to put in either order.
func (c *compiler) orderCounts() caution {
	if c.orders == nil {
		return nil
	}
	var free []*algebra.Expr
	for _, o := range c.orders {
		fixed := c.unary(algebra.Star, o.order.R)
		pairs := c.inter(c.product(o.order.L, o.order.L), o.within)
		free = append(free, c.diff(pairs, c.union(fixed, c.unary(algebra.Inverse, fixed))))
	}
	evaluators := evaluatorsOf(c.view)
	return func(p *program.Program) string {
		ev := evaluators.load(sketch(p, sketchForm{readsInitial: true}))
		defer evaluators.release(ev)
		if settles(func() bool {
			return slices.ContainsFunc(free, func(e *algebra.Expr) bool { return !ev.Eval(e).Empty() })
		}) {
			return "herd7 counts an execution once for each linearisation, so its counts may be larger"
		}
		return ""
	}
}

// coherenceCounts is for the writes whose order the model does not choose. A model that uses co
// without choosing it is one that herd7 refuses.
func (c *compiler) coherenceCounts() caution {
	all, finals := c.primitive(algebra.Writes), c.reachesAxiom(c.library("FW"))
	if bare(c.coherent) == all || c.coherent == nil && c.reachesAxiom(c.library("co")) && !finals {
		return nil
	}
	writes := c.diff(all, c.primitive(algebra.Initial))
	ordered := c.inter(writes, cmp.Or(c.coherent, c.noEvents))
	most := 1
	if finals { // FW takes care of the last write, which leaves one order of two
		most = 2
	}
	evaluators := evaluatorsOf(c.view)
	return func(p *program.Program) string {
		ev := evaluators.load(sketch(p, sketchForm{}))
		defer evaluators.release(ev)
		count := func(set *algebra.Expr) []int {
			byLocation := make([]int, len(p.Locations))
			for e := range ev.Eval(set).Pairs() {
				byLocation[ev.Events()[e].Loc]++
			}
			return byLocation
		}
		if settles(func() bool {
			chosen := count(ordered)
			for x, n := range count(writes) {
				if n > chosen[x] && (chosen[x] > 0 || n > most) {
					return true
				}
			}
			return false
		}) {
			return "herd7 does not count the orders of writes that are outside co, so its counts may be smaller"
		}
		return ""
	}
}
