package correspondence

// What a comparison may conclude when runs were cut at the loop bound.

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

// A side is one of two results that are compared, with what it takes to run it again.
type side struct {
	*program.Result
	Semantics
	options program.Options
}

func runSide(ctx context.Context, s Semantics, p *program.Program, o program.Options) (*side, error) {
	result, err := s.Run(ctx, p, o)
	if err != nil {
		return nil, err
	}
	return &side{Result: result, Semantics: s, options: o}, nil
}

// excess returns what a allows and b does not, or nil.
//
// If b was cut, it may lack an outcome only for that reason, so it runs again with
// twice the iterations. What it still lacks is a failure within the bound. But nothing
// is decided if b finishes no run, or was cut in more loops that may be counting than a was.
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
		return nil, inDoubt(a.Result, b.Result)
	case b.countingLoops() > a.countingLoops():
		return nil, program.Undecided("only %s was cut in a loop that may be counting, and what it lacks "+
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
	both.Bounded = again.Bounded
	again.Result = both
	return again, nil
}

// countingLoops is the number of loops in which s may have been cut, and that do more than try again.
func (s *side) countingLoops() (n int) {
	if !s.Bounded {
		return 0
	}
	cuts := s.options.MayCut(s.Program)
	if cuts == nil { // it cuts where no run gets to, as certification may
		return 1
	}
	for _, cut := range cuts {
		for loop := range program.Walk([]program.Stmt{*cut}) {
			if loop.Command == program.While && (advancesMemory(loop) || carriesRegister(loop)) {
				n++
			}
		}
	}
	return n
}

// withinBound is what a report says after the name of a side that was cut.
func (s *side) withinBound() string {
	if s.Bounded {
		return words.WithinBound
	}
	return ""
}

// boundedProgram is what a report counts a program as, if its runs were cut.
const boundedProgram = "bounded"

// withBounded adds boundedProgram to a check's counts if a run of p may be cut. So
// a report shows the bound even for a check that does not look for cuts.
func withBounded(counts []string, p *program.Program, o program.Options) []string {
	if slices.Contains(counts, boundedProgram) || o.MayCut(p) == nil {
		return counts
	}
	return append(slices.Clip(counts), boundedProgram)
}
