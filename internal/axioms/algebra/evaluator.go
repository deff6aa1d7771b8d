package algebra

import (
	"math/bits"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
	"github.com/lockstep-mm/lockstep/program"
)

// Evaluator works out expressions on one graph at a time. It shares equal
// parts, skips what an empty operand makes needless, keeps each value until
// its operands change, and allocates nothing once it has grown to the graph.
type Evaluator struct {
	// Split, if set, says for which architectures an update is an exclusive pair.
	Split func(program.Arch) bool

	structure
	halves  structure // the buffers of split graphs
	version struct{ Labels, RF uint64 }
	epoch   [stageCount]uint64
	zero    value
	spare   bitrel.Rel
	clock   uint64 // the last stamp given out
	nodes   map[*Expr]*node
	shapes  map[shape]*node
}

// shape is what makes two nodes the same.
type shape struct {
	op   Op
	l, r *node
	base Base
	own  *Expr // of an Order, a Var or a Rec, which equal only themselves
}

type node struct {
	shape
	stage        Stage
	epoch        uint64
	value        *value // &buf, an operand's value, or the evaluator's zero if empty
	buf          value
	operands     [2]uint64 // the stamps of the values that buf was computed from
	vars, bodies []*node   // of a Rec
}

// value is a relation, with a stamp that changes whenever it does.
type value struct {
	bitrel.Rel
	stamp uint64
	empty bool
}

// Load turns to g, which must not change while it is in use, unless Reload follows.
func (ev *Evaluator) Load(g *graph.Graph) {
	switch v := g.Version; {
	case v.Labels == 0 || v.Labels != ev.version.Labels:
		ev.Reload(g, StageLabels)
	case v.RF == 0 || v.RF != ev.version.RF:
		ev.Reload(g, StageRF)
	default:
		ev.Reload(g, StageMO)
	}
}

// Reload turns to g, which differs from the last graph only from stage on.
func (ev *Evaluator) Reload(g *graph.Graph, stage Stage) {
	ev.version, ev.structure = g.Version, structure{events: g.Events}
	if ev.Split != nil && ev.Split(g.Program.Arch) {
		ev.halves.split(g)
		ev.structure = ev.halves
	}
	ev.arch = g.Program.Arch
	if ev.zero.N != len(ev.events) {
		ev.zero.Reset(len(ev.events))
	}
	ev.forget(stage)
}

// Events are the events that values range over: the graph's own, unless its
// updates are split.
func (ev *Evaluator) Events() []graph.Event { return ev.events }

// Origin is the event of the graph that Events()[e] is, or is half of.
func (ev *Evaluator) Origin(e int) int {
	if ev.origin == nil {
		return e
	}
	return ev.origin[e]
}

// Eval returns the value of e. It is good until the next Load, and is not to be changed.
func (ev *Evaluator) Eval(e *Expr) *bitrel.Rel { return ev.eval(ev.compile(e)) }

// On returns the value of e on g.
func (e *Expr) On(g *graph.Graph) *bitrel.Rel {
	ev, ok := e.evaluators.Get().(*Evaluator)
	if !ok {
		ev = new(Evaluator)
	}
	defer e.evaluators.Put(ev)
	ev.Load(g)
	r := new(bitrel.Rel)
	r.Copy(ev.Eval(e))
	return r
}

func (ev *Evaluator) forget(from Stage) {
	for s := from; s < stageCount; s++ {
		ev.epoch[s]++
	}
}

var everything = NewLeaf(Base{Primitive: Events})

func (ev *Evaluator) compile(e *Expr) *node {
	if n := ev.nodes[e]; n != nil || e == nil {
		return n
	}
	if ev.nodes == nil {
		ev.nodes, ev.shapes = map[*Expr]*node{}, map[shape]*node{}
	}
	s := shape{op: e.Op, l: ev.compile(e.L), r: ev.compile(e.R), base: e.Base}
	switch e.Op {
	case Named, Identity:
		ev.nodes[e] = s.l
		return s.l
	case Opt:
		s.op, s.r = Union, ev.compile(everything)
	case Star:
		s.op, s.l, s.r = Union, ev.compile(Apply(Plus, e.L, nil)), ev.compile(everything)
	case Order, Var, Rec:
		s.own = e
	}
	n := ev.shapes[s]
	if n == nil {
		n = &node{shape: s, stage: Stage(max(1, bits.Len8(uint8(e.Uses))) - 1)}
		ev.shapes[s] = n
	}
	ev.nodes[e] = n
	for i := 0; e.Op == Rec && i < len(e.Group.Vars); i++ {
		n.vars = append(n.vars, ev.compile(e.Group.Vars[i]))
		n.bodies = append(n.bodies, ev.compile(e.Group.Bodies[i]))
	}
	return n
}

func (ev *Evaluator) eval(n *node) *bitrel.Rel { return &ev.valueOf(n).Rel }

func (ev *Evaluator) valueOf(n *node) *value {
	if n.epoch != ev.epoch[n.stage] {
		ev.update(n)
	}
	return n.value
}

func (ev *Evaluator) update(n *node) {
	switch n.value = &n.buf; n.op {
	case Leaf:
		if ev.fill(n.base, &ev.spare); n.buf.stamp == 0 || !ev.spare.Equal(&n.buf.Rel) {
			n.buf.Rel, ev.spare = ev.spare, n.buf.Rel
			ev.touch(n)
		}
	case Order, Var: // set from outside
		if ev.touch(n); n.buf.N != ev.zero.N {
			n.value = &ev.zero
		}
	case Rec:
		ev.solve(n)
		ev.touch(n)
	case Union, Diff:
		n.value = ev.additive(n)
	default:
		n.value = ev.strict(n)
	}
	if n.epoch = ev.epoch[n.stage]; n.value.empty {
		n.value = &ev.zero
	}
}

// touch notes that n's buffer has changed.
func (ev *Evaluator) touch(n *node) {
	ev.clock++
	n.buf.stamp, n.buf.empty = ev.clock, n.buf.Empty()
}

func (ev *Evaluator) additive(n *node) *value {
	l := ev.valueOf(n.l)
	if l == &ev.zero && n.op == Diff {
		return l
	}
	switch r := ev.valueOf(n.r); {
	case r == &ev.zero:
		return l
	case l == &ev.zero:
		return r
	default:
		return ev.apply(n, l, r)
	}
}

// strict computes the operators that give nothing if an operand is empty.
func (ev *Evaluator) strict(n *node) *value {
	zero := &ev.zero
	switch {
	case n.r != nil && n.r.stage < n.l.stage && ev.valueOf(n.r) == zero, ev.valueOf(n.l) == zero, n.r != nil && ev.valueOf(n.r) == zero:
		return zero
	case n.r == nil:
		return ev.apply(n, n.l.value, zero)
	}
	return ev.apply(n, n.l.value, n.r.value)
}

// apply computes n from its operands, unless they are those of last time.
func (ev *Evaluator) apply(n *node, left, right *value) *value {
	operands := [2]uint64{left.stamp, right.stamp}
	if operands == n.operands {
		return &n.buf
	}
	switch l, r := &left.Rel, &right.Rel; n.op {
	case Union:
		n.buf.Union(l, r)
	case Diff:
		n.buf.Diff(l, r)
	case Inter:
		n.buf.Inter(l, r)
	case Seq:
		n.buf.Seq(l, r)
	case Product:
		n.buf.Product(l, r)
	case Inverse:
		n.buf.Inverse(l)
	case Plus:
		n.buf.Plus(l)
	case Domain:
		n.buf.Domain(l)
	}
	n.operands = operands
	ev.touch(n)
	return &n.buf
}

// solve iterates from the empty relations until nothing grows.
func (ev *Evaluator) solve(n *node) {
	for _, v := range n.vars {
		v.buf.Reset(ev.zero.N)
	}
	ev.forget(stageVar)
	for grew := true; grew; {
		grew = false
		for i, v := range n.vars {
			if n.buf.Union(&v.buf.Rel, ev.eval(n.bodies[i])); !n.buf.Equal(&v.buf.Rel) {
				v.buf.Copy(&n.buf.Rel)
				ev.forget(stageVar)
				grew = true
			}
		}
	}
	n.buf.Copy(&n.vars[n.own.Index].buf.Rel)
}
