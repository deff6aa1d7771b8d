package explain

import (
	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// proof says why an expression relates from to to. It is one primitive edge, or
// else left followed by right, either of which may be missing.
type proof struct {
	from, to    int
	cost        int
	primitive   string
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
)

// table holds a shortest proof of each pair in a relation. It is nil if there is none.
type table []*proof

// deriver unfolds expressions on the graph that an evaluator has loaded: it is
// evaluation again, with shortest paths in place of truth values.
type deriver struct {
	*algebra.Evaluator
	n            int
	closed, open map[*algebra.Expr]table
	unknowns     map[*algebra.Expr]table
}

func newDeriver(ev *algebra.Evaluator) *deriver {
	type tables = map[*algebra.Expr]table
	return &deriver{Evaluator: ev, n: len(ev.Events()), closed: tables{}, open: tables{}, unknowns: tables{}}
}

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

func (d *deriver) unfold(e *algebra.Expr) table {
	switch e.Op {
	case algebra.Leaf, algebra.Order:
		return d.primitive(e)
	case algebra.Union:
		return d.union(d.derive(e.L), d.derive(e.R))
	case algebra.Inter:
		return d.inter(d.derive(e.L), d.derive(e.R))
	case algebra.Diff:
		without := d.Eval(e.R)
		return d.mapped(e.L, func(p *proof) *proof {
			if without.Has(p.from, p.to) {
				return nil
			}
			return p
		})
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
	old := &t[p.from*d.n+p.to]
	if *old != nil && (*old).cost <= p.cost {
		return false
	}
	*old = p
	return true
}

func (d *deriver) primitive(e *algebra.Expr) table {
	t, name, cost := d.empty(), formula(e), edgeCost
	switch base := e.Base.Primitive; {
	case e.IsSet:
		name, cost = "", 0
	case base == algebra.SameLoc, base == algebra.Internal:
		cost = vagueCost
	}
	for a, b := range d.Eval(e).Pairs() {
		d.offer(t, &proof{from: a, to: b, cost: cost, primitive: name})
	}
	return t
}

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

// inter follows the side that says more: real edges before none, and none before vague ones.
func (d *deriver) inter(l, r table) table {
	t := d.empty()
	weight := func(p *proof) int {
		if p.cost == 0 {
			return vagueCost - 1
		}
		return p.cost
	}
	for i := range min(len(l), len(r)) {
		p, q := l[i], r[i]
		if p == nil || q == nil {
			continue
		}
		if weight(q) < weight(p) {
			p, q = q, p
		}
		if t[i] = p; weight(q) < vagueCost-1 {
			t[i] = &proof{from: p.from, to: p.to, cost: p.cost, left: p, also: q}
		}
	}
	return t
}

// product takes a pair from an initial write as the po edge that it is, since
// that is how a .cat file puts those writes first.
func (d *deriver) product(l, r table) table {
	t, events := d.empty(), d.Events()
	for i := 0; l != nil && r != nil && i < len(t); i++ {
		if a, b := i/d.n, i%d.n; l[a*d.n+a] != nil && r[b*d.n+b] != nil {
			t[i] = &proof{from: a, to: b, cost: vagueCost + 1, primitive: "×"}
			if events[a].Thread == graph.Init && events[b].Thread != graph.Init {
				t[i].cost, t[i].primitive = edgeCost, "po"
			}
		}
	}
	return t
}

// through offers t each proof of l that ends at k, followed by each of r that starts there.
func (d *deriver) through(t, l, r table, k int) {
	for a := range d.n {
		p := l[a*d.n+k]
		for b := 0; p != nil && b < d.n; b++ {
			if q, old := r[k*d.n+b], t[a*d.n+b]; q != nil && (old == nil || sum(p, q) < old.cost) {
				t[a*d.n+b] = &proof{from: a, to: b, cost: sum(p, q), left: p, right: q}
			}
		}
	}
}

// sum saturates, since a model can double the length of a path with each definition.
func sum(p, q *proof) int { return min(p.cost+q.cost, 1<<29) }

func (d *deriver) seq(l, r table) table {
	t := d.empty()
	for k := 0; l != nil && r != nil && k < d.n; k++ {
		d.through(t, l, r, k)
	}
	return t
}

// plus is the algorithm of Floyd and Warshall.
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

// solve iterates from the empty relations until no proof is new or shorter.
func (d *deriver) solve(g *algebra.Group) {
	for _, v := range g.Vars {
		d.unknowns[v] = d.empty()
	}
	for changed := true; changed; {
		changed = false
		for i, v := range g.Vars {
			clear(d.open)
			for _, p := range d.derive(g.Bodies[i]) {
				changed = d.offer(d.unknowns[v], p) || changed
			}
		}
	}
}

// shortest returns the shortest proof in t, of a loop if loops is set. Of equals
// it takes the one that starts first.
func shortest(t table, loops bool) (best *proof) {
	for _, p := range t {
		if p != nil && (!loops || p.from == p.to) && (best == nil || p.cost < best.cost) {
			best = p
		}
	}
	return best
}
