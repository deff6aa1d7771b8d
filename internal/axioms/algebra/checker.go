package algebra

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
	"github.com/lockstep-mm/lockstep/program"
)

// Checker tests one model's axioms on the graph that it has loaded. It is not
// safe for concurrent use.
type Checker struct {
	Evaluator
	model   *Model
	ctx     context.Context
	roots   []*node // of each axiom
	orders  []*node // each after those that it is defined by
	plain   []int   // the required axioms that use no Order
	early   []int   // those that an unfinished Order can already fail
	late    []int   // the other required ones
	judged  []int   // the axioms that are not required
	every   bool    // one of those uses an Order
	scratch bitrel.Rel
	left    [][]int // for each order, its members: those placed, then the others
}

// Checker returns a checker for m, to be given back with Release. The search
// for an Order gives up once ctx is done, so the caller must then look at ctx.
func (m *Model) Checker(ctx context.Context) *Checker {
	c, ok := m.checkers.Get().(*Checker)
	if !ok {
		c = newChecker(m)
	}
	c.ctx = ctx
	return c
}

// Release ends the use of c.
func (c *Checker) Release() { c.model.checkers.Put(c) }

func newChecker(m *Model) *Checker {
	c := &Checker{Evaluator: Evaluator{Split: m.split}, model: m}
	for i, a := range m.axioms {
		c.roots = append(c.roots, c.compile(a.Expr))
		ordered := a.Expr.Uses.Has(StageOrder)
		switch {
		case a.Role != Require:
			c.judged, c.every = append(c.judged, i), c.every || ordered
		case !ordered:
			c.plain = append(c.plain, i)
		case a.Persists(1 << StageOrder):
			c.early = append(c.early, i)
		default:
			c.late = append(c.late, i)
		}
		if ordered {
			a.Expr.Contains(func(e *Expr) bool {
				if e.Op == Order && !slices.Contains(c.orders, c.compile(e)) {
					c.orders = append(c.orders, c.compile(e))
				}
				return false
			})
		}
	}
	c.left = make([][]int, len(c.orders))
	return c
}

// Holds reports whether axiom i of the model holds, with the orders as they are.
func (c *Checker) Holds(i int) bool {
	a, r := &c.model.axioms[i], c.eval(c.roots[i])
	holds := r == &c.zero.Rel || a.Test == Acyclic && r.Acyclic(&c.scratch) || a.Test == Irreflexive && r.Irreflexive()
	return holds != a.Negated
}

func (c *Checker) all(axioms []int) bool {
	for _, i := range axioms {
		if !c.Holds(i) {
			return false
		}
	}
	return true
}

// Consistent reports whether some choice of the orders satisfies every required
// axiom. If so, the orders are left at that choice.
func (c *Checker) Consistent() bool {
	return c.all(c.plain) && (c.orders == nil || c.Orders(true, func() bool { return true }))
}

// Judge reports whether the graph is consistent. If it is, its races and flags go into r.
func (c *Checker) Judge(r *program.Result) bool {
	if !c.Consistent() {
		return false
	}
	c.Report(r)
	if c.every {
		c.Orders(true, func() bool { c.Report(r); return false })
	}
	return true
}

// Report puts the races and flags of a consistent graph into r.
func (c *Checker) Report(r *program.Result) {
	for _, i := range c.judged {
		switch a := &c.model.axioms[i]; {
		case c.Holds(i) != (a.Role == Flag):
		case a.Role == Flag:
			r.RecordFlag(a.Name)
		case a.Negated: // there is no pair to blame
			r.RecordRace(program.Race{})
		default:
			for a, b := range c.eval(c.roots[i]).Pairs() {
				r.RecordRace(program.Race{A: c.events[a].Step, B: c.events[b].Step})
			}
		}
	}
}

// Orders tries each choice of the model's orders until found returns true, and
// reports whether it did. With satisfying set, it offers only the choices that
// pass the required axioms which use an order.
func (c *Checker) Orders(satisfying bool, found func() bool) bool {
	for _, n := range c.orders {
		n.buf.Reset(len(c.events))
	}
	c.forget(StageOrder)
	return c.choose(0, satisfying, found)
}

// choose goes through the choices of order k and the later ones.
func (c *Checker) choose(k int, satisfying bool, found func() bool) bool {
	if k == len(c.orders) {
		return (!satisfying || c.all(c.early) && c.all(c.late)) && found()
	}
	c.left[k] = c.left[k][:0]
	for e := range c.eval(c.orders[k].l).Pairs() {
		c.left[k] = append(c.left[k], e)
	}
	return c.extend(k, c.left[k], satisfying, found)
}

// extend puts each possible member of left next in order k, before all the
// others. What is built so far is thus part of every order that may come of it.
func (c *Checker) extend(k int, left []int, satisfying bool, found func() bool) bool {
	if len(left) == 0 {
		return c.choose(k+1, satisfying, found)
	}
	if len(left) > 4 && c.ctx.Err() != nil {
		return false
	}
	n := c.orders[k]
	for i, e := range left {
		contains := c.eval(n.r)
		if slices.ContainsFunc(left, func(d int) bool { return contains.Has(d, e) }) {
			continue
		}
		left[0], left[i] = left[i], left[0]
		for _, later := range left[1:] {
			n.buf.Add(e, later)
		}
		c.forget(StageOrder)
		if (!satisfying || len(left) <= 2 || c.all(c.early)) && c.extend(k, left[1:], satisfying, found) {
			return true
		}
		clear(n.buf.Row(e))
		c.forget(StageOrder)
		left[0], left[i] = left[i], left[0]
	}
	return false
}
