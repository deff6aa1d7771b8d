package correspondence

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/cycles"
	"github.com/lockstep-mm/lockstep/program"
)

// Compare looks for a smallest program of f on which a and b differ. By default
// it tries 100,000 programs of up to 8 events. When it finds a difference it
// goes on among programs smaller than the shrunk one, until a search of those
// finds none. The report is that of the search which found the smallest.
//
// If both sides have Axioms, each search begins by deriving graphs from them, as
// many as it has programs, and runs the programs of those on which the axioms
// differ. Unless s has a Size, these may have up to 24 events.
func Compare(ctx context.Context, f generators.Fragment, a, b Semantics, s Search) (*Report, error) {
	c := comparison{Theorem: Comparison(f, a, b)}
	if a.Axioms != nil && b.Axioms != nil && a.Axioms != b.Axioms {
		c.proposer = proposerOf(f, a.Axioms, b.Axioms)
	}
	reach := cmp.Or(s.Size, farthest)
	s = c.Defaults(s)
	best, err := c.search(ctx, s, reach, cmp.Or(s.Programs, c.Programs))
	if best.Verdict == Vacuous && best.Largest > 0 { // two strong models can be the same
		best.Verdict = Holds
	}
	if err != nil || s.On != nil || s.Exhaustive {
		return best, err
	}
	for best.Counterexample != nil && best.Counterexample.Program.Size() > 1 {
		reach = best.Counterexample.Program.Size() - 1
		smaller := s
		smaller.Size = min(s.Size, reach)
		smaller.Programs = min(max(2*best.Programs, 4000), 40_000)
		smaller.Journal = nil
		r, err := c.search(ctx, smaller, reach, max(smaller.Programs, 2*c.draws))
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

// farthest is the most events of a derived program, unless a size is asked for.
const farthest = 24

// A comparison is the searches of one call of [Compare].
type comparison struct {
	Theorem
	proposer *cycles.Proposer // nil unless the sides have two sets of axioms
	draws    int              // the most graphs that it has taken to find a difference
}

// search is [Theorem.Search], after so many draws of graphs of at most reach events.
// The programs of those graphs count among those of s, and their time in s.For.
func (c *comparison) search(ctx context.Context, s Search, reach, draws int) (*Report, error) {
	if c.proposer == nil || s.On != nil || s.Exhaustive || s.Shards > 1 {
		return c.Search(ctx, s)
	}
	start := time.Now()
	derived, err := c.searchDerived(ctx, s, reach, draws)
	if err != nil || derived.Counterexample != nil {
		return derived.decided(), err
	}
	rest := s
	rest.Programs = max(s.Programs-derived.Programs, 0)
	rest.For = max(s.For-time.Since(start), s.For/2)
	r, err := c.Search(ctx, rest)
	r.Search = s
	r.include(derived)
	return r.decided(), err
}

// searchDerived runs the programs of those draws that separate the axioms, up to the
// first on which the outcomes differ. It takes at most half of s.For.
func (c *comparison) searchDerived(ctx context.Context, s Search, reach, draws int) (*Report, error) {
	// Two models may differ in many graphs and yet in no outcome.
	mostPrograms := min(cmp.Or(s.Programs, c.Programs)/8, 200)
	chances := rand.New(rand.NewPCG(uint64(s.Seed), uint64(reach)))
	deadline := time.Now().Add(s.For / 2)
	r := &Report{Theorem: c.Theorem, Search: s}
	for i := 0; i < draws && r.Programs < mostPrograms && ctx.Err() == nil; i++ {
		one := Search{Options: s.Options, Workers: 1}
		if s.For != 0 {
			one.For = time.Until(deadline)
			if one.For <= 0 {
				break
			}
		}
		size := min(reach, 4+i*farthest*4/draws) // small programs first, for they are the cheaper to shrink
		p := c.proposer.Separate(chances, size)
		if p == nil || !c.Applies(p) {
			continue
		}
		one.On = []*program.Program{p}
		found, err := c.Search(ctx, one)
		r.include(found)
		if err != nil {
			return r, err
		}
		if found.Counterexample != nil {
			r.Counterexample = found.Counterexample
			r.Counterexample.Position = r.Programs
			r.Search.Size = max(s.Size, r.Largest)
			c.draws = max(c.draws, i)
			break
		}
	}
	return r, nil
}

// include counts in r the programs of another search.
func (r *Report) include(other *Report) {
	tally := other.Tally
	tally.Limits = nil // they are by the position of a given program
	r.Add(tally)
	r.Largest = max(r.Largest, other.Largest)
	r.Limit = cmp.Or(r.Limit, other.Limit)
}
