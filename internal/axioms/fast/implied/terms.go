package implied

import (
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// Term is an expression in a normal form, in which equal parts are one term. A
// set is the identity relation on it. If labels alone decide what is in the set,
// as for W ∩ SC, it is an Identity on Classes. There is no Named, Opt or Star.
type Term struct {
	Op        algebra.Op
	L, R      *Term
	Primitive algebra.Primitive // of a Leaf
	Classes   Classes           // of an Identity
	ID        int               // greater than those of L and R

	tag program.Tag // of a Leaf

	// opaque is the expression of an Order, a Var or a Rec, which equals no other.
	// A Rec has the union of its bodies in L.
	opaque *algebra.Expr
}

// IsLabels reports whether t is a set that labels alone decide.
func (t *Term) IsLabels() bool { return t.Op == algebra.Identity }

func (t *Term) isEmpty() bool { return t.IsLabels() && t.Classes == 0 }

// terms are the terms of one model, for the programs of one scope.
type terms struct {
	scope
	exclusivePairs bool           // whether an update is a read and a write, joined by rmw
	all            []*Term        // by ID
	shapes         map[Term]*Term // by a copy with no ID
	exprs          map[*algebra.Expr]*Term
	prover         prover

	// members returns the classes in a primitive set, if they decide it.
	members func(algebra.Base) (Classes, bool)
}

func newTerms(m *algebra.Model, s scope) terms {
	return terms{
		scope:          s,
		exclusivePairs: m.Splits(s.arch),
		shapes:         map[Term]*Term{},
		exprs:          map[*algebra.Expr]*Term{},
		members:        func(b algebra.Base) (Classes, bool) { return members(b, s.arch) },
	}
}

// intern returns the one term of the given shape.
func (ts *terms) intern(shape Term) *Term {
	t := ts.shapes[shape]
	if t == nil {
		t = new(shape)
		t.ID = len(ts.all)
		ts.all = append(ts.all, t)
		ts.shapes[shape] = t
	}
	return t
}

func (ts *terms) labels(c Classes) *Term { return ts.intern(Term{Op: algebra.Identity, Classes: c}) }

func (ts *terms) identity() *Term {
	all, _ := ts.members(algebra.Base{Primitive: algebra.Events})
	return ts.labels(all)
}

func (ts *terms) leaf(p algebra.Primitive) *Term {
	return ts.intern(Term{Op: algebra.Leaf, Primitive: p})
}

// apply returns the term l op r, simplified. For a unary operator, r is nil.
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
	if l.isEmpty() {
		if op == algebra.Union {
			return r
		}
		return l
	}
	if r != nil && r.isEmpty() {
		if op == algebra.Union || op == algebra.Diff {
			return l
		}
		return r
	}
	return ts.intern(Term{Op: op, L: l, R: r})
}

// of returns the term for e, or nil if e is nil.
func (ts *terms) of(e *algebra.Expr) *Term {
	t := ts.exprs[e]
	if t == nil && e != nil {
		t = ts.normalise(e)
		ts.exprs[e] = t
	}
	return t
}

// axiomsOf returns the axioms of m with their terms.
func (ts *terms) axiomsOf(m *algebra.Model) (axioms []axiom) {
	for _, a := range m.Axioms() {
		t := ts.of(a.Expr)
		if a.Test == algebra.Acyclic {
			t = ts.apply(algebra.Plus, t, nil)
		}
		axioms = append(axioms, axiom{a, t})
	}
	return axioms
}

// lacks reports whether p is empty in every graph of the scope.
func (ts *terms) lacks(p algebra.Primitive) bool {
	switch p {
	case algebra.RMW:
		return !ts.exclusivePairs && !ts.exclusives
	case algebra.HasTag, algebra.SameObject, algebra.Compared, algebra.Carried,
		algebra.PickData, algebra.PickAddr, algebra.PickCtrl:
		return !ts.tagged
	}
	return false
}

func (ts *terms) normalise(e *algebra.Expr) *Term {
	l, r := ts.of(e.L), ts.of(e.R)
	switch e.Op {
	case algebra.Leaf:
		if c, ok := ts.members(e.Base); ok {
			return ts.labels(c)
		}
		if ts.lacks(e.Base.Primitive) {
			return ts.labels(0)
		}
		return ts.intern(Term{Op: algebra.Leaf, Primitive: e.Base.Primitive, tag: e.Base.Tag})
	case algebra.Named, algebra.Identity:
		return l
	case algebra.Opt:
		return ts.apply(algebra.Union, l, ts.identity())
	case algebra.Star:
		return ts.apply(algebra.Union, ts.apply(algebra.Plus, l, nil), ts.identity())
	case algebra.Union, algebra.Inter, algebra.Diff, algebra.Seq, algebra.Product,
		algebra.Inverse, algebra.Plus, algebra.Domain:
		return ts.apply(e.Op, l, r)
	case algebra.Rec:
		l = ts.labels(0)
		for _, body := range e.Group.Bodies {
			l = ts.apply(algebra.Union, l, ts.of(body))
		}
		if e.Group.Iterated { // nothing is known of it, as of a difference from an unknown
			l = ts.intern(Term{Op: algebra.Diff, L: ts.of(e.Group.Vars[0]), R: ts.of(e.Group.Vars[0])})
		}
	}
	return ts.intern(Term{Op: e.Op, L: l, opaque: e})
}
