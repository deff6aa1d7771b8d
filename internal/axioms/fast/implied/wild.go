package implied

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/program"
)

// WildNeedsRace reports whether, in the graphs of p, values matter to m in just one way: a read
// may be wild only if another thread writes its location, with no [Facts.HB] between the two.
func WildNeedsRace(m *algebra.Model, p *program.Program) bool {
	f := For(m, p)
	if f.HB == nil || f.exclusivePairs || m.Has(algebra.SameValue) {
		return false
	}
	isWild := func(e *algebra.Expr) bool { return e.Op == algebra.Leaf && e.Base.Primitive == algebra.Wild }
	var about []axiom
	for _, a := range f.axioms {
		if a.Role == algebra.Require && a.Expr.Contains(isWild) {
			about = append(about, a)
		}
	}
	if len(about) != 1 || about[0].Negated || about[0].Test != algebra.Empty {
		return false
	}
	// The axiom must be "empty Wild \ domain(excuse)".
	t := about[0].term
	if t.Op != algebra.Diff || t.L.Op != algebra.Leaf || t.L.Primitive != algebra.Wild || t.R.Op != algebra.Domain {
		return false
	}
	excuse := t.R.L
	return !f.usesWild(excuse) && !slices.ContainsFunc(harmlessPairs(), func(ends pair) bool {
		return f.relates(excuse, ends, may, 0)
	})
}

// usesWild reports whether t may depend on which reads are wild.
func (f *Facts) usesWild(t *Term) bool {
	uses := make([]bool, len(f.all))
	for i, u := range f.all {
		l, r := operands(f, u, uses)
		uses[i] = l || r || u.Op == algebra.Leaf && u.Primitive == algebra.Wild
	}
	return uses[t.ID]
}

// pair is what is known of two events.
type pair struct {
	from, to                Classes
	otherLocation, internal bool
	before, after           bool // whether the first happens before the second, or after it
}

func (p pair) inverse() pair {
	p.from, p.to, p.before, p.after = p.to, p.from, p.after, p.before
	return p
}

// harmlessPairs cover the ways in which a non-atomic read does not race with an event.
func harmlessPairs() []pair {
	read := inMode(plainReads, program.NA) | inMode(failedReads, program.NA)
	return []pair{
		{from: read, to: anyEvent &^ writes},
		{from: read, to: anyEvent, otherLocation: true},
		{from: read, to: anyEvent, internal: true},
		{from: read, to: anyEvent, before: true},
		{from: read, to: anyEvent, after: true},
	}
}

// maxUnfolding bounds how deep relates looks, since the tree of a term may be far larger than the term.
const maxUnfolding = 12

// relates reports whether t must, or may, have an edge between the two events.
func (f *Facts) relates(t *Term, p pair, s side, depth int) bool {
	operand := func(t *Term, s side) bool { return f.relates(t, p, s, depth+1) }
	switch {
	case depth == maxUnfolding:
	case t == f.HB && p.before, t.Op == algebra.Leaf && t.Primitive == algebra.Internal && p.internal:
		return true
	case t.Op == algebra.Leaf && t.Primitive == algebra.SameLoc && p.otherLocation:
		return false
	case t.Op == algebra.Union:
		return operand(t.L, s) || operand(t.R, s)
	case t.Op == algebra.Inter:
		return operand(t.L, s) && operand(t.R, s)
	case t.Op == algebra.Diff:
		return operand(t.L, s) && !operand(t.R, s.opposite())
	case t.Op == algebra.Inverse:
		return f.relates(t.L, p.inverse(), s, depth+1)
	case t.Op == algebra.Product && t.L.IsLabels() && t.R.IsLabels() && s == may:
		return p.from&t.L.Classes != 0 && p.to&t.R.Classes != 0
	}
	return s == may
}
