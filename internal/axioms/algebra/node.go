package algebra

// node is an expression as one [Evaluator] holds it, with its last value.
type node struct {
	shape
	stage        Stage  // the last stage that it uses
	decided      Stage  // the last that value rests on: with no update in the graph, rf; [U] is empty whatever rf is
	epoch        uint64 // of the stage decided, when value was computed; value is stale if they differ
	value        *value // &buf, an operand's value, or the evaluator's zero if empty
	buf          value
	operands     [2]uint64 // the stamps of the values that buf was computed from
	vars, bodies []*node   // of a Rec
}

// shape is what makes two nodes the same.
type shape struct {
	op   Op
	l, r *node
	base Base
	self *Expr // of an Order, a Var or a Rec, which equal only themselves
}

var allEvents = NewLeaf(Base{Primitive: Events})

// compile returns the node of e, which equal expressions share. It drops names,
// and rewrites [s] to s, r? to r ∪ E, and r* to r⁺ ∪ E, since a set is kept as
// the identity relation on it.
func (ev *Evaluator) compile(e *Expr) *node {
	if e == nil {
		return nil
	}
	if n, ok := ev.nodes[e]; ok {
		return n
	}
	if ev.nodes == nil {
		ev.nodes = map[*Expr]*node{}
		ev.shapes = map[shape]*node{}
	}
	s := shape{op: e.Op, l: ev.compile(e.L), r: ev.compile(e.R), base: e.Base}
	switch e.Op {
	case Named, Identity:
		ev.nodes[e] = s.l
		return s.l
	case Opt:
		s = shape{op: Union, l: s.l, r: ev.compile(allEvents)}
	case Star:
		s = shape{op: Union, l: ev.compile(Apply(Plus, e.L, nil)), r: ev.compile(allEvents)}
	case Order, Var, Rec:
		s.self = e
	}
	n := ev.shapes[s]
	if n == nil {
		n = &node{shape: s, stage: e.Uses.last(), decided: e.Uses.last()}
		ev.shapes[s] = n
	}
	ev.nodes[e] = n
	if e.Op == Rec {
		for i, v := range e.Group.Vars {
			n.vars = append(n.vars, ev.compile(v))
			n.bodies = append(n.bodies, ev.compile(e.Group.Bodies[i]))
		}
	}
	return n
}
