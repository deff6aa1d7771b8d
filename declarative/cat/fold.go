package cat

import "github.com/lockstep-mm/lockstep/internal/axioms/algebra"

// folder builds expressions in their simplest form, and builds each only once,
// so that equal expressions are the same pointer. Searches prune by the shape
// of an axiom, and must not find it hidden under names that mean nothing here.
type folder struct {
	built map[shape]*algebra.Expr
	facts map[*algebra.Expr]facts
	// wholes are the unions that make up a primitive, by their plain operands.
	wholes map[[2]*algebra.Expr]*algebra.Expr

	noEvents, noPairs, allEvents, allPairs, identity, accesses *algebra.Expr
}

type shape struct {
	op   algebra.Op
	l, r *algebra.Expr
	base algebra.Base
	name string
}

type facts struct {
	size     int           // as a tree, with every name unfolded
	plain    *algebra.Expr // it, with no names
	accesses bool          // it is known to hold no fence
}

func newFolder() *folder {
	f := &folder{built: map[shape]*algebra.Expr{}, facts: map[*algebra.Expr]facts{}}
	f.noEvents, f.allEvents = f.primitive(algebra.Nothing), f.primitive(algebra.Events)
	f.noPairs, f.identity = f.build(algebra.Identity, f.noEvents, nil), f.build(algebra.Identity, f.allEvents, nil)
	f.allPairs = f.build(algebra.Product, f.allEvents, f.allEvents)
	f.accesses = f.build(algebra.Union, f.primitive(algebra.Reads), f.primitive(algebra.Writes))
	initial, po := f.primitive(algebra.Initial), f.primitive(algebra.PO)
	f.wholes = map[[2]*algebra.Expr]*algebra.Expr{
		{f.accesses, f.primitive(algebra.Fences)}:                                                       f.allEvents,
		{f.diff(po, f.product(initial, f.allEvents)), f.product(initial, f.diff(f.allEvents, initial))}: po,
	}
	return f
}

func (f *folder) primitive(p algebra.Primitive) *algebra.Expr {
	return f.leaf(algebra.Base{Primitive: p})
}

func (f *folder) leaf(b algebra.Base) *algebra.Expr {
	return f.once(shape{base: b}, func() *algebra.Expr { return algebra.NewLeaf(b) })
}

func (f *folder) build(op algebra.Op, l, r *algebra.Expr) *algebra.Expr {
	return f.once(shape{op: op, l: l, r: r}, func() *algebra.Expr { return algebra.Apply(op, l, r) })
}

// name replaces the name that e has. An empty e stays without one.
func (f *folder) name(name string, e *algebra.Expr) *algebra.Expr {
	if e = bare(e); f.isEmpty(e) || e.Name == name {
		return e
	}
	return f.once(shape{op: algebra.Named, l: e, name: name}, func() *algebra.Expr { return algebra.Name(name, e) })
}

func (f *folder) once(s shape, create func() *algebra.Expr) *algebra.Expr {
	if f.built[s] == nil {
		f.built[s] = f.note(create())
	}
	return f.built[s]
}

// note records the facts about a new expression.
func (f *folder) note(e *algebra.Expr) *algebra.Expr {
	l, r := f.facts[e.L], f.facts[e.R]
	known := facts{size: 1 + l.size + r.size, plain: e}
	switch {
	case e.Op == algebra.Named:
		known.plain = l.plain
	case e.Op != algebra.Order && (l.plain != e.L || r.plain != e.R):
		known.plain = f.build(e.Op, l.plain, r.plain)
	}
	switch e.Op {
	case algebra.Leaf:
		p := e.Base.Primitive
		known.accesses = p == algebra.Reads || p == algebra.Writes || p == algebra.RF || p == algebra.MO || p == algebra.SameLoc
	case algebra.Union, algebra.Seq, algebra.Product:
		known.accesses = l.accesses && r.accesses
	case algebra.Inter:
		known.accesses = l.accesses || r.accesses
	case algebra.Diff, algebra.Inverse, algebra.Plus, algebra.Identity, algebra.Domain, algebra.Named:
		known.accesses = l.accesses
	case algebra.Rec:
		for _, body := range e.Group.Bodies {
			known.size += f.facts[body].size
		}
	}
	f.facts[e] = known
	return e
}

// bare is e without its name.
func bare(e *algebra.Expr) *algebra.Expr {
	for e != nil && e.Op == algebra.Named {
		e = e.L
	}
	return e
}

func (f *folder) isEmpty(e *algebra.Expr) bool { return e == f.noEvents || e == f.noPairs }

func (f *folder) isFull(e *algebra.Expr) bool { return bare(e) == f.allEvents || bare(e) == f.allPairs }

func (f *folder) empty(isSet bool) *algebra.Expr {
	if isSet {
		return f.noEvents
	}
	return f.noPairs
}

func (f *folder) full(isSet bool) *algebra.Expr {
	if isSet {
		return f.allEvents
	}
	return f.allPairs
}

// complemented returns x if e is ~x, and else nil.
func (f *folder) complemented(e *algebra.Expr) *algebra.Expr {
	if e = bare(e); e.Op == algebra.Diff && f.isFull(e.L) {
		return e.R
	}
	return nil
}

func (f *folder) union(l, r *algebra.Expr) *algebra.Expr {
	switch {
	case f.isEmpty(r), f.isFull(l), bare(l) == bare(r):
		return l
	case f.isEmpty(l), f.isFull(r):
		return r
	case f.wholes[[2]*algebra.Expr{f.facts[l].plain, f.facts[r].plain}] != nil:
		return f.wholes[[2]*algebra.Expr{f.facts[l].plain, f.facts[r].plain}]
	}
	return f.build(algebra.Union, l, r)
}

func (f *folder) inter(l, r *algebra.Expr) *algebra.Expr {
	switch {
	case f.isEmpty(l), f.isFull(r), bare(l) == bare(r):
		return l
	case f.isEmpty(r), f.isFull(l):
		return r
	case f.complemented(r) != nil:
		return f.diff(l, f.complemented(r))
	case f.complemented(l) != nil:
		return f.diff(r, f.complemented(l))
	}
	return f.build(algebra.Inter, l, r)
}

func (f *folder) diff(l, r *algebra.Expr) *algebra.Expr {
	switch {
	case f.isEmpty(l), f.isEmpty(r):
		return l
	case f.isFull(r), bare(l) == bare(r):
		return f.empty(l.IsSet)
	case f.complemented(r) != nil:
		return f.inter(l, f.complemented(r))
	}
	return f.build(algebra.Diff, l, r)
}

func (f *folder) seq(l, r *algebra.Expr) *algebra.Expr {
	switch {
	case f.isEmpty(l), f.keeps(r, l):
		return l
	case f.isEmpty(r), f.keeps(l, r):
		return r
	}
	return f.build(algebra.Seq, l, r)
}

// keeps reports whether filter is the identity on all the events of e.
func (f *folder) keeps(filter, e *algebra.Expr) bool {
	filter = bare(filter)
	return filter == f.identity || filter.Op == algebra.Identity && bare(filter.L) == f.accesses && f.facts[e].accesses
}

func (f *folder) product(l, r *algebra.Expr) *algebra.Expr {
	if f.isEmpty(l) || f.isEmpty(r) {
		return f.noPairs
	}
	return f.build(algebra.Product, l, r)
}

func (f *folder) unary(op algebra.Op, e *algebra.Expr) *algebra.Expr {
	switch inner := bare(e); {
	case f.isEmpty(e) && (op == algebra.Opt || op == algebra.Star), op == algebra.Identity && f.isFull(e):
		return f.identity
	case f.isEmpty(e):
		return f.empty(op == algebra.Domain)
	case op == inner.Op && op == algebra.Inverse, op == algebra.Domain && inner.Op == algebra.Identity:
		return inner.L
	case op == inner.Op:
		return e
	}
	return f.build(op, e, nil)
}
