// Package normal puts relation expressions into a normal form, with the facts that
// hold of every graph built in. For example, every spelling of eco is one term.
package normal

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// Op is the operator at the root of a term.
type Op uint8

// The operators. A set is the identity relation on it.
const (
	Flat     Op = iota // Relation
	Union              // of Operands, of which only the first may be Flat
	Seq                // of Operands
	Plus               // of the operand
	Inter              // of two operands, of which only the second may be Flat
	Diff               // of two operands, of which the second is not Flat
	Domain             // of the operand
	Inverse            // of the operand, which is a Letter, an Order or a Rec
	Letter             // a primitive that is not flat
	Order              // a strict total order on the first operand, which contains the second
	Rec                // a variable in the solution of equations, whose right sides are the operands
	variable           // a variable of equations that are being read
)

// Term is a relation in normal form. Equal terms of one [Algebra] are one pointer.
type Term struct {
	Op        Op
	Operands  []*Term
	Relation  Relation          // a Flat term; or one that an Inverse, a Letter, an Order or a Rec lies within
	Primitive algebra.Primitive // of a Letter
	Index     int               // among the variables, or among the orders
	id        int
}

// Algebra makes the terms of some models.
type Algebra struct {
	None, ID *Term // ∅ and [E]

	classes [][]label // the labels of each
	ofKind  [Kinds]Classes
	split   bool
	atomic  bool

	terms        map[string]*Term
	inverses     map[*Term]*Term
	joins        map[[2]*Term]*Term // r; s for two flat terms, or nil if it is not flat
	closures     map[*Term]*Term
	restrictions map[[2]*Term]*Term
}

// NewAlgebra returns an algebra for the given expressions, or nil if they tell over [MaxClasses]
// classes apart. If split, an update is an exclusive pair. If atomic, its terms are good only for
// graphs in which each update reads from the write just before it in mo. If not, the part
// of rf that leads to updates is a Letter, and they are good for all graphs.
func NewAlgebra(labels Labels, split, atomic bool, expressions ...*algebra.Expr) *Algebra {
	a := &Algebra{
		classes: classify(labels, split, expressions), split: split, atomic: atomic,
		terms: map[string]*Term{}, inverses: map[*Term]*Term{},
		joins: map[[2]*Term]*Term{}, closures: map[*Term]*Term{}, restrictions: map[[2]*Term]*Term{},
	}
	if len(a.classes) > MaxClasses {
		return nil
	}
	for k := range Kinds {
		a.ofKind[k] = a.where(func(l label) bool { return l.kind == k })
	}
	a.None, a.ID = a.set(0), a.set(a.All())
	return a
}

// intern returns the one term that is like t.
func (a *Algebra) intern(t Term) *Term {
	key := binary.AppendUvarint([]byte{byte(t.Op), byte(t.Primitive)}, uint64(t.Index))
	for _, operand := range t.Operands {
		key = binary.AppendUvarint(key, uint64(operand.id))
	}
	if t.Op == Flat {
		for _, atoms := range slices.Concat(t.Relation...) {
			key = binary.AppendUvarint(key, uint64(atoms))
		}
	}
	if a.terms[string(key)] == nil {
		t.id = len(a.terms)
		a.terms[string(key)] = &t
	}
	return a.terms[string(key)]
}

func (a *Algebra) apply(op Op, operands ...*Term) *Term {
	return a.intern(Term{Op: op, Operands: operands})
}

func (a *Algebra) flat(r Relation) *Term { return a.intern(Term{Op: Flat, Relation: r}) }
func (a *Algebra) set(s Classes) *Term   { return a.flat(a.between(s, Same, s)) }

// Parts returns the operands of t if its operator is op, and else just t.
func (t *Term) Parts(op Op) []*Term {
	if t.Op == op {
		return t.Operands
	}
	return []*Term{t}
}

// ReachesOn reports whether t is a letter with t; po ⊆ t. Guard is none, since it ends with its if.
func (t *Term) ReachesOn() bool {
	return t.Op == Letter && (t.Primitive == algebra.Ctrl || t.Primitive == algebra.PickCtrl)
}

// Narrows reports whether t and s are letters, and t is a part of s.
func (t *Term) Narrows(s *Term) bool {
	return t.Op == Letter && s.Op == Letter && wholes[t.Primitive] == s.Primitive
}

// wholes has, for some primitives, another that contains them.
var wholes = map[algebra.Primitive]algebra.Primitive{
	algebra.Guard: algebra.Ctrl, algebra.Operand: algebra.Data, algebra.Carried: algebra.RMW,
}

// Mentions reports whether t or a part of it satisfies f. A Rec has no parts.
func (t *Term) Mentions(f func(*Term) bool) bool {
	seen := map[*Term]bool{}
	var visit func(*Term) bool
	visit = func(t *Term) bool {
		if seen[t] {
			return false
		}
		seen[t] = true
		return f(t) || t.Op != Rec && slices.ContainsFunc(t.Operands, visit)
	}
	return visit(t)
}

func byID(s, t *Term) int { return cmp.Compare(s.id, t.id) }

// Union is the union of the terms.
func (a *Algebra) Union(terms ...*Term) *Term {
	flat := a.None
	var others []*Term
	for _, t := range terms {
		for _, part := range t.Parts(Union) {
			if part.Op == Flat {
				flat = a.flat(a.or(flat.Relation, part.Relation))
			} else {
				others = append(others, part)
			}
		}
	}
	slices.SortFunc(others, byID)
	others = slices.Compact(others)
	if flat != a.None || others == nil {
		others = slices.Insert(others, 0, flat)
	}
	if len(others) == 1 {
		return others[0]
	}
	return a.apply(Union, others...)
}

// maxSeq is the length beyond which a sequence is not spliced into another, since
// each of n definitions may double it.
const maxSeq = 32

// Seq is the composition of the terms.
func (a *Algebra) Seq(terms ...*Term) *Term {
	var steps []*Term
	for _, t := range terms {
		parts := t.Parts(Seq)
		if len(parts) > maxSeq {
			parts = []*Term{t}
		}
		for _, step := range parts {
			for len(steps) > 0 && a.join(steps[len(steps)-1], step) != nil {
				step, steps = a.join(steps[len(steps)-1], step), steps[:len(steps)-1]
			}
			if step == a.None {
				return a.None
			}
			if step != a.ID {
				steps = append(steps, step)
			}
		}
	}
	switch len(steps) {
	case 0:
		return a.ID
	case 1:
		return steps[0]
	}
	return a.apply(Seq, steps...)
}

// join returns r; s if all three are flat, or if it is r; r*. Otherwise it returns nil.
func (a *Algebra) join(r, s *Term) *Term {
	if s.Op == Union && len(s.Operands) == 2 && s.Operands[0] == a.ID && s.Operands[1] == a.Plus(r) {
		return s.Operands[1]
	}
	if r.Op != Flat || s.Op != Flat {
		return nil
	}
	joined, ok := a.joins[[2]*Term{r, s}]
	if !ok {
		if part := a.surely(r.Relation, s.Relation); a.bounds(part, r.Relation, s.Relation) {
			joined = a.flat(part)
		}
		a.joins[[2]*Term{r, s}] = joined
	}
	return joined
}

// Plus is t⁺.
func (a *Algebra) Plus(t *Term) *Term {
	if a.closures[t] == nil {
		a.closures[t] = a.closure(t)
	}
	return a.closures[t]
}

func (a *Algebra) closure(t *Term) *Term {
	var steps []*Term
	for _, step := range t.Parts(Union) {
		steps = append(steps, step.Parts(Plus)...) // (r⁺ ∪ s)⁺ = (r ∪ s)⁺
	}
	t = a.Union(steps...)
	if first := t.Parts(Union)[0]; first.Op == Flat {
		t = a.Union(t, a.flat(a.widen(first.Relation)))
	}
	if t.Op == Flat && a.bounds(t.Relation, t.Relation, t.Relation) {
		return t
	}
	return a.apply(Plus, t)
}

// Star is t*.
func (a *Algebra) Star(t *Term) *Term { return a.Union(a.ID, a.Plus(t)) }

// Inter is r ∩ s.
func (a *Algebra) Inter(r, s *Term) *Term {
	if r.Op == Flat || s.Op != Flat && s.id < r.id {
		r, s = s, r
	}
	switch {
	case r == s:
		return r
	case s.Op == Flat:
		return a.restricted(r, s)
	}
	return a.apply(Inter, r, s)
}

// restricted is t ∩ flat.
func (a *Algebra) restricted(t, flat *Term) *Term {
	key := [2]*Term{t, flat}
	if a.restrictions[key] == nil {
		a.restrictions[key] = a.restrict(t, flat)
	}
	return a.restrictions[key]
}

func (a *Algebra) restrict(t, flat *Term) *Term {
	r := flat.Relation
	switch {
	case t.Op == Flat:
		return a.flat(a.and(t.Relation, r))
	case t.Op == Union:
		return a.Union(each(t.Operands, func(u *Term) *Term { return a.restricted(u, flat) })...)
	case t.Op == Diff:
		return a.Diff(a.restricted(t.Operands[0], flat), t.Operands[1])
	case t.Op == Inter && t.Operands[1].Op == Flat:
		return a.restricted(t.Operands[0], a.restricted(t.Operands[1], flat))
	}
	whole := a.Tabulate(func(x, y int) Atoms {
		if r[x][y] == 0 {
			return 0
		}
		return Any
	})
	if !whole.equal(r) {
		return a.apply(Inter, t, flat)
	}
	// r looks only at classes, so it is a union of products.
	products := Rectangles(a.All(), a.All(), func(x, y int) bool { return r[x][y] != 0 })
	return a.Union(each(products, func(b Box) *Term { return a.Seq(a.set(b.From), t, a.set(b.To)) })...)
}

// Diff is r \ s.
func (a *Algebra) Diff(r, s *Term) *Term {
	switch {
	case r == s || r == a.None:
		return a.None
	case s.Op == Flat:
		return a.restricted(r, a.flat(a.not(s.Relation)))
	case r.Op == Diff:
		return a.apply(Diff, r.Operands[0], a.Union(r.Operands[1], s))
	}
	return a.apply(Diff, r, s)
}

// Inverse is t⁻¹.
func (a *Algebra) Inverse(t *Term) *Term {
	if a.inverses[t] == nil {
		a.inverses[t] = a.invert(t)
	}
	return a.inverses[t]
}

func (a *Algebra) invert(t *Term) *Term {
	switch t.Op {
	case Flat:
		return a.flat(a.transpose(t.Relation))
	case Union:
		return a.Union(each(t.Operands, a.Inverse)...)
	case Seq:
		steps := each(t.Operands, a.Inverse)
		slices.Reverse(steps)
		return a.Seq(steps...)
	case Plus:
		return a.Plus(a.Inverse(t.Operands[0]))
	case Inter:
		return a.Inter(a.Inverse(t.Operands[0]), a.Inverse(t.Operands[1]))
	case Diff:
		return a.Diff(a.Inverse(t.Operands[0]), a.Inverse(t.Operands[1]))
	case Domain:
		return t
	case Inverse:
		return t.Operands[0]
	}
	bound := a.everything()
	if t.Relation != nil {
		bound = a.transpose(t.Relation)
	}
	return a.intern(Term{Op: Inverse, Operands: []*Term{t}, Relation: bound})
}

// domain is dom(t).
func (a *Algebra) domain(t *Term) *Term {
	isRMW := func(t *Term) bool { return t.Op == Letter && t.Primitive == algebra.RMW }
	switch {
	case t.Op == Flat && t.Relation.only(Same):
		return t
	case isRMW(t):
		return a.set(a.halves(Read))
	case t.Op == Inverse && isRMW(t.Operands[0]):
		return a.set(a.halves(Write))
	}
	return a.apply(Domain, t)
}

// halves returns the classes of kind k that belong to exclusive pairs.
func (a *Algebra) halves(k Kind) Classes {
	return a.where(func(l label) bool { return l.kind == k && l.paired })
}

func each[S, T comparable](all []S, f func(S) T) []T {
	results := make([]T, len(all))
	for i, s := range all {
		results[i] = f(s)
	}
	return results
}
