package promising

import (
	"context"
	"errors"

	"github.com/lockstep-mm/lockstep/program"
)

// A bracket is two answers with the true one between them. In upper, a thread is
// consistent if it certifies for a sample of future values; in lower, it is not.
type bracket[T any] struct{ lower, upper T }

// bracketed puts a question to a search, and to a second one if the first trusted a sample.
func bracketed[T any](
	ctx context.Context, m Machine, p *program.Program, o program.Options, ask func(*search) (T, error),
) (bracket[T], error) {
	trusting, err := m.newSearch(ctx, p, o)
	if err != nil {
		return bracket[T]{}, err
	}
	upper, err := ask(trusting)
	faults := errors.Is(err, program.ErrFault)
	if !trusting.sampled || err != nil && !faults {
		return bracket[T]{upper, upper}, err
	}
	doubting, err := m.newSearch(ctx, p, o)
	if err != nil {
		return bracket[T]{}, err
	}
	doubting.doubtsSamples = true
	lower, err := ask(doubting)
	if faults && err == nil {
		err = program.ErrSampled
	}
	return bracket[T]{lower, upper}, err
}
