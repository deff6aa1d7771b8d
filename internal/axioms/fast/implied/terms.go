package implied

import (
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// Term is an expression in a normal form, in which equal parts are one term. A
// set is the identity relation on it; if it is a matter of labels, it is an
// Identity on Classes. There is no Named, Opt or Star.
type Term struct {
	Op        algebra.Op
	L, R      *Term
	Primitive algebra.Primitive // of a Leaf
	Classes   Classes           // of an Identity
	ID        int               // greater than those of L and R

	own *algebra.Expr // of a term that is not looked into; a Rec has the union of its bodies in L
}

// IsLabels reports whether t is a set that is a matter of labels.
func (t *Term) IsLabels() bool { return t.Op == algebra.Identity }

func (t *Term) isEmpty() bool { return t.IsLabels() && t.Classes == 0 }

// terms are the terms of one model, for programs of one architecture.
type terms struct {
	arch   program.Arch
	split  bool
	all    []*Term
	shapes map[Term]*Term
	exprs  map[*algebra.Expr]*Term
	prover prover
}

func (ts *terms) intern(shape Term) *Term {
	t := ts.shapes[shape]
	if t == nil {
		t = new(shape)
		t.ID, ts.shapes[shape], ts.all = len(ts.all), t, append(ts.all, t)
	}
	return t
}

func (ts *terms) labels(c Classes) *Term { return ts.intern(Term{Op: algebra.Identity, Classes: c}) }

func (ts *terms) leaf(p algebra.Primitive) *Term {
	return ts.intern(Term{Op: algebra.Leaf, Primitive: p})
}

func (ts *terms) apply(op algebra.Op, l, r *Term) *Term {
	if r != nil && l.IsLabels() && r.IsLabels() {
		switch op {
		case algebra.Union:
			return ts.labels(l.Classes | r.Classes)
		case algebra.Inter, algebra.Seq:
			return ts.labels(l.Classes & r.Classes)
		case algebra.Diff:
			return ts.labels(l.Classes &^ r.Classes)
		}
	}
	switch {
	case op == algebra.Union && l.isEmpty():
		return r
	case l.isEmpty(), r != nil && r.isEmpty() && (op == algebra.Union || op == algebra.Diff):
		return l
	case r != nil && r.isEmpty():
		return r
	}
	return ts.intern(Term{Op: op, L: l, R: r})
}

func (ts *terms) of(e *algebra.Expr) *Term {
	t := ts.exprs[e]
	if t == nil && e != nil {
		t = ts.normalise(e)
		ts.exprs[e] = t
	}
	return t
}

func (ts *terms) normalise(e *algebra.Expr) *Term {
	l, r := ts.of(e.L), ts.of(e.R)
	switch e.Op {
	case algebra.Leaf:
		if c, ok := members(e.Base, ts.arch); ok || e.Base.Primitive == algebra.RMW && !ts.split {
			return ts.labels(c)
		}
		return ts.leaf(e.Base.Primitive)
	case algebra.Named, algebra.Identity:
		return l
	case algebra.Opt:
		return ts.apply(algebra.Union, l, ts.labels(anyEvent))
	case algebra.Star:
		return ts.apply(algebra.Union, ts.apply(algebra.Plus, l, nil), ts.labels(anyEvent))
	case algebra.Union, algebra.Inter, algebra.Diff, algebra.Seq, algebra.Product, algebra.Inverse, algebra.Plus, algebra.Domain:
		return ts.apply(e.Op, l, r)
	case algebra.Rec:
		l = ts.labels(0)
		for _, body := range e.Group.Bodies {
			l = ts.apply(algebra.Union, l, ts.of(body))
		}
	}
	return ts.intern(Term{Op: e.Op, L: l, own: e})
}
