package implied

import (
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
)

// side says whether a bound holds the edges that must exist, or those that may.
type side int

const (
	must side = iota
	may
)

func (s side) opposite() side {
	if s == must {
		return may
	}
	return must
}

// bounds evaluates terms on a sketch that stands for many graphs, and gives a
// lower bound (must) or an upper bound (may) on each. There are two kinds of
// sketch. In that of a pattern, each node is one event of a larger graph. In a
// summary, each node is all the events of one class.
type bounds struct {
	nodes   []Classes // the classes that each node may have
	summary bool
	edge    func(p algebra.Primitive, s side, a, b int) bool // the bounds on the primitives
	given   func(t *Term, r *bitrel.Rel)                     // if set, adds edges that t is known to have
	barred  func(t *Term, r *bitrel.Rel)                     // if set, removes edges that t is known to lack

	values [][2]bitrel.Rel // by term and side
	known  [][2]bool       // whether each value has been computed
}

// reset forgets the last sketch.
func (b *bounds) reset(terms int) {
	if len(b.values) < terms {
		b.values, b.known = make([][2]bitrel.Rel, terms), make([][2]bool, terms)
	}
	clear(b.known)
}

// of returns a bound on t, which is valid until the next reset.
func (b *bounds) of(t *Term, s side) *bitrel.Rel {
	r := &b.values[t.ID][s]
	if !b.known[t.ID][s] {
		b.known[t.ID][s] = true
		b.compute(t, s, r)
		if s == must && b.given != nil {
			b.given(t, r)
		}
		if s == may && b.barred != nil {
			b.barred(t, r)
		}
	}
	return r
}

// in reports whether a node must, or may, be of one of the classes c.
func (b *bounds) in(node int, c Classes, s side) bool {
	if s == may {
		return b.nodes[node]&c != 0
	}
	return b.nodes[node]&^c == 0
}

func (b *bounds) fill(r *bitrel.Rel, has func(i, j int) bool) {
	r.Reset(len(b.nodes))
	for i := range b.nodes {
		for j := range b.nodes {
			if has(i, j) {
				r.Add(i, j)
			}
		}
	}
}

func (b *bounds) compute(t *Term, s side, r *bitrel.Rel) {
	// The paths of a sketch give a bound on one side only. A pattern leaves events
	// out, so a graph may have more paths. In a summary, two edges that meet at a
	// class need not meet at an event, so a graph may have fewer.
	pathsBound := b.summary && s == may || !b.summary && s == must
	switch op := t.Op; {
	case op == algebra.Identity:
		r.Reset(len(b.nodes))
		for i := range b.nodes {
			if b.in(i, t.Classes, s) && (s == may || !b.summary) {
				r.Add(i, i)
			}
		}
	case op == algebra.Leaf:
		b.fill(r, func(i, j int) bool { return b.edge(t.Primitive, s, i, j) })
	case op == algebra.Union:
		r.Union(b.of(t.L, s), b.of(t.R, s))
	case op == algebra.Inter:
		r.Inter(b.of(t.L, s), b.of(t.R, s))
	case op == algebra.Diff:
		r.Diff(b.of(t.L, s), b.of(t.R, s.opposite()))
	case op == algebra.Inverse:
		r.Inverse(b.of(t.L, s))
	case op == algebra.Product && t.L.IsLabels() && t.R.IsLabels():
		b.fill(r, func(i, j int) bool { return b.in(i, t.L.Classes, s) && b.in(j, t.R.Classes, s) })
	case op == algebra.Product:
		r.Product(b.of(t.L, s), b.of(t.R, s))
	case op == algebra.Seq && (pathsBound || t.L.IsLabels() || t.R.IsLabels()):
		r.Seq(b.of(t.L, s), b.of(t.R, s))
	case op == algebra.Plus && pathsBound:
		r.Plus(b.of(t.L, s))
	case op == algebra.Domain && pathsBound:
		r.Domain(b.of(t.L, s))
	case op == algebra.Order && s == may:
		r.Product(b.of(t.L, s), b.of(t.L, s))
	default: // nothing is known: no edge must exist, and any may
		b.fill(r, func(int, int) bool { return s == may })
	}
}

// summarise makes b the summary of every graph whose events have the given classes.
func (b *bounds) summarise(present Classes, terms int) {
	b.summary = true
	b.nodes = b.nodes[:0]
	for present != 0 {
		class := present.first()
		b.nodes = append(b.nodes, class)
		present &^= class
	}
	b.edge = func(p algebra.Primitive, s side, i, j int) bool {
		from, to := anyEvent, anyEvent
		switch p {
		case algebra.PO:
			to = ^initial
		case algebra.RF:
			from, to = writes, reads
		case algebra.MO:
			from, to = writes, writes&^initial
		case algebra.SameLoc:
			from, to = ^fences, ^fences
		case algebra.RMW:
			from, to = readHalves, writeHalves
		}
		return s == may && b.in(i, from, may) && b.in(j, to, may)
	}
	b.reset(terms)
}
