package proof

// Axioms that are written alike need no algebra, whatever they speak of.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// A matcher compares expressions of Strong with those of Weak, part by part. Names do not count.
type matcher struct {
	same   map[[2]*algebra.Expr]bool
	groups map[*algebra.Group]*algebra.Group // the one that each of Strong is taken for
}

// copies returns a step for each axiom of Weak, if Strong has them all and Weak has no total order.
func (c Claim) copies() (steps []Step, ok bool) {
	if ordersOf(c.Weak) != nil {
		return nil, false
	}
	m := matcher{same: map[[2]*algebra.Expr]bool{}, groups: map[*algebra.Group]*algebra.Group{}}
	for _, own := range c.claimed(c.Weak) {
		i := slices.IndexFunc(c.Strong.Axioms(), func(a algebra.Axiom) bool {
			return assumable(a, own) && a.Test == own.Test && denied(a) == denied(own) && m.match(a.Expr, own.Expr)
		})
		if i < 0 || own.Expr.Open() {
			return nil, false
		}
		steps = append(steps, Step{Axiom: own.Name, From: []string{c.Strong.Axioms()[i].Name}})
	}
	return steps, true
}

func (m matcher) match(a, b *algebra.Expr) bool {
	switch {
	case a == nil || b == nil:
		return a == b
	case a.Op == algebra.Named:
		return m.match(a.L, b)
	case b.Op == algebra.Named:
		return m.match(a, b.L)
	case a.Op != b.Op || a.Op == algebra.Order || a.Base != b.Base || a.Index != b.Index:
		return false
	case a.Op == algebra.Var:
		return b.Group != nil && m.groups[a.Group] == b.Group
	}
	key := [2]*algebra.Expr{a, b}
	same, known := m.same[key]
	if !known {
		same = m.match(a.L, b.L) && m.match(a.R, b.R) && (a.Op != algebra.Rec || m.matchGroups(a.Group, b.Group))
		m.same[key] = same
	}
	return same
}

// matchGroups compares two systems of equations. What it finds of their parts holds only while
// their variables are taken for each other, so it is then forgotten.
func (m matcher) matchGroups(a, b *algebra.Group) bool {
	if m.groups[a] != nil { // it is inside its own equations
		return false
	}
	m.groups[a] = b
	same := slices.EqualFunc(a.Bodies, b.Bodies, m.match)
	delete(m.groups, a)
	for key := range m.same {
		if key[0].Open() || key[1].Open() {
			delete(m.same, key)
		}
	}
	return same
}
