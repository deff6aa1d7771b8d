package operational

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/lockstep-mm/lockstep/internal/search/contract"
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
//
// A machine that is not built in is held to the contract of [Machine]. A breach,
// or a panic, is an error that names its cause.
func Run[M any](
	ctx context.Context, m Machine[M], p *program.Program, o program.Options,
) (_ *program.Result, err error) {
	defer contract.Survive(&err)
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
	moves := sys.OwnReduction()
	switch {
	case moves != nil:
	case sys.Reducible():
		moves = reduce(sys)
	default:
		moves = sys.Moves
	}
	result, err := sys.Outcomes(ctx, o, moves)
	if err != nil {
		return nil, err
	}
	result.Bounded = result.Bounded || mayHideCut(m, p, o)
	if where := sys.DeadEnd(); where != "" && result.Race == nil {
		if err := keepsSC(ctx, result, o, where); err != nil {
			return nil, err
		}
	}
	sys.Initial().Threads.Release()
	return result, nil
}

// keepsSC returns a breach if a machine that has a dead end lacks an outcome of [SC].
// A dead end alone is no fault, since a machine that speculates has many. Nor is it
// one to forbid much.
func keepsSC(ctx context.Context, r *program.Result, o program.Options, deadEnd string) error {
	sc, err := Run(ctx, SC{}, r.Program, o)
	var lost string
	switch {
	case errors.Is(err, program.ErrFault):
		lost = "an index outside its array"
	case err != nil:
		return err
	case len(sc.Beyond(r)) > 0:
		lost = cmp.Or(sc.Format(sc.Beyond(r)[0]), "its end")
	case sc.Bounded && !r.Bounded:
		lost = "the loop bound"
	default:
		return nil
	}
	if r.Backlogged {
		deadEnd += fmt.Sprintf(", unless it needs a Backlog above %d (raise --unroll)", o.Iterations())
	}
	breach := contract.Breached(contract.Stuck, "the machine is stuck: %s. No run gets to %s, as one does under sc",
		deadEnd, lost)
	breach.Result = func() *program.Result { return r }
	return breach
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
