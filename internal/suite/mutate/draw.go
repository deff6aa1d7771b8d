package mutate

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/pick"
	"github.com/lockstep-mm/lockstep/program"
)

// Drawer draws expressions.
type Drawer struct {
	*rand.Rand
	unknowns []*algebra.Expr // that may occur, though not to the right of a difference
	Order    *algebra.Expr   // may occur anywhere, if set
	Tagged   bool            // whether the primitives that only a [TaggedGraph] shows may occur
}

// Leaf draws one of the primitives from first to last.
func (d Drawer) Leaf(first, last algebra.Primitive) *algebra.Expr {
	base := algebra.Base{Primitive: first + algebra.Primitive(d.IntN(int(last-first)+1))}
	switch base.Primitive {
	case algebra.HasMode:
		base.Mode = program.Mode(d.IntN(int(program.SC) + 1))
	case algebra.OnArch:
		base.Arch = program.PPC
	}
	return algebra.NewLeaf(base)
}

func (d Drawer) closed() Drawer { return Drawer{Rand: d.Rand, Order: d.Order, Tagged: d.Tagged} }

// Set draws a set, of at most that many levels of operators.
func (d Drawer) Set(depth int) *algebra.Expr {
	if depth == 0 && d.Tagged && d.IntN(4) == 0 {
		return d.tag()
	}
	if depth == 0 {
		return d.Leaf(algebra.Nothing, algebra.Wild)
	}
	switch op := pick.OneOf(d.Rand, algebra.Leaf, algebra.Union, algebra.Inter, algebra.Diff, algebra.Domain); op {
	case algebra.Leaf:
		return d.Set(0)
	case algebra.Domain:
		return algebra.Apply(op, d.Relation(depth-1), nil)
	case algebra.Diff:
		return algebra.Apply(op, d.Set(depth-1), d.closed().Set(depth-1))
	default:
		return algebra.Apply(op, d.Set(depth-1), d.Set(depth-1))
	}
}

// Relation draws a relation, of at most that many levels of operators.
func (d Drawer) Relation(depth int) *algebra.Expr {
	switch {
	case depth > 0:
		return d.compound(depth - 1)
	case d.unknowns != nil && d.IntN(2) == 0:
		return pick.OneOf(d.Rand, d.unknowns...)
	case d.Order != nil && d.IntN(2) == 0:
		return d.Order
	case d.Tagged && d.IntN(3) == 0:
		return d.Leaf(algebra.Guard, algebra.SameValue)
	}
	return d.Leaf(algebra.PO, algebra.Held)
}

func (d Drawer) compound(depth int) *algebra.Expr {
	op := pick.OneOf(d.Rand,
		algebra.Leaf, algebra.Union, algebra.Union, algebra.Inter, algebra.Diff, algebra.Seq, algebra.Seq,
		algebra.Product, algebra.Inverse, algebra.Plus, algebra.Opt, algebra.Star,
		algebra.Identity, algebra.Named, algebra.Rec)
	switch op {
	case algebra.Leaf:
		return d.Relation(0)
	case algebra.Union, algebra.Inter, algebra.Seq:
		return algebra.Apply(op, d.Relation(depth), d.Relation(depth))
	case algebra.Diff:
		return algebra.Apply(op, d.Relation(depth), d.closed().Relation(depth))
	case algebra.Product:
		return algebra.Apply(op, d.Set(depth), d.Set(depth))
	case algebra.Identity:
		return algebra.Apply(op, d.Set(depth), nil)
	case algebra.Named:
		return algebra.Name("name", d.Relation(depth))
	case algebra.Rec:
		return d.solution(depth)
	}
	return algebra.Apply(op, d.Relation(depth), nil)
}

// solution draws one or two equations, which may mention the unknowns of enclosing ones.
func (d Drawer) solution(depth int) *algebra.Expr {
	var vars, bodies []*algebra.Expr
	for i := range 1 + d.IntN(2) {
		vars = append(vars, algebra.Unknown(fmt.Sprint("r", len(d.unknowns)+i), false))
	}
	d.unknowns = slices.Concat(d.unknowns, vars)
	for range vars {
		step := algebra.Apply(algebra.Seq, pick.OneOf(d.Rand, vars...), d.Relation(depth))
		bodies = append(bodies, algebra.Apply(algebra.Union, d.Relation(0), step))
	}
	return pick.OneOf(d.Rand, algebra.Solve(vars, bodies)...)
}
