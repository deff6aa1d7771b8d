package algebra

import (
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// SpeaksOf reports whether some axiom of m speaks of the events of that mode.
func SpeaksOf(m *Model, mode program.Mode) bool {
	return slices.Contains(m.Leaves(), Base{Primitive: HasMode, Mode: mode})
}

// SpeaksOfDependencies reports whether some axiom of m speaks of a dependency.
func SpeaksOfDependencies(m *Model) bool { return m.Mentions(Primitive.IsDependency) }

// HeedsC11Modes reports whether some axiom of m speaks of a mode of C11. F ∩ SC
// does not count, since that is the fence of every model.
func HeedsC11Modes(m *Model) bool {
	heeds := func(e *Expr) bool {
		if e.Op == Rec {
			return slices.ContainsFunc(e.Group.Bodies, isC11Mode)
		}
		return e.Op != Named && !isFullFences(e) && (isC11Mode(e.L) || isC11Mode(e.R))
	}
	return slices.ContainsFunc(m.axioms, func(a Axiom) bool { return isC11Mode(a.Expr) || a.Expr.Contains(heeds) })
}

func isC11Mode(e *Expr) bool {
	base := baseOf(e)
	return base.Primitive == HasMode && base.Mode <= program.SC
}

// isFullFences reports whether e is F ∩ SC.
func isFullFences(e *Expr) bool {
	fences, sc := Base{Primitive: Fences}, Base{Primitive: HasMode, Mode: program.SC}
	l, r := baseOf(e.L), baseOf(e.R)
	return e.Op == Inter && (l == fences && r == sc || l == sc && r == fences)
}

// baseOf returns the primitive that e is or names, or else the zero Base. e may be nil.
func baseOf(e *Expr) Base {
	for e != nil && e.Op == Named {
		e = e.L
	}
	if e == nil || e.Op != Leaf {
		return Base{}
	}
	return e.Base
}
