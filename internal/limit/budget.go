package limit

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"
)

// A Budget keeps a series of programs from paying a default time limit again and again. It holds
// some time in reserve. A program that overruns spends one whole limit of that, and one that is
// decided earns what it took. No program gets more than there is, nor less than a hundredth of
// the limit. So overruns cannot take much over half of a long series. It is safe for concurrent use.
type Budget struct {
	limits   Limits
	capacity time.Duration

	mu        sync.Mutex
	reserve   time.Duration
	overruns  int // since the reserve was last full
	abandoned int
}

// NewBudget returns a budget that can pay for so many overruns in full.
func NewBudget(l Limits, overruns int) *Budget {
	capacity := time.Duration(overruns) * l.Time
	return &Budget{limits: l, capacity: capacity, reserve: capacity}
}

// Limits are those of a program that is not hurried.
func (b *Budget) Limits() Limits { return b.limits }

// ErrHurried is wrapped by the error of a program that overran less than the whole time limit.
var ErrHurried = errors.New("it got less than the usual time, since others had run out")

// Spend is [Do], within what b allows.
func Spend[T any](ctx context.Context, b *Budget, work func(context.Context) (T, error)) (T, error) {
	l, began := b.limits, time.Now()
	value, err := do(ctx, func() Limits {
		l, began = b.next(), time.Now() // others may have overrun while it waited for memory
		return l
	}, work)
	_, overran := errors.AsType[*Overrun](err)

	b.mu.Lock()
	defer b.mu.Unlock()
	if errors.Is(err, ErrAbandoned) {
		b.abandoned++
	}
	if overran {
		b.overruns++
		b.reserve = max(b.reserve-l.Time, 0)
	} else {
		b.reserve = min(b.reserve+time.Since(began), b.capacity)
	}
	if b.reserve == b.capacity {
		b.overruns = 0
	}
	if overran && l.Time < b.limits.Time {
		err = fmt.Errorf("%w; %w", err, ErrHurried)
	}
	return value, err
}

// next is the limits of the next program.
func (b *Budget) next() Limits {
	l := b.limits
	if !l.Chosen {
		b.mu.Lock()
		defer b.mu.Unlock()
		l.Time = min(l.Time, max(b.reserve.Round(time.Millisecond), l.Time/100, time.Millisecond))
	}
	return l
}

// Stuck reports whether so much work was abandoned that no more should start. Each may keep a core busy.
func (b *Budget) Stuck() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.abandoned > 2 || b.abandoned > 0 && !b.limits.Chosen
}

// Spent reports whether b is Stuck, or so many programs have overrun that it is of little use to go on.
func (b *Budget) Spent() bool {
	const mostOverruns = 16
	stuck := b.Stuck()
	b.mu.Lock()
	defer b.mu.Unlock()
	return stuck || b.overruns >= mostOverruns && !b.limits.Chosen
}
