package algebra

// The search for the total orders that a model asks for, as in "there is a
// total order S on the SC events such that …".

import "slices"

// Choices says which choices of total orders [Checker.Orders] goes through.
type Choices uint8

// The choices.
const (
	SatisfyingChoices Choices = iota // those that pass the required axioms which use an order
	AllChoices                       // whether they pass or not
)

// Near the end of an order so few choices remain that a test costs more than it
// saves. These are the least numbers of unplaced members at which one is made.
const (
	minToTestContext = 5
	minToPrune       = 3
)

// collectOrders adds the Orders in e to c.orders.
func (c *Checker) collectOrders(e *Expr) {
	e.Contains(func(part *Expr) bool {
		if part.Op == Order {
			if n := c.compile(part); !slices.Contains(c.orders, n) {
				c.orders = append(c.orders, n)
			}
		}
		return false
	})
}

// Orders tries each choice of the model's orders until found returns true, and
// reports whether it did.
func (c *Checker) Orders(which Choices, found func() bool) bool {
	for _, order := range c.orders {
		order.buf.Reset(len(c.events))
	}
	c.forget(StageOrder)
	return c.choose(0, which, found)
}

// choose goes through the choices of order k and the later ones.
func (c *Checker) choose(k int, which Choices, found func() bool) bool {
	if k == len(c.orders) {
		if which == SatisfyingChoices && !(c.allHold(c.persistent) && c.allHold(c.final)) {
			return false
		}
		return found()
	}
	set := c.eval(c.orders[k].l)
	c.members[k] = c.members[k][:0]
	for e := range set.Pairs() {
		c.members[k] = append(c.members[k], e)
	}
	return c.extend(k, c.members[k], which, found)
}

// extend tries each of unplaced as the next member of order k, with an edge to
// all the others. Every order that it goes on to build has the edges so far, so
// it can turn back as soon as a persistent axiom fails.
func (c *Checker) extend(k int, unplaced []int, which Choices, found func() bool) bool {
	if len(unplaced) == 0 {
		return c.choose(k+1, which, found)
	}
	if len(unplaced) >= minToTestContext && c.ctx.Err() != nil {
		return false
	}
	order := c.orders[k]
	for i, e := range unplaced {
		required := c.eval(order.r) // the edges that the order must have
		mustPrecede := func(d int) bool { return required.Has(d, e) }
		if slices.ContainsFunc(unplaced, mustPrecede) {
			continue
		}
		unplaced[0], unplaced[i] = unplaced[i], unplaced[0]
		for _, later := range unplaced[1:] {
			order.buf.Add(e, later)
		}
		c.forget(StageOrder)

		pruned := which == SatisfyingChoices && len(unplaced) >= minToPrune && !c.allHold(c.persistent)
		if !pruned && c.extend(k, unplaced[1:], which, found) {
			return true
		}

		clear(order.buf.Row(e))
		c.forget(StageOrder)
		unplaced[0], unplaced[i] = unplaced[i], unplaced[0]
	}
	return false
}
