package normal

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// ClassOf returns the class of the events of that kind whose membership of each set is as in says.
func (a *Algebra) ClassOf(k Kind, sets []algebra.Base, in func(algebra.Base) bool) int {
	return slices.IndexFunc(a.classes, func(l label) bool {
		return l.kind == k && !slices.ContainsFunc(sets, func(set algebra.Base) bool { return l.in(set) != in(set) })
	})
}
