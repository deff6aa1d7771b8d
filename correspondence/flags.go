package correspondence

// Two sets of axioms differ if one raises a flag that the other does not.

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/text/words"
)

// afterFlag is how many programs are searched for another outcome once a flag differs, unless a search has a bound.
const afterFlag = 10_000

// beyondFlag looks on for a difference in outcomes, which matters more than the flag of found.
// If there is none, it returns found, which then says so. left is what remains of s.For.
func (c *comparison) beyondFlag(
	ctx context.Context, f generators.Fragment, a, b Semantics, s Search, left time.Duration, found *Report,
) (*Report, error) {
	a.Axioms, b.Axioms = withoutFlags(a.exact), withoutFlags(b.exact)
	outcomes := comparison{
		Theorem: sameResults(c.Name, watched(f), false, a, b), reach: c.reach, budget: c.budget,
		proposer: proposerOf(f, a.Axioms, b.Axioms),
	}
	outcomes.Size, outcomes.Programs = c.Size, c.Programs
	if !s.bounded() {
		s.Programs = afterFlag
	}
	s.Journal, s.For = nil, max(left, s.For/4)
	r, err := outcomes.decide(ctx, s)
	if err != nil || r.Counterexample != nil {
		return r, err
	}
	detail := &found.Counterexample.Failure.Detail
	*detail += "\nno outcome differs in a further search of " + words.Count(r.Programs-r.Undecided, "program")
	return found, nil
}

func withoutFlags(m *declarative.Model) *declarative.Model {
	inner := (*algebra.Model)(m)
	isFlag := func(a algebra.Axiom) bool { return a.Role == algebra.Flag }
	axioms := slices.DeleteFunc(slices.Clone(inner.Axioms()), isFlag)
	return (*declarative.Model)(inner.With(inner.Name(), axioms))
}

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
			kind := fmt.Sprintf("the flag %s is raised by %s, but not by %s",
				raising.Flags[i], raising.Name, other.Name)
			return &Failure{Kind: kind, Detail: kind + other.withinBound(), Bounded: other.Bounded, ofFlag: true}
		}
	}
	return nil
}
