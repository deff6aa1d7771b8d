package cycles

// The axiom of a large model closes a union of dozens of steps. A walk that draws each from them
// all seldom makes a cycle, and still more seldom one without a shortcut. A ring fixes the shape
// first: a few threads, each with steps inside it, and a step from each to the next.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// A ring is a union, as its operands that stay in one thread and the others.
type ring struct{ inside, onward *term }

// ringOf returns nil unless t is a union that has operands of both sorts.
func ringOf(t *term) *ring {
	if t.form != union {
		return nil
	}
	staysInside := func(operand *term) bool { return (operand.ends.first|operand.ends.last)&across == 0 }
	inside, onward := t.without(func(operand *term) bool { return !staysInside(operand) }), t.without(staysInside)
	if inside == nil || onward == nil {
		return nil
	}
	return &ring{inside, onward}
}

// without returns the union t less some operands, or nil if that leaves none.
func (t *term) without(unwanted func(*term) bool) *term {
	u := &term{form: union, operands: slices.DeleteFunc(slices.Clone(t.operands), unwanted)}
	if len(u.operands) == 0 {
		return nil
	}
	u.forward, u.cost, u.ends = u.labelPairs(), u.leastCost(), u.strides()
	u.backward = u.forward.inverse()
	return u
}

// overFullFence returns the step that is likeliest to order two accesses, and to do nothing else.
func (g *grammar) overFullFence() *term {
	full := g.where(func(l label) bool { return l == label{kind: program.Fence, mode: program.SC} })
	po := g.leaf(algebra.Base{Primitive: algebra.PO})
	return g.sequence(g.sequence(po, g.local(identity(full))), po)
}

// The weight of each number of things in a ring.
var (
	neighbours   = []int{0: 5, 1: 4, 2: 1} // steps on one side of the place, in its thread
	otherThreads = []int{1: 8, 2: 1}
	onwardSteps  = []int{1: 8, 2: 1}
)

// cycle makes t⁺ relate a to itself, by way of path.
func (d *derivation) cycle(t *term, a int, path route) bool {
	ring := d.rings[t]
	if ring == nil || oneIn(d.r, 4) {
		return d.walk(t, a, a, path, cycleLengths)
	}
	d.thrift = max(d.thrift, 2)
	var buf [16]*term
	steps := append(buf[:0], t)
	add := func(step *term, n int) {
		for range n {
			steps = append(steps, step)
		}
	}
	add(ring.inside, byWeight(d.r, neighbours))
	for range byWeight(d.r, otherThreads) {
		add(ring.onward, byWeight(d.r, onwardSteps))
		if d.fenced.isEmpty() || oneIn(d.r, 4) {
			add(ring.inside, 1)
		} else {
			add(d.fenced, 1)
		}
	}
	add(ring.onward, byWeight(d.r, onwardSteps))
	add(ring.inside, byWeight(d.r, neighbours))
	return d.chain(steps, a, a, append(route{{operand: 0}}, path...))
}
