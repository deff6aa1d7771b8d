package correspondence

// How axioms steer the search for a counterexample.

import (
	"slices"

	"github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/algebra"
	"github.com/lockstep-mm/lockstep/internal/axioms/cycles"
)

// Proposing returns f with a Propose that derives programs from axioms. One model gives the
// cycles that it just forbids, and those that it just allows. Two give, above all, graphs on
// which they differ. Models that are nil, repeated or after the second are ignored. If that
// leaves none, or f has a Propose already, the result is f.
//
// The constructors of theorems in this package call it themselves.
func Proposing(f generators.Fragment, models ...*declarative.Model) generators.Fragment {
	return proposedBy(f, proposerOf(f, models...))
}

// proposingBeyond is Proposing for the claim that strong allows no more than weaker.
func proposingBeyond(f generators.Fragment, strong, weaker *declarative.Model) generators.Fragment {
	if !usable(strong) || !usable(weaker) {
		return Proposing(f, strong, weaker)
	}
	return proposedBy(f, cycles.Beyond(languageOf(f), (*algebra.Model)(strong), (*algebra.Model)(weaker)))
}

func proposedBy(f generators.Fragment, p *cycles.Proposer) generators.Fragment {
	if f.Propose == nil && p != nil {
		f.Propose = p.Propose
	}
	return f
}

// proposerOf returns the proposer for some models, or nil if none is usable.
func proposerOf(f generators.Fragment, models ...*declarative.Model) *cycles.Proposer {
	var known []*algebra.Model
	for _, m := range models {
		if usable(m) && !slices.Contains(known, (*algebra.Model)(m)) {
			known = append(known, (*algebra.Model)(m))
		}
	}
	switch len(known) {
	case 0:
		return nil
	case 1:
		return cycles.Around(languageOf(f), known[0])
	}
	return cycles.Between(languageOf(f), known[0], known[1])
}

// usable reports whether m can steer a search. If it has a mistake, the check will say so.
func usable(m *declarative.Model) bool { return m != nil && m.Err() == nil }

func languageOf(f generators.Fragment) cycles.Language {
	return cycles.Language{
		Reads: f.Reads, Writes: f.Writes, Updates: f.Updates, Fences: f.Fences,
		Branches: f.Branches, Dependencies: f.Dependencies, Locks: f.Locks, Forms: f.Forms, Arch: f.Arch,
	}
}
