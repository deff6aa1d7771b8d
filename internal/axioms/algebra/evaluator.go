package algebra

import (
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

	structure                                // the loaded graph
	splitBuffers structure                   // reused by each graph whose updates are split
	version      struct{ Labels, RF uint64 } // of the loaded graph

	nodes  map[*Expr]*node
	shapes map[shape]*node

	epoch     [stageCount]uint64 // for each stage, a count of the changes to it or to an earlier one
	lastStamp uint64
	zero      value      // the one empty value, so that a test for emptiness compares pointers
	spare     bitrel.Rel // where a primitive is filled in, to be compared with its last value
}

// value is a relation, with a stamp that changes whenever it does.
type value struct {
	bitrel.Rel
	stamp uint64
	empty bool
}

// Load makes g the graph that expressions are evaluated on. If g is then edited,
// [Evaluator.Reload] must follow.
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

// Reload is Load for a graph that agrees with the last one in all the stages
// before stage.
func (ev *Evaluator) Reload(g *graph.Graph, stage Stage) {
	ev.version = g.Version
	ev.events, ev.origin = g.Events, nil
	if ev.Split != nil && ev.Split(g.Program.Arch) {
		ev.splitBuffers.split(g)
		ev.structure = ev.splitBuffers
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

// forget makes stale every value that uses stage from, or a later one.
func (ev *Evaluator) forget(from Stage) {
	for s := from; s < stageCount; s++ {
		ev.epoch[s]++
	}
}

func (ev *Evaluator) eval(n *node) *bitrel.Rel { return &ev.valueOf(n).Rel }

// valueOf returns the value of n, which is &ev.zero if it is empty.
func (ev *Evaluator) valueOf(n *node) *value {
	if n.epoch != ev.epoch[n.decided] {
		ev.update(n)
	}
	return n.value
}

// update brings a stale n up to date.
func (ev *Evaluator) update(n *node) {
	n.value = &n.buf
	switch n.op {
	case Leaf:
		ev.fill(n.base, &ev.spare)
		if n.buf.stamp == 0 || !ev.spare.Equal(&n.buf.Rel) {
			n.buf.Rel, ev.spare = ev.spare, n.buf.Rel
			ev.touch(n)
		}
	case Order, Var:
		// The buffer is written by the search for an order, or by solve. Until
		// then it may be of another graph's size, and counts as empty.
		ev.touch(n)
		if n.buf.N != ev.zero.N {
			n.value = &ev.zero
		}
	case Rec:
		ev.solve(n)
		ev.touch(n)
	case Union, Diff:
		n.value = ev.unionOrDiff(n)
	default:
		n.value = ev.strict(n)
	}
	n.epoch = ev.epoch[n.decided]
	if n.value.empty {
		n.value = &ev.zero
	}
}

// touch notes that n's buffer has changed.
func (ev *Evaluator) touch(n *node) {
	ev.lastStamp++
	n.buf.stamp = ev.lastStamp
	n.buf.empty = n.buf.Empty()
}

// unionOrDiff computes l ∪ r or l \ r. If an operand is empty, the result is one
// of the operands, and is not copied.
func (ev *Evaluator) unionOrDiff(n *node) *value {
	l := ev.valueOf(n.l)
	if l == &ev.zero && n.op == Diff {
		n.decided = n.l.decided
		return l
	}
	r := ev.valueOf(n.r)
	n.decided = max(n.l.decided, n.r.decided)
	switch {
	case r == &ev.zero:
		return l
	case l == &ev.zero:
		return r
	}
	return ev.apply(n, l, r)
}

// strict computes the operators that give nothing if an operand is empty.
func (ev *Evaluator) strict(n *node) *value {
	zero := &ev.zero
	if n.r == nil {
		l := ev.valueOf(n.l)
		n.decided = n.l.decided
		if l == zero {
			return zero
		}
		return ev.apply(n, l, zero)
	}
	// The operand of the earlier stage goes first, since it is less often stale.
	first, second := n.l, n.r
	if second.decided < first.decided {
		first, second = second, first
	}
	for _, operand := range [...]*node{first, second} {
		if ev.valueOf(operand) == zero {
			n.decided = operand.decided
			return zero
		}
	}
	n.decided = max(first.decided, second.decided)
	return ev.apply(n, n.l.value, n.r.value)
}

// apply computes n from its operands, unless they are those of last time.
func (ev *Evaluator) apply(n *node, left, right *value) *value {
	operands := [2]uint64{left.stamp, right.stamp}
	if operands == n.operands {
		return &n.buf
	}
	l, r := &left.Rel, &right.Rel
	switch n.op {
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

// solve computes a Rec: it iterates the equations from the empty relations until
// nothing grows. If they go round in circles, it panics with an [*Endless].
func (ev *Evaluator) solve(n *node) {
	for _, v := range n.vars {
		v.buf.Reset(ev.zero.N)
	}
	ev.forget(stageVar)
	iterated := n.self.Group.Iterated
	rounds := len(n.vars)*ev.zero.N*ev.zero.N + 2 // more than growing alone could take
	for grew := true; grew; rounds-- {
		if rounds == 0 {
			panic(&Endless{n.self.Name})
		}
		grew = false
		for i, v := range n.vars {
			next := ev.eval(n.bodies[i])
			n.buf.Union(&v.buf.Rel, next)
			grew = grew || !n.buf.Equal(&v.buf.Rel)
			if !iterated {
				next = &n.buf.Rel
			}
			if !next.Equal(&v.buf.Rel) {
				v.buf.Copy(next)
				ev.forget(stageVar)
			}
		}
	}
	n.buf.Copy(&n.vars[n.self.Index].buf.Rel)
}

// Endless reports equations that are not monotone, and on some graph never settle.
type Endless struct{ Name string }

func (e *Endless) Error() string {
	return "let rec " + e.Name + " is not monotone, and never settles on an execution of this program"
}

// CatchEndless is deferred, and turns a panic with an [*Endless] into *err.
func CatchEndless(err *error) {
	switch r := recover().(type) {
	case nil:
	case *Endless:
		*err = r
	default:
		panic(r)
	}
}
