package correspondence

import (
	"context"
	"fmt"

	"github.com/lockstep-mm/lockstep/generators"
)

// Compare looks for a smallest program of f on which a and b differ. By default
// it tries 100,000 programs of up to 8 events. When it finds a difference it
// goes on among programs smaller than the shrunk one, until a search of those
// finds none. The report is that of the search which found the smallest.
func Compare(ctx context.Context, f generators.Fragment, a, b Semantics, s Search) (*Report, error) {
	t := Comparison(f, a, b)
	best, err := t.Search(ctx, s)
	if best.Verdict == Vacuous && best.Largest > 0 { // two strong models can be the same
		best.Verdict = Holds
	}
	if err != nil || s.On != nil || s.Exhaustive {
		return best, err
	}
	for best.Counterexample != nil && best.Counterexample.Program.Size() > 1 {
		smaller := s
		smaller.Size = best.Counterexample.Program.Size() - 1
		smaller.Programs = min(max(2*best.Programs, 4000), 40_000)
		smaller.Journal = nil
		r, err := t.Search(ctx, smaller)
		if err != nil || r.Counterexample == nil {
			return best, err
		}
		best = r
	}
	return best, nil
}

// Comparison is the claim that [Compare] tests.
func Comparison(f generators.Fragment, a, b Semantics) Theorem {
	t := SameOutcomes(fmt.Sprintf("%s = %s", a.Name, b.Name), f, a, b)
	t.Size, t.Programs = 8, 100_000
	return t
}
