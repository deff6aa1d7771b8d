package mutate

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/pick"
)

// Random returns m with one part or one test changed. Most edits are small, so that the
// mutant is often equal to m, or differs from it in few graphs.
func Random(r *rand.Rand, m *algebra.Model) Mutant {
	if r.IntN(10) == 0 {
		axioms := slices.Clone(m.Axioms())
		a := &axioms[r.IntN(len(axioms))]
		a.Test = pick.OneOf(r, algebra.Acyclic, algebra.Irreflexive, algebra.Empty)
		return Mutant{m.With(m.Name()+"-mutant", axioms), fmt.Sprint(a.Name, " as ", a.Test)}
	}
	parts := Parts(m)
	old := pick.OneOf(r, parts...)
	by := Drawer{Rand: r, Tagged: r.IntN(3) == 0}.near(old, parts)
	edit := fmt.Sprintf("%s in place of %s", algebra.Formula(by), algebra.Formula(old))
	return Mutant{Replace(m, old, by), edit}
}

// near draws an expression to stand for e, out of e, the parts of its model and new ones.
func (d Drawer) near(e *algebra.Expr, parts []*algebra.Expr) *algebra.Expr {
	other := pick.OneOf(d.Rand, parts...)
	switch {
	case other.IsSet == e.IsSet && !other.Open() && !other.Uses.Has(algebra.StageOrder) && d.IntN(2) == 0:
	case e.IsSet:
		other = d.Set(d.IntN(2))
	default:
		other = d.Relation(d.IntN(3))
	}
	edits := []*algebra.Expr{other}
	for _, op := range []algebra.Op{algebra.Union, algebra.Inter, algebra.Diff} {
		edits = append(edits, algebra.Apply(op, e, other))
	}
	if e.IsSet {
		return pick.OneOf(d.Rand, edits...)
	}
	guard := algebra.Apply(algebra.Identity, d.Set(d.IntN(2)), nil)
	for _, step := range []*algebra.Expr{guard, algebra.Apply(algebra.Opt, other, nil)} {
		edits = append(edits, algebra.Apply(algebra.Seq, e, step), algebra.Apply(algebra.Seq, step, e))
	}
	for _, op := range []algebra.Op{algebra.Plus, algebra.Opt, algebra.Inverse} {
		edits = append(edits, algebra.Apply(op, e, nil))
	}
	if e.Op == algebra.Seq {
		edits = append(edits, algebra.Apply(algebra.Seq, e.R, e.L))
	}
	if e.L != nil && !e.L.IsSet {
		edits = append(edits, e.L)
	}
	return pick.OneOf(d.Rand, edits...)
}
