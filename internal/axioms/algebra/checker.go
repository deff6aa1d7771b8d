package algebra

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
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
	scratch bitrel.Rel

	// The axioms, by their indexes in the model.
	orderless  []int // the required ones that use no Order
	persistent []int // the required ones that a partly built Order can already fail
	final      []int // the other required ones, which need their Orders whole
	reported   []int // those that are not required: races and flags

	listing *listing // of orderless, for small graphs
	listed  bool     // listing has been made, or cannot be

	reportsUseOrder bool    // one of reported uses an Order
	orders          []*node // each after those that its definition uses
	members         [][]int // of each order: those that are placed, and then the others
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
	if m.err != nil {
		panic(m.err) // whoever can return an error has asked for it already
	}
	c := &Checker{Evaluator: Evaluator{Split: m.split}, model: m}
	for i, a := range m.axioms {
		c.roots = append(c.roots, c.compile(a.Expr))
		usesOrder := a.Expr.Uses.Has(StageOrder)
		switch {
		case a.Role != Require:
			c.reported = append(c.reported, i)
			c.reportsUseOrder = c.reportsUseOrder || usesOrder
		case !usesOrder:
			c.orderless = append(c.orderless, i)
		case a.Persists(only(StageOrder)):
			c.persistent = append(c.persistent, i)
		default:
			c.final = append(c.final, i)
		}
		if usesOrder {
			c.collectOrders(a.Expr)
		}
	}
	c.members = make([][]int, len(c.orders))
	return c
}

// Holds reports whether axiom i of the model holds, with the orders as they are.
func (c *Checker) Holds(i int) bool {
	a := &c.model.axioms[i]
	r := c.eval(c.roots[i])
	var passes bool
	switch {
	case r == &c.zero.Rel: // an empty relation passes every test
		passes = true
	case a.Test == Acyclic:
		passes = r.Acyclic(&c.scratch)
	case a.Test == Irreflexive:
		passes = r.Irreflexive()
	}
	return passes != a.Negated
}

func (c *Checker) allHold(axioms []int) bool {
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
	if !c.orderlessHold() {
		return false
	}
	return c.orders == nil || c.Orders(SatisfyingChoices, func() bool { return true })
}

// Report puts into r the races and flags of x, which is loaded and has just been found
// consistent. memory is its final memory. A run that does not finish raises no flag, since
// a flag may well be about what is still to come, such as an unlock.
func (c *Checker) Report(r *program.Result, x *graph.Execution, memory []program.Value) {
	if c.reported == nil || !r.Heeds(x.Status, x.Stores, memory) {
		return
	}
	report := func() bool {
		for _, i := range c.reported {
			switch a := &c.model.axioms[i]; {
			case a.Role != Flag && !c.Holds(i):
				c.recordRaces(i, r)
			case a.Role == Flag && x.Status == program.Done && !slices.Contains(r.Flags, a.Name) && c.Holds(i):
				r.RecordFlag(a.Name)
			}
		}
		return false
	}
	if c.reportsUseOrder {
		c.Orders(SatisfyingChoices, report)
	} else {
		report()
	}
}

// recordRaces records the pairs that make axiom i fail.
func (c *Checker) recordRaces(i int, r *program.Result) {
	axiom := &c.model.axioms[i]
	if axiom.Negated { // there is no pair to blame
		r.RecordRace(program.Race{})
		return
	}
	pairs := c.eval(c.roots[i])
	var closure bitrel.Rel
	if axiom.Test == Acyclic {
		closure.Plus(pairs)
	}
	for a, b := range pairs.Pairs() {
		harmless := axiom.Test == Irreflexive && a != b || axiom.Test == Acyclic && !closure.Has(b, a)
		if !harmless {
			r.RecordRace(program.Race{A: c.events[a].Step, B: c.events[b].Step})
		}
	}
}
