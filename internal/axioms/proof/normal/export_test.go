package normal

import (
	"slices"

	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
)

// ClassOf returns the class of the events of that kind whose membership of each set is as in says.
func (a *Algebra) ClassOf(k Kind, paired bool, sets []algebra.Base, in func(algebra.Base) bool) int {
	members := make([]bool, len(sets))
	for i, set := range sets {
		members[i] = in(set)
	}
	fits := func(l label) bool {
		agrees := func(set algebra.Base, member bool) bool { return l.in(set) == member }
		return l.kind == k && l.paired == paired && slices.EqualFunc(sets, members, agrees)
	}
	return slices.IndexFunc(a.classes, func(labels []label) bool { return slices.ContainsFunc(labels, fits) })
}
