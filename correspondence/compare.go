package correspondence

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/axioms/cycles"
	"github.com/lockstep-mm/lockstep/internal/limit"
)

// Compare looks for a smallest program of f on which a and b differ. By default
// it tries 100,000 programs of up to 8 events. When it finds a difference it
// goes on among programs smaller than the shrunk one, until a search of those
// finds none. The report is that of the search which found the smallest.
//
// If both sides have Axioms, each search begins by deriving graphs from them, as
// many as it has programs, and runs the programs of those on which the axioms
// differ. Unless s has a Size, these may have up to 24 events.
//
// If both are [Declarative], a flag that only one raises is a difference too, though one of
// outcomes is preferred. If none is found, it tries to prove that they have the same graphs, races
// and flags, in every mode and with every tag. A proof ends a search that s does not
// bound after 2,000 programs.
func Compare(ctx context.Context, f generators.Fragment, a, b Semantics, s Search) (*Report, error) {
	c := comparison{Theorem: Comparison(watched(f), a, b), reach: cmp.Or(s.Size, farthest), budget: s.budget()}
	if usable(a.Axioms) && usable(b.Axioms) && a.Axioms != b.Axioms {
		c.proposer = proposerOf(f, a.Axioms, b.Axioms)
	}
	if a.intact() && b.intact() {
		c.proof = sync.OnceValues(func() (*Proof, error) { return proveSame(ctx, f, a.exact, b.exact) })
	}
	r := c.newReport(s, c.budget).decided()
	err := limit.Protect(func() (err error) {
		start := time.Now()
		r, err = c.compare(ctx, s)
		if err == nil && r.Counterexample != nil && r.Counterexample.Failure.ofFlag {
			r, err = c.beyondFlag(ctx, f, a, b, s, s.For-time.Since(start), r)
		}
		return err
	})
	if err != nil {
		return r, c.blame(ctx, err, s.Options, s.limits())
	}
	r.shrinkUndecided(ctx)
	return r, nil
}

func (c *comparison) compare(ctx context.Context, s Search) (*Report, error) {
	if c.proof == nil || s.bounded() || s.Shards > 1 {
		return c.decide(ctx, s)
	}
	short := s
	short.Programs, short.Journal = beforeProof, nil
	first, err := c.decide(ctx, short)
	if err != nil || first.Counterexample != nil || first.Proof != nil || c.budget.Spent() {
		return first, err
	}
	whole, err := c.decide(ctx, s)
	if whole.Unfinished && whole.Programs < first.Programs { // it was stopped before it caught up
		first.Search, first.Verdict, first.Limit, first.Unfinished = whole.Search, whole.Verdict, whole.Limit, true
		return first, err
	}
	if whole.Verdict == Undecided {
		whole.Smallest = smaller(whole.Smallest, first.Smallest)
	}
	return whole, err
}

// decide is one search, and then the search for a smaller difference or for a proof.
func (c *comparison) decide(ctx context.Context, s Search) (*Report, error) {
	s = c.Defaults(s)
	best, err := c.search(ctx, s, c.reach, cmp.Or(s.Programs, c.Programs))
	if best.Verdict == Vacuous && best.Largest > 0 { // two strong models can be the same
		best.Verdict = Holds
	}
	if err == nil && c.proof != nil && best.provable() {
		best.prove(ctx, c.proof)
	}
	if err != nil || s.On != nil || s.Exhaustive {
		return best, err
	}
	for best.Counterexample != nil && best.Counterexample.Program.Size() > 1 {
		reach := best.Counterexample.Program.Size() - 1
		lesser := s
		lesser.Size = min(s.Size, reach)
		lesser.Programs = min(max(2*best.Programs, 4000), 40_000)
		lesser.Journal = nil
		r, err := c.search(ctx, lesser, reach, max(4*lesser.Programs, 2*c.draws))
		if err != nil || r.Counterexample == nil {
			return best, err
		}
		best = r
	}
	return best, nil
}

// Comparison is the claim that [Compare] tests.
func Comparison(f generators.Fragment, a, b Semantics) Theorem {
	t := sameResults(fmt.Sprintf("%s = %s", a.Name, b.Name), f, true, a, b)
	t.Size, t.Programs = 8, 100_000
	return t
}

const (
	// farthest is the most events of a derived program, unless a size is asked for.
	farthest = 24
	// beforeProof is how many programs come before a proof. Most differences show in fewer,
	// and a proof that fails can take seconds.
	beforeProof = 2000
)

// A comparison is the searches of one call of [Compare].
type comparison struct {
	Theorem
	proposer *cycles.Proposer       // nil unless the sides have two sets of axioms
	proof    func() (*Proof, error) // nil unless the sides are just their axioms
	budget   *limit.Budget
	reach    int // the most events of a derived program
	draws    int // the most graphs that it has taken to find a difference
}

// search is [Theorem.Search], after so many draws of graphs of at most reach events.
// The programs of those graphs count among those of s, and their time in s.For.
func (c *comparison) search(ctx context.Context, s Search, reach, draws int) (*Report, error) {
	if c.proposer == nil || s.On != nil || s.Exhaustive || s.Shards > 1 || !c.proposer.MayDiffer() {
		return c.searchGenerated(ctx, s)
	}
	start := time.Now()
	derived, err := c.searchDerived(ctx, s, reach, draws)
	if err != nil || derived.Counterexample != nil || derived.live.gaveUp.Load() {
		return derived.decided(), err
	}
	rest := s
	rest.Programs = max(s.Programs-derived.Programs, 0)
	rest.For = max(s.For-time.Since(start), (s.For+1)/2)
	r, err := c.searchGenerated(ctx, rest)
	r.Search = s
	r.Add(derived.Tally)
	r.beyond, r.usual = derived.beyond, max(r.usual, derived.usual)
	r.Largest = max(r.Largest, derived.Largest)
	r.Limit = cmp.Or(r.Limit, derived.Limit)
	return r.decided(), err
}

func (c *comparison) searchGenerated(ctx context.Context, s Search) (*Report, error) {
	r := c.newReport(s, c.budget)
	return r, r.search(ctx)
}
