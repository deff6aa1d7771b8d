package declarative

import (
	"iter"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/bitrel"
)

// Rel is an expression for a relation between the events of a graph.
type Rel algebra.Term

// Set is an expression for a set of events.
type Set algebra.Term

// infix returns first op rest[0] op rest[1] …, grouped to the left.
func infix[Result, Operand Rel | Set](op algebra.Op, first Operand, rest ...Operand) Result {
	e := algebra.Unwrap(first)
	for _, operand := range rest {
		e = algebra.Apply(op, e, algebra.Unwrap(operand))
	}
	return Result(algebra.Wrap(e))
}

func unary[Result, Operand Rel | Set](op algebra.Op, operand Operand) Result {
	return Result(algebra.Wrap(algebra.Apply(op, algebra.Unwrap(operand), nil)))
}

// Union is a ∪ b ∪ ….
func Union[T Rel | Set](first T, rest ...T) T { return infix[T](algebra.Union, first, rest...) }

// Seq is the composition a; b; ….
func Seq(first Rel, rest ...Rel) Rel { return infix[Rel](algebra.Seq, first, rest...) }

// Let gives an expression the name by which explanations and .cat files know it.
func Let[T Rel | Set](name string, t T) T {
	return T(algebra.Wrap(algebra.Name(name, algebra.Unwrap(t))))
}

// LetRec returns the least solution of rels = define(rels), which has one
// relation for each name. define must be monotone. For example, this is po⁺:
//
//	LetRec([]string{"r"}, func(r []Rel) []Rel {
//		return []Rel{Union(PO, Seq(r[0], r[0]))}
//	})[0]
func LetRec(names []string, define func([]Rel) []Rel) []Rel {
	const isSet = false
	vars := make([]*algebra.Expr, len(names))
	rels := make([]Rel, len(names))
	for i, name := range names {
		vars[i] = algebra.Unknown(name, isSet)
		rels[i] = Rel(algebra.Wrap(vars[i]))
	}
	bodies := make([]*algebra.Expr, len(names))
	for i, body := range define(rels) {
		bodies[i] = algebra.Unwrap(body)
	}
	for i, e := range algebra.Solve(vars, bodies) {
		rels[i] = Rel(algebra.Wrap(e))
	}
	return rels
}

// TotalOrder is "there exists a strict total order on s that contains r". A
// graph is consistent if some such order satisfies all of the model's axioms.
func TotalOrder(name string, s Set, r Rel) Rel {
	return Rel(algebra.Wrap(algebra.Linearisation(name, algebra.Unwrap(s), algebra.Unwrap(r))))
}

// And is r ∩ s.
func (r Rel) And(s Rel) Rel { return infix[Rel](algebra.Inter, r, s) }

// Minus is r \ s.
func (r Rel) Minus(s Rel) Rel { return infix[Rel](algebra.Diff, r, s) }

// Inverse is r⁻¹.
func (r Rel) Inverse() Rel { return unary[Rel](algebra.Inverse, r) }

// Plus is r⁺.
func (r Rel) Plus() Rel { return unary[Rel](algebra.Plus, r) }

// Opt is r?, the reflexive closure.
func (r Rel) Opt() Rel { return unary[Rel](algebra.Opt, r) }

// Star is r*.
func (r Rel) Star() Rel { return unary[Rel](algebra.Star, r) }

// SameLoc is r∣loc.
func (r Rel) SameLoc() Rel { return r.And(Loc) }

// Internal is the part of r within threads.
func (r Rel) Internal() Rel { return r.And(Int) }

// External is the part of r between threads.
func (r Rel) External() Rel { return r.Minus(Int) }

// Between is [a]; r; [b].
func (r Rel) Between(a, b Set) Rel { return Seq(a.ID(), r, b.ID()) }

// Domain is dom(r).
func (r Rel) Domain() Set { return unary[Set](algebra.Domain, r) }

// Range is codom(r).
func (r Rel) Range() Set { return r.Inverse().Domain() }

// And is s ∩ t.
func (s Set) And(t Set) Set { return infix[Set](algebra.Inter, s, t) }

// Minus is s \ t.
func (s Set) Minus(t Set) Set { return infix[Set](algebra.Diff, s, t) }

// Times is s × t.
func (s Set) Times(t Set) Rel { return infix[Rel](algebra.Product, s, t) }

// ID is [s], the identity relation on s.
func (s Set) ID() Rel { return unary[Rel](algebra.Identity, s) }

// Edges is the value of a [Rel] on a graph, over indexes of its Events.
type Edges struct{ matrix *bitrel.Rel }

// On evaluates r on g. A [TotalOrder] in it is empty.
func (r Rel) On(g *graph.Graph) Edges { return Edges{algebra.Unwrap(r).On(g)} }

// Has reports whether there is an edge from a to b.
func (e Edges) Has(a, b int) bool { return e.matrix.Has(a, b) }

// Empty reports whether there is no edge.
func (e Edges) Empty() bool { return e.matrix.Empty() }

// All yields the edges in order.
func (e Edges) All() iter.Seq2[int, int] { return e.matrix.Pairs() }
