package correspondence

// What a comparison may conclude when runs were cut at the loop bound.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// A side is one of two results that are compared, with what it takes to run it again.
type side struct {
	*program.Result
	Semantics
	options program.Options
	// stuck is set if the machine has a dead end. What it lacks may then refute a
	// claim, but nothing holds of it.
	stuck error
}

func runSide(ctx context.Context, s Semantics, p *program.Program, o program.Options) (*side, error) {
	result, err := s.Run(ctx, p, o)
	if breach, ok := errors.AsType[*contract.Breach](err); ok {
		if !strings.HasPrefix(err.Error(), s.Name+" ") { // the side may be "the machine"
			err = fmt.Errorf("%s: %w", s.Name, err)
		}
		if breach.Result != nil && breach.Result().Program == p {
			return &side{Result: breach.Result(), Semantics: s, options: o, stuck: err}, nil
		}
	}
	if err != nil {
		return nil, err
	}
	if result == nil {
		return nil, contract.Breached(contract.Malformed, "the Run of %s gives neither a result nor an error", s.Name)
	}
	return &side{Result: result, Semantics: s, options: o}, nil
}

// excess returns what a allows and b does not, or nil.
//
// If b was cut, it may lack an outcome only for that reason, so it runs again with
// twice the iterations. What it still lacks is a failure within the bound. But nothing
// is decided if b finishes no run, or was cut in a loop that may be counting,
// unless a runs that loop alike. Nor if b's backlog was cut at less than one entry for each event.
func excess(ctx context.Context, a, b *side) (*Failure, error) {
	if b.Bounded && exceeds(a, b) != nil {
		var err error
		if b, err = b.deeper(ctx); err != nil {
			return nil, err
		}
	}
	failure := exceeds(a, b)
	switch {
	case failure == nil:
		return nil, cmp.Or(a.stuck, b.stuck, inDoubt(a.Result, b.Result))
	case b.stuck != nil && b.Bounded:
		return nil, b.stuck
	case b.stuck != nil:
		failure.Detail += "\n" + b.stuck.Error()
		failure.Stuck = true
	case b.Backlogged && b.options.Iterations() < b.Program.Size():
		return nil, program.Undecided("the silent steps of %s were cut at a backlog of %d, and what it lacks "+
			"may lie beyond: raise --unroll", b.Name, b.options.Iterations())
	case b.aloneCounting(a):
		return nil, program.Undecided("%s was cut in a loop that may be counting, and what it lacks "+
			"may lie beyond: raise --unroll", b.Name)
	case b.Conclusive() != nil:
		return nil, b.Conclusive()
	}
	return failure, nil
}

// deeper is s with what it gains when loops are cut twice as late.
func (s *side) deeper(ctx context.Context) (*side, error) {
	o := s.options
	o.Unroll, o.UnrollUncounted = 2*o.Unroll, 2*o.Iterations()
	again, err := runSide(ctx, s.Semantics, s.Program, o)
	if err != nil {
		return nil, err
	}
	both := program.NewResult(s.Program, o)
	both.Merge(s.Result) // counted loops that fitted the first time may be too long now
	both.Merge(again.Result)
	both.Bounded, both.Backlogged = again.Bounded, again.Backlogged
	again.Result = both
	return again, nil
}

// aloneCounting reports whether s may have been cut in a loop that may be counting,
// unless the other side runs that thread alike, and would be cut in it at the same bound.
func (s *side) aloneCounting(other *side) bool {
	if !s.Bounded {
		return false
	}
	cuts := s.options.MayCut(s.Program)
	if cuts == nil && s.Backlogged {
		return false
	}
	if cuts == nil { // it cuts where no run gets to, as certification may
		return !other.Bounded || other.Program != s.Program
	}
	var shared []int
	if other.Bounded {
		shared = countingThreads(other.Program, s.options.MayCut(other.Program))
	}
	return slices.ContainsFunc(countingThreads(s.Program, cuts), func(i int) bool {
		return !slices.Contains(shared, i) || !runAlike(s.Program, other.Program, i)
	})
}

// runAlike reports whether p and q agree on thread i and on all that is connected to
// it: the initial values of its locations, the threads that access those, and so on.
func runAlike(p, q *program.Program, i int) bool {
	connected := []int{i}
	for n := 0; n < len(connected); n++ {
		t := connected[n]
		if t >= min(len(p.Threads), len(q.Threads)) || threadText(p, t) != threadText(q, t) {
			return false
		}
		for x, location := range p.Locations {
			inP := accessors(p, program.Loc(x))
			if !slices.Contains(inP, t) {
				continue
			}
			y := slices.Index(q.Locations, location)
			if y < 0 {
				return false
			}
			for _, u := range slices.Concat(inP, accessors(q, program.Loc(y))) {
				if !slices.Contains(connected, u) {
					connected = append(connected, u)
				}
			}
		}
	}
	return true
}

// accessors returns the threads of p that may access x.
func accessors(p *program.Program, x program.Loc) (threads []int) {
	for i, s := range p.Stmts() {
		if s.Reaches(x) {
			threads = append(threads, i)
		}
	}
	return threads
}

// countingThreads returns the threads of p that have, within the given statements,
// a loop that does more than try again.
func countingThreads(p *program.Program, within []*program.Stmt) (threads []int) {
	for i, s := range p.Stmts() {
		if !slices.Contains(within, s) {
			continue
		}
		for loop := range program.Walk([]program.Stmt{*s}) {
			if loop.Command == program.While && (advancesMemory(loop) || carriesRegister(loop)) {
				threads = append(threads, i)
			}
		}
	}
	return threads
}

// threadText spells thread i of p, without the line that declares the locations.
func threadText(p *program.Program, i int) string {
	text := litmus.Format(&program.Program{Locations: p.Locations, Threads: p.Threads[i : i+1]})
	if len(p.Locations) > 0 {
		_, text, _ = strings.Cut(text, "\n")
	}
	return text
}

// withinBound is what a report says after the name of a side that was cut.
func (s *side) withinBound() string { return words.Within(s.Result) }

// withBounded adds words.Bounded to a check's counts if a run of p may be cut. So
// a report shows the bound even for a check that does not look for cuts.
func withBounded(counts []string, p *program.Program, o program.Options) []string {
	speaksOfBound := func(count string) bool {
		return count == words.Bounded || count == words.MadeExact || count == words.ForAnyBound
	}
	if slices.ContainsFunc(counts, speaksOfBound) || o.MayCut(p) == nil {
		return counts
	}
	return append(slices.Clip(counts), words.Bounded)
}
