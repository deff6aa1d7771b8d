package operational

import (
	"context"

	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/program"
)

// Run returns the outcomes of p on m, counting the final states that give each.
// If ctx ends or the states exceed the limit, the error wraps
// [program.ErrUndecided].
//
// The machines of this package, and those that [Reduce] returns, are searched
// with partial-order reduction. Any other is searched in full, even if it
// embeds one of those: a changed rule may no longer commute with the rest.
func Run[M any](ctx context.Context, m Machine[M], p *program.Program, o program.Options) (*program.Result, error) {
	// This goes by exact type, because embedding a machine promotes its Rivals
	// along with the rules that they were true of.
	switch exact := any(m).(type) {
	case SC, TSO, StrongCOH, JavaPlain, RA, PromiseFree, reduced[M]:
		return search(ctx, m, p, o, persistentSets(m.(Reducible[M])))
	case COH:
		return search(ctx, exact, p, o, cohReduction)
	}
	return search(ctx, m, p, o, noReduction)
}

// A reducer chooses the reduction with which a linked system is searched.
type reducer[M any] func(*linked.System[M]) linked.Reduction[M]

func noReduction[M any](sys *linked.System[M]) linked.Reduction[M] { return sys.Moves }

// search links m to the threads of p, and collects the outcomes.
func search[M any](
	ctx context.Context, m Machine[M], p *program.Program, o program.Options, reduce reducer[M],
) (*program.Result, error) {
	sys, err := linked.Start(m, p, o)
	if err != nil {
		return nil, err
	}
	result, err := sys.Outcomes(ctx, o, reduce(sys))
	if err != nil {
		return nil, err
	}
	result.Bounded = result.Bounded || mayHideCut(m, p, o)
	return result, nil
}

// mayHideCut reports whether a thread of p may be cut before it makes the write that
// would prove a guess right. Such a run never ends, so the search records no cut.
func mayHideCut[M any](m Machine[M], p *program.Program, o program.Options) bool {
	guesser, ok := m.(Guesser)
	if !ok || !guesser.Guesses() {
		return false
	}
	if _, coherent := m.(Machine[COHState]); coherent {
		return threads.MayHideCut(p, o)
	}
	return o.MayCut(p) != nil
}
