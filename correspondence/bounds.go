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
// is decided if b finishes no run, or alone was cut, in a loop that may be counting.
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
	case b.Bounded && !a.Bounded && b.mayBeCounting():
		return nil, program.Undecided("only %s was cut at the loop bound, and what it lacks may lie beyond: "+
			"raise --unroll", b.Name)
	case b.Conclusive() != nil:
		return nil, b.Conclusive()
	}
	return failure, nil
}

// deeper is s with what it gains when loops are cut twice as late.
func (s *side) deeper(ctx context.Context) (*side, error) {
	o := s.options
	o.Unroll = 2 * o.Iterations()
	again, err := runSide(ctx, s.Semantics, s.Program, o)
	if err != nil {
		return nil, err
	}
	both := program.NewResult(s.Program, o)
	both.Merge(s.Result) // a counted loop may have run further the first time
	both.Merge(again.Result)
	both.Bounded = again.Bounded
	again.Result = both
	return again, nil
}

// mayBeCounting reports whether s may have been cut in a loop that does more than try again.
func (s *side) mayBeCounting() bool {
	cuts := s.options.MayCut(s.Program)
	if cuts == nil { // it cuts where no run gets to, as certification may
		return true
	}
	return slices.ContainsFunc(cuts, func(cut *program.Stmt) bool {
		for loop := range program.Walk([]program.Stmt{*cut}) {
			if loop.Command == program.While && advances(loop.Then) {
				return true
			}
		}
		return false
	})
}

// advances reports whether an iteration of body may build on the one before: it
// stores, adds to a location, or uses a register before it assigns it.
func advances(body []program.Stmt) bool {
	used := map[program.Reg]bool{}
	assigned := map[program.Reg]bool{}
	for s := range program.Walk(body) {
		if s.Command == program.Store || s.Command == program.Fetch {
			return true
		}
		for _, e := range s.Exprs() {
			(*e).Leaves(func(leaf *program.Expr) {
				if leaf.Op == program.OpReg && !assigned[leaf.Reg] {
					used[leaf.Reg] = true
				}
			})
		}
		for _, r := range s.Targets() {
			if used[*r] {
				return true
			}
			assigned[*r] = true
		}
	}
	return false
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
