package cat

import (
	"cmp"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// builder builds expressions in their simplest form, and builds each only once,
// so that equal expressions are the same pointer.
//
// The fast engines recognise an axiom by its shape. So "(rf | [CON]); sm", where
// CON is empty and sm is [M], has to come out as just rf.
type builder struct {
	built map[shape]*algebra.Expr
	facts map[*algebra.Expr]facts
	// wholes gives a simpler form of l | r, for operands with no names.
	wholes map[operands]*algebra.Expr
	// meets gives one of l & r.
	meets map[operands]*algebra.Expr

	noEvents, noPairs, allEvents, allPairs, identity, accesses *algebra.Expr
}

// shape is what makes two expressions equal.
type shape struct {
	op   algebra.Op
	l, r *algebra.Expr
	base algebra.Base
	name string
}

type operands struct{ l, r *algebra.Expr }

// facts are what is known of an expression.
type facts struct {
	size         int           // as a tree, with every name unfolded
	unnamed      *algebra.Expr // the expression with no name on any of its parts
	onlyAccesses bool          // it is known to hold no fence
	lacking      *lack         // a name in it that graphs cannot give
}

// newBuilder returns a builder. If onlyMemory, every event is an access or a fence.
func newBuilder(onlyMemory bool) *builder {
	b := &builder{built: map[shape]*algebra.Expr{}, facts: map[*algebra.Expr]facts{}}
	b.wholes, b.meets = map[operands]*algebra.Expr{}, map[operands]*algebra.Expr{}
	b.noEvents = b.primitive(algebra.Nothing)
	b.allEvents = b.primitive(algebra.Events)
	b.noPairs = b.build(algebra.Identity, b.noEvents, nil)
	b.identity = b.build(algebra.Identity, b.allEvents, nil)
	b.allPairs = b.build(algebra.Product, b.allEvents, b.allEvents)
	b.accesses = b.build(algebra.Union, b.primitive(algebra.Reads), b.primitive(algebra.Writes))

	// A printed model defines E as M | F, and po as herd7's po | IW * (E \ IW).
	fences, initial, po := b.primitive(algebra.Fences), b.primitive(algebra.Initial), b.primitive(algebra.PO)
	herdPO := b.diff(po, b.product(initial, b.allEvents))
	initialFirst := b.product(initial, b.diff(b.allEvents, initial))
	b.splits(po, herdPO, initialFirst)
	if onlyMemory {
		b.splits(b.allEvents, b.accesses, fences)
	}
	return b
}

// splits notes that l | r is whole.
func (b *builder) splits(whole, l, r *algebra.Expr) {
	b.wholes[operands{b.facts[l].unnamed, b.facts[r].unnamed}] = bare(whole)
}

// whole returns what l | r is known to be, or nil.
func (b *builder) whole(l, r *algebra.Expr) *algebra.Expr {
	return b.wholes[operands{b.facts[l].unnamed, b.facts[r].unnamed}]
}

func (b *builder) primitive(p algebra.Primitive) *algebra.Expr {
	return b.leaf(algebra.Base{Primitive: p})
}

func (b *builder) leaf(base algebra.Base) *algebra.Expr {
	return b.once(shape{base: base}, func() *algebra.Expr { return algebra.NewLeaf(base) })
}

func (b *builder) build(op algebra.Op, l, r *algebra.Expr) *algebra.Expr {
	return b.once(shape{op: op, l: l, r: r}, func() *algebra.Expr { return algebra.Apply(op, l, r) })
}

// name returns e under name, in place of any name that it has. An empty e stays
// without one.
func (b *builder) name(name string, e *algebra.Expr) *algebra.Expr {
	e = bare(e)
	if b.isEmpty(e) || e.Name == name {
		return e
	}
	return b.once(shape{op: algebra.Named, l: e, name: name}, func() *algebra.Expr { return algebra.Name(name, e) })
}

// once returns the expression of shape s, which it creates the first time.
func (b *builder) once(s shape, create func() *algebra.Expr) *algebra.Expr {
	if b.built[s] == nil {
		b.built[s] = b.record(create())
	}
	return b.built[s]
}

// record works out the facts about a new expression, and returns the expression.
func (b *builder) record(e *algebra.Expr) *algebra.Expr {
	l, r := b.facts[e.L], b.facts[e.R]
	known := facts{size: 1 + l.size + r.size, unnamed: e, lacking: cmp.Or(l.lacking, r.lacking)}
	switch {
	case e.Op == algebra.Named:
		known.unnamed = l.unnamed
	case e.Op != algebra.Order && (l.unnamed != e.L || r.unnamed != e.R):
		known.unnamed = b.build(e.Op, l.unnamed, r.unnamed)
	}
	switch e.Op {
	case algebra.Leaf:
		switch e.Base.Primitive {
		case algebra.Reads, algebra.Writes, algebra.RF, algebra.MO, algebra.SameLoc:
			known.onlyAccesses = true
		}
	case algebra.Union, algebra.Seq, algebra.Product:
		known.onlyAccesses = l.onlyAccesses && r.onlyAccesses
	case algebra.Inter:
		known.onlyAccesses = l.onlyAccesses || r.onlyAccesses
	case algebra.Diff, algebra.Inverse, algebra.Plus, algebra.Identity, algebra.Domain, algebra.Named:
		known.onlyAccesses = l.onlyAccesses
	case algebra.Rec:
		for _, body := range e.Group.Bodies {
			known.size += b.facts[body].size
			known.lacking = cmp.Or(known.lacking, b.facts[body].lacking)
		}
	}
	b.facts[e] = known
	return e
}

// bare is e without its name.
func bare(e *algebra.Expr) *algebra.Expr {
	for e != nil && e.Op == algebra.Named {
		e = e.L
	}
	return e
}

func (b *builder) isEmpty(e *algebra.Expr) bool { return e == b.noEvents || e == b.noPairs }

func (b *builder) isFull(e *algebra.Expr) bool {
	return bare(e) == b.allEvents || bare(e) == b.allPairs
}

func (b *builder) empty(isSet bool) *algebra.Expr {
	if isSet {
		return b.noEvents
	}
	return b.noPairs
}

func (b *builder) full(isSet bool) *algebra.Expr {
	if isSet {
		return b.allEvents
	}
	return b.allPairs
}

// complemented returns x if e is ~x, and else nil.
func (b *builder) complemented(e *algebra.Expr) *algebra.Expr {
	e = bare(e)
	if e.Op == algebra.Diff && b.isFull(e.L) {
		return e.R
	}
	return nil
}

func (b *builder) union(l, r *algebra.Expr) *algebra.Expr {
	switch {
	case b.isEmpty(r), b.isFull(l), bare(l) == bare(r):
		return l
	case b.isEmpty(l), b.isFull(r):
		return r
	}
	if whole := b.whole(l, r); whole != nil {
		return whole
	}
	if l.Op == algebra.Union && b.whole(l.R, r) != nil {
		return b.union(l.L, b.whole(l.R, r))
	}
	return b.build(algebra.Union, l, r)
}

func (b *builder) inter(l, r *algebra.Expr) *algebra.Expr {
	switch {
	case b.isEmpty(l), b.isFull(r), bare(l) == bare(r):
		return l
	case b.isEmpty(r), b.isFull(l), bare(l) == b.accesses && b.facts[r].onlyAccesses:
		return r
	case bare(r) == b.accesses && b.facts[l].onlyAccesses:
		return l
	case b.complemented(r) != nil:
		return b.diff(l, b.complemented(r))
	case b.complemented(l) != nil:
		return b.diff(r, b.complemented(l))
	}
	x, y := b.facts[l].unnamed, b.facts[r].unnamed
	if meet := cmp.Or(b.meets[operands{x, y}], b.meets[operands{y, x}]); meet != nil {
		return meet
	}
	return b.build(algebra.Inter, l, r)
}

func (b *builder) diff(l, r *algebra.Expr) *algebra.Expr {
	switch {
	case b.isEmpty(l), b.isEmpty(r):
		return l
	case b.isFull(r), bare(l) == bare(r):
		return b.empty(l.IsSet)
	case b.complemented(r) != nil:
		return b.inter(l, b.complemented(r))
	}
	return b.build(algebra.Diff, l, r)
}

func (b *builder) seq(l, r *algebra.Expr) *algebra.Expr {
	switch {
	case b.isEmpty(l), b.keeps(r, l):
		return l
	case b.isEmpty(r), b.keeps(l, r):
		return r
	}
	return b.build(algebra.Seq, l, r)
}

// keeps reports whether filter is plainly the identity on all the events of e:
// it is id, or it is [M] and e has no fence.
func (b *builder) keeps(filter, e *algebra.Expr) bool {
	filter = bare(filter)
	if filter == b.identity {
		return true
	}
	return filter.Op == algebra.Identity && bare(filter.L) == b.accesses && b.facts[e].onlyAccesses
}

func (b *builder) product(l, r *algebra.Expr) *algebra.Expr {
	if b.isEmpty(l) || b.isEmpty(r) {
		return b.noPairs
	}
	return b.build(algebra.Product, l, r)
}

func (b *builder) unary(op algebra.Op, e *algebra.Expr) *algebra.Expr {
	inner := bare(e)
	switch {
	case b.isEmpty(e) && (op == algebra.Opt || op == algebra.Star): // 0? and 0* are id
		return b.identity
	case b.isEmpty(e):
		isSet := op == algebra.Domain
		return b.empty(isSet)
	case op == algebra.Identity && b.isFull(e): // [_] is id
		return b.identity
	case op == algebra.Inverse && inner.Op == algebra.Inverse: // (r^-1)^-1 is r
		return inner.L
	case op == algebra.Domain && inner.Op == algebra.Identity: // domain([s]) is s
		return inner.L
	case op == inner.Op: // (r+)+ is r+, and likewise for ? and *
		return e
	}
	return b.build(op, e, nil)
}

// operandsOf lists the parts that a chain of op joins, each once and without its name.
// For example, po | (rf | co) has three under Union.
func operandsOf(e *algebra.Expr, op algebra.Op) []*algebra.Expr {
	var parts []*algebra.Expr
	seen := map[*algebra.Expr]bool{}
	var visit func(*algebra.Expr)
	visit = func(e *algebra.Expr) {
		if e = bare(e); seen[e] {
			return
		}
		seen[e] = true
		if e.Op != op {
			parts = append(parts, e)
			return
		}
		visit(e.L)
		visit(e.R)
	}
	visit(e)
	return parts
}

// hasOperands reports whether the chain of op in e has all the parts of the one in part.
func hasOperands(e *algebra.Expr, op algebra.Op, part *algebra.Expr) bool {
	all := operandsOf(e, op)
	return !slices.ContainsFunc(operandsOf(part, op), func(p *algebra.Expr) bool { return !slices.Contains(all, p) })
}
