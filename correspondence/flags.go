package correspondence

// Two sets of axioms differ if one raises a flag that the other does not.

import (
	"fmt"
	"slices"
)

// flagged returns how the flags of two results on one program differ, or nil. Only axioms raise
// flags, and an undefined program may do anything.
func flagged(a, b *side) *Failure {
	if a.exact == nil || b.exact == nil || a.Race != nil || b.Race != nil {
		return nil
	}
	for _, sides := range [][2]*side{{a, b}, {b, a}} {
		raising, other := sides[0], sides[1]
		i := slices.IndexFunc(raising.Flags, func(flag string) bool { return !slices.Contains(other.Flags, flag) })
		if i >= 0 {
			kind := fmt.Sprintf("the flag %s is raised by %s, but not by %s", raising.Flags[i], raising.Name, other.Name)
			return &Failure{Kind: kind, Detail: kind + other.withinBound(), Bounded: other.Bounded}
		}
	}
	return nil
}
