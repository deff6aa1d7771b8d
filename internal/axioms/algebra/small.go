package algebra

// The evaluation of expressions on a graph of at most eight events, where a relation is one word.
// An operator then costs less than to find out whether it is needed, so an expression becomes a
// plain list of instructions. Exhaustive searches ask about millions of such graphs.

import (
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
)

// A listing holds the instructions of some expressions, which must be evaluated in the order
// in which they were added: a part that they share is computed by the first.
type listing struct {
	roots  []root
	places map[*node]*bitrel.Small // of the value of each node
	basics basics
	doomed uint64 // the last epoch of StageRF in which an axiom was seen to fail whatever mo is
}

// A root is one expression of a [listing].
type root struct {
	value      *bitrel.Small
	stale      [StageMO + 1]code // what must be run again once each stage has changed
	labels, rf uint64            // the epochs of StageLabels and StageRF, when value was computed

	floor   *bitrel.Small // pairs that value has whatever mo is
	toFloor []instruction // what computes them, once value has been computed
	tried   uint64        // the last epoch of StageRF in which floor was tested
}

// code is the primitives to read, and then the operators to apply, each after those of its operands.
type code struct {
	leaves    []leaf
	operators []instruction
}

type leaf struct {
	base Base
	out  *bitrel.Small
}

type instruction struct {
	op        Op
	out, l, r *bitrel.Small
}

// newListing lists the nodes. It is nil if one of them needs a search or an iteration.
func newListing(nodes ...*node) *listing {
	s := &listing{places: map[*node]*bitrel.Small{}}
	for _, n := range nodes {
		var r root
		if !s.add(&r, n) {
			return nil
		}
		r.value, r.floor = s.places[n], s.addFloor(&r, n, map[*node]*bitrel.Small{})
		s.roots = append(s.roots, r)
	}
	return s
}

// add appends to r the instructions that n still needs, and reports whether there can be such.
func (s *listing) add(r *root, n *node) bool {
	if n == nil || s.places[n] != nil {
		return true
	}
	if n.op == Order || n.op == Var || n.op == Rec || !s.add(r, n.l) || !s.add(r, n.r) {
		return false
	}
	s.places[n] = new(bitrel.Small)
	for stage := range n.stage + 1 {
		if c := &r.stale[stage]; n.op == Leaf {
			c.leaves = append(c.leaves, leaf{n.base, s.places[n]})
		} else {
			c.operators = append(c.operators, instruction{n.op, s.places[n], s.places[n.l], s.places[n.r]})
		}
	}
	return true
}

// addFloor returns the place of some pairs that n has whatever mo is, and appends to r the instructions
// that find them. floors has the places so far, since n may use a part many times.
func (s *listing) addFloor(r *root, n *node, floors map[*node]*bitrel.Small) *bitrel.Small {
	if n.stage < StageMO {
		return s.places[n]
	}
	if floors[n] == nil {
		floors[n] = new(bitrel.Small) // of any other operator, it stays empty
		if n.op == Union || n.op == Inter || n.op == Diff && n.r.stage < StageMO {
			in := instruction{n.op, floors[n], s.addFloor(r, n.l, floors), s.addFloor(r, n.r, floors)}
			r.toFloor = append(r.toFloor, in)
		}
	}
	return floors[n]
}

// fits reports whether s, which may be nil, can evaluate the graph that ev has loaded.
func (s *listing) fits(ev *Evaluator) bool { return s != nil && len(ev.events) <= bitrel.SmallSize }

// eval returns the value of r on the graph that ev has loaded.
func (s *listing) eval(ev *Evaluator, r *root) bitrel.Small {
	c := &r.stale[StageMO]
	switch {
	case r.labels != ev.epoch[StageLabels]:
		s.basics.read(ev)
		c = &r.stale[StageLabels]
	case r.rf != ev.epoch[StageRF]:
		c = &r.stale[StageRF]
	}
	r.labels, r.rf = ev.epoch[StageLabels], ev.epoch[StageRF]
	for i := range c.leaves {
		*c.leaves[i].out = s.basics.primitive(ev, &c.leaves[i].base)
	}
	apply(c.operators)
	return *r.value
}

func apply(operators []instruction) {
	for i := range operators {
		switch in := &operators[i]; in.op {
		case Union:
			*in.out = *in.l | *in.r
		case Inter:
			*in.out = *in.l & *in.r
		case Diff:
			*in.out = *in.l &^ *in.r
		case Seq:
			*in.out = in.l.Seq(*in.r)
		case Product:
			*in.out = in.l.Product(*in.r)
		case Inverse:
			*in.out = in.l.Inverse()
		case Plus:
			*in.out = in.l.Plus()
		case Domain:
			*in.out = in.l.Domain()
		default:
			panic("algebra: a node has an operator that a listing lacks")
		}
	}
}

// listAxioms lists the axioms that [Checker.Consistent] asks first.
func (c *Checker) listAxioms() *listing {
	nodes := make([]*node, len(c.orderless))
	for k, i := range c.orderless {
		nodes[k] = c.roots[i]
	}
	return newListing(nodes...)
}

// orderlessHold reports whether the required axioms that use no Order hold.
func (c *Checker) orderlessHold() bool {
	if !c.listed {
		c.listing, c.listed = c.listAxioms(), true
	}
	if !c.listing.fits(&c.Evaluator) {
		return c.allHold(c.orderless)
	}
	if c.listing.doomed == c.epoch[StageRF] {
		return false
	}
	for k, i := range c.orderless {
		a, r := &c.model.axioms[i], &c.listing.roots[k]
		if a.passes(c.listing.eval(&c.Evaluator, r)) == a.Negated {
			c.listing.noteFailure(a, r)
			return false
		}
	}
	return true
}

// passes reports whether r passes the test of a, before any negation.
func (a *Axiom) passes(r bitrel.Small) bool {
	return r == 0 || a.Test == Acyclic && r.Acyclic() || a.Test == Irreflexive && r&bitrel.Diagonal == 0
}

// noteFailure finds out whether a, which has just failed with the value r, fails with every mo.
// It does if the floor of r fails its test, since any larger relation then fails it too.
// If a is negated, r has passed the test, and so does its floor.
func (s *listing) noteFailure(a *Axiom, r *root) {
	if r.tried == r.rf {
		return
	}
	r.tried = r.rf
	apply(r.toFloor)
	if !a.passes(*r.floor) {
		s.doomed = r.rf
	}
}

// An inspector evaluates one expression for [Expr.On].
type inspector struct {
	Evaluator
	listing *listing
}

// On returns the value of e on g.
func (e *Expr) On(g *graph.Graph) *bitrel.Rel {
	in, ok := e.evaluators.Get().(*inspector)
	if !ok {
		in = new(inspector)
		in.listing = newListing(in.compile(e))
	}
	defer e.evaluators.Put(in)
	in.Load(g)
	if in.listing.fits(&in.Evaluator) {
		return in.listing.eval(&in.Evaluator, &in.listing.roots[0]).Rel(len(g.Events))
	}
	r := new(bitrel.Rel)
	r.Copy(in.Eval(e))
	return r
}
