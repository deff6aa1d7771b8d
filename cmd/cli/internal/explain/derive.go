package explain

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// proof says why an expression relates the event from to the event to. It is one
// primitive edge, or else left followed by right, either of which may be missing.
type proof struct {
	from, to    int
	cost        int    // of all its edges; 0 if it has none, as for a member of a set
	primitive   string // the relation, if it is one edge
	left, right *proof
	reversed    bool   // left is walked backwards
	name        string // the model's name for left
	also        *proof // the other side of an intersection
}

// The costs of edges. rf⁻¹; mo reads as one rb edge, so going back along rf is
// cheap. A relation like loc or W × R says little, and is a last resort.
const (
	edgeCost   = 16
	backRFCost = 1
	vagueCost  = 1 << 20
	maxCost    = 1 << 29
)

var vague = []algebra.Primitive{algebra.SameLoc, algebra.Internal, algebra.SameObject, algebra.SameValue}

// table holds a shortest proof of each pair in a relation over n events: that of
// (a, b) is at a*n+b, or nil if they are not related. A nil table is an empty relation.
type table []*proof

// deriver unfolds expressions on the graph that an evaluator has loaded: it is
// evaluation again, with shortest paths in place of truth values.
type deriver struct {
	*algebra.Evaluator
	n        int                     // the number of events
	closed   map[*algebra.Expr]table // the expressions derived so far that have no unknown
	open     map[*algebra.Expr]table // those that have one, which last until an unknown changes
	unknowns map[*algebra.Expr]table // the current values of recursive definitions
}

func newDeriver(ev *algebra.Evaluator) *deriver {
	type tables = map[*algebra.Expr]table
	return &deriver{Evaluator: ev, n: len(ev.Events()), closed: tables{}, open: tables{}, unknowns: tables{}}
}

// derive returns the proofs of e, which it works out only once.
func (d *deriver) derive(e *algebra.Expr) table {
	if e.Op == algebra.Var {
		return d.unknowns[e]
	}
	memo := d.closed
	if e.Open() {
		memo = d.open
	}
	t, ok := memo[e]
	if !ok && (e.Open() || !d.Eval(e).Empty()) {
		t = d.unfold(e)
	}
	memo[e] = t
	return t
}

// unfold makes the proofs of e from those of its operands.
func (d *deriver) unfold(e *algebra.Expr) table {
	switch e.Op {
	case algebra.Leaf, algebra.Order:
		return d.primitive(e)
	case algebra.Union:
		return d.union(d.derive(e.L), d.derive(e.R))
	case algebra.Inter:
		return d.inter(d.derive(e.L), d.derive(e.R))
	case algebra.Diff:
		return d.diff(e.L, e.R)
	case algebra.Seq:
		return d.seq(d.derive(e.L), d.derive(e.R))
	case algebra.Product:
		return d.product(d.derive(e.L), d.derive(e.R))
	case algebra.Inverse:
		return d.mapped(e.L, reverse)
	case algebra.Plus:
		return d.plus(d.derive(e.L))
	case algebra.Opt:
		return d.reflexive(d.derive(e.L))
	case algebra.Star:
		return d.reflexive(d.plus(d.derive(e.L)))
	case algebra.Domain:
		return d.mapped(e.L, func(p *proof) *proof { return &proof{from: p.from, to: p.from} })
	case algebra.Named:
		return d.mapped(e.L, func(p *proof) *proof { return named(e.Name, p) })
	case algebra.Rec:
		d.solve(e.Group)
		return d.mapped(e.Group.Vars[e.Index], func(p *proof) *proof { return named(e.Name, p) })
	}
	return d.derive(e.L) // [L]
}

// named records that p is an edge of the relation called name, unless p has no edges.
func named(name string, p *proof) *proof {
	if p.cost == 0 {
		return p
	}
	return &proof{from: p.from, to: p.to, cost: p.cost, left: p, name: name}
}

func reverse(p *proof) *proof {
	r := &proof{from: p.to, to: p.from, cost: p.cost, left: p, reversed: true}
	if p.primitive == "rf" {
		r.cost = backRFCost
	}
	return r
}

func (d *deriver) empty() table { return make(table, d.n*d.n) }

// offer puts p in t if it is shorter than what is there, and reports whether it did.
func (d *deriver) offer(t table, p *proof) bool {
	if p == nil {
		return false
	}
	i := p.from*d.n + p.to
	if t[i] != nil && t[i].cost <= p.cost {
		return false
	}
	t[i] = p
	return true
}

// primitive has a proof of one edge for each pair in e, or of none if e is a set.
func (d *deriver) primitive(e *algebra.Expr) table {
	name, cost := algebra.Formula(e), edgeCost
	switch {
	case e.IsSet:
		name, cost = "", 0
	case slices.Contains(vague, e.Base.Primitive):
		cost = vagueCost
	}
	t := d.empty()
	for a, b := range d.Eval(e).Pairs() {
		d.offer(t, &proof{from: a, to: b, cost: cost, primitive: name})
	}
	return t
}

// mapped applies f to each proof of e, and drops those for which f returns nil.
func (d *deriver) mapped(e *algebra.Expr, f func(*proof) *proof) table {
	t := d.empty()
	for _, p := range d.derive(e) {
		if p != nil {
			d.offer(t, f(p))
		}
	}
	return t
}

func (d *deriver) union(l, r table) table {
	t := d.empty()
	copy(t, l)
	for _, p := range r {
		d.offer(t, p)
	}
	return t
}

// diff keeps the proofs of l whose pairs are not in r.
func (d *deriver) diff(l, r *algebra.Expr) table {
	var has func(from, to int) bool
	if r.Open() { // the evaluator does not know the unknowns as they are here
		t := d.derive(r)
		has = func(from, to int) bool { return t != nil && t[from*d.n+to] != nil }
	} else {
		has = d.Eval(r).Has
	}
	return d.mapped(l, func(p *proof) *proof {
		if has(p.from, p.to) {
			return nil
		}
		return p
	})
}

// inter proves each pair by the side that says more: real edges before none, and
// none before vague ones. It keeps the other side too if that has real edges.
func (d *deriver) inter(l, r table) table {
	const noEdges = vagueCost - 1
	weight := func(p *proof) int {
		if p.cost == 0 {
			return noEdges
		}
		return p.cost
	}
	t := d.empty()
	for i := range min(len(l), len(r)) {
		p, q := l[i], r[i]
		if p == nil || q == nil {
			continue
		}
		if weight(q) < weight(p) {
			p, q = q, p
		}
		if weight(q) < noEdges {
			t[i] = &proof{from: p.from, to: p.to, cost: p.cost, left: p, also: q}
		} else {
			t[i] = p
		}
	}
	return t
}

// product relates each member of the set l to each of r. It takes a pair from an
// initial write to a thread's event as the po edge that it is, since a product
// is how a .cat file puts those writes first.
func (d *deriver) product(l, r table) table {
	t := d.empty()
	if l == nil || r == nil {
		return t
	}
	events := d.Events()
	for a := range d.n {
		for b := range d.n {
			if l[a*d.n+a] == nil || r[b*d.n+b] == nil {
				continue
			}
			if events[a].Thread == graph.Init && events[b].Thread != graph.Init {
				t[a*d.n+b] = &proof{from: a, to: b, cost: edgeCost, primitive: "po"}
			} else {
				t[a*d.n+b] = &proof{from: a, to: b, cost: vagueCost + 1, primitive: "×"}
			}
		}
	}
	return t
}

// through offers t each proof of l that ends at k, followed by each of r that starts there.
func (d *deriver) through(t, l, r table, k int) {
	for a := range d.n {
		p := l[a*d.n+k]
		if p == nil {
			continue
		}
		for b := range d.n {
			q, old := r[k*d.n+b], t[a*d.n+b]
			if q != nil && (old == nil || totalCost(p, q) < old.cost) {
				t[a*d.n+b] = &proof{from: a, to: b, cost: totalCost(p, q), left: p, right: q}
			}
		}
	}
}

// totalCost stops at maxCost, since a model can double the length of a path with each definition.
func totalCost(p, q *proof) int { return min(p.cost+q.cost, maxCost) }

func (d *deriver) seq(l, r table) table {
	t := d.empty()
	if l == nil || r == nil {
		return t
	}
	for k := range d.n {
		d.through(t, l, r, k)
	}
	return t
}

// plus is the transitive closure, by the algorithm of Floyd and Warshall.
func (d *deriver) plus(r table) table {
	t := d.union(r, nil)
	for k := range d.n {
		d.through(t, t, t, k)
	}
	return t
}

func (d *deriver) reflexive(r table) table {
	t := d.union(r, nil)
	for e := range d.n {
		d.offer(t, &proof{from: e, to: e})
	}
	return t
}

// solve derives a group of recursive definitions. It iterates from the empty
// relations until no proof is new or shorter.
func (d *deriver) solve(g *algebra.Group) {
	for _, v := range g.Vars {
		d.unknowns[v] = d.empty()
	}
	if g.Iterated {
		d.iterate(g)
		return
	}
	for changed := true; changed; {
		changed = false
		for i, v := range g.Vars {
			clear(d.open)
			for _, p := range d.derive(g.Bodies[i]) {
				if d.offer(d.unknowns[v], p) {
					changed = true
				}
			}
		}
	}
}

// iterate is solve for equations that are not monotone, as [algebra.Group] defines them.
func (d *deriver) iterate(g *algebra.Group) {
	rounds := len(g.Vars)*d.n*d.n + 2 // as many as the evaluator allows
	for grew := true; grew; rounds-- {
		if rounds == 0 {
			panic(&algebra.Endless{Name: g.Vars[0].Name})
		}
		grew = false
		for i, v := range g.Vars {
			clear(d.open)
			next := d.union(d.derive(g.Bodies[i]), nil)
			for k, p := range next {
				grew = grew || p != nil && d.unknowns[v][k] == nil
			}
			d.unknowns[v] = next
		}
	}
}

// counterexample returns a shortest proof that the relation e fails the test: of
// any pair for Empty, and else of a loop. Of equals it takes the one that starts first.
func (d *deriver) counterexample(test algebra.Test, e *algebra.Expr) *proof {
	t := d.derive(e)
	if test == algebra.Acyclic {
		t = d.plus(t)
	}
	var best *proof
	for _, p := range t {
		if p == nil || test != algebra.Empty && p.from != p.to {
			continue
		}
		if best == nil || p.cost < best.cost {
			best = p
		}
	}
	return best
}
