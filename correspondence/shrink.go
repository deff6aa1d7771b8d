package correspondence

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/program"
)

// Shrink returns a 1-minimal program that fails as p does, with its failure.
// The failure is nil if the claim holds of p. Once ctx is done it returns the
// smallest so far. Each program has the limits of [SetDefaultLimits].
//
// If a machine breaks its contract or a check panics, on p or on the way, there is no failure.
// The error then says so, and the result is a small program on which it happens.
//
// A program that fails on a walk is shrunk by replaying the walk, and may come to fail
// in another way. A simpler one may then fail on some other run, if it has many. Nor
// is a simpler one explored far, if p has over eight events and fails among its first states.
func (t Theorem) Shrink(
	ctx context.Context, p *program.Program, o program.Options,
) (*program.Program, *Failure, error) {
	l := limit.Defaults()
	small, failure, err := t.shrink(ctx, p, o, l)
	if faultKind(err) == "" {
		return small, failure, err
	}
	err = t.blame(ctx, errorIn(p, checking, err), o, l)
	if e, ok := errors.AsType[*programError](err); ok {
		small = e.program
	}
	return small, nil, err
}

// shrink is Shrink within l, but leaves the program of a fault as it was found.
func (t Theorem) shrink(
	ctx context.Context, p *program.Program, o program.Options, l limit.Limits,
) (small *program.Program, failure *Failure, err error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var fault atomic.Pointer[programError]
	budget := limit.NewBudget(l, 1)
	t.Fragment = watched(t.Fragment)
	t = t.Wrap(within(budget)).Wrap(func(check Check) Check {
		return func(ctx context.Context, q *program.Program, o program.Options) (Finding, error) {
			f, err := check(ctx, q, o)
			if discredits(err) {
				fault.CompareAndSwap(nil, errorIn(q.Clone(), checking, err))
			}
			if discredits(err) || budget.Spent() {
				stop(errors.New("shrinking was given up"))
			}
			return f, err
		}
	})
	err = limit.Protect(func() (err error) {
		small, failure, err = t.shrinkFailure(ctx, p, o, l)
		return err
	})
	if e := fault.Load(); e != nil {
		return p, nil, e
	}
	if err != nil {
		return p, nil, err
	}
	return small, failure, nil
}

func (t Theorem) shrinkFailure(
	ctx context.Context, p *program.Program, o program.Options, l limit.Limits,
) (*program.Program, *Failure, error) {
	o = t.shrinkLimits(ctx, p, o)
	first, err := t.Check(ctx, p, o)
	if err != nil || first.Failure == nil {
		return p, nil, err
	}
	failure := first.Failure
	if !t.walks() || !failure.onWalk() {
		// What is left of a program that failed when explored may fail on a walk first.
		if p, failure = t.shrinkProgram(ctx, p, failure, o); !t.walks() || !failure.onWalk() {
			return p, failure, nil
		}
	}
	if p, failure = t.shrinkWalkWithin(ctx, p, failure, o, l); p.Size() <= explorable {
		// Even a few events have many orders, if each has a thread of its own.
		p, failure = t.shrinkProgram(ctx, p, failure, withFewStates(o))
	}
	return p, failure, nil
}

// shrinkProgram shrinks p through programs whose check fails in the same way.
func (t Theorem) shrinkProgram(
	ctx context.Context, p *program.Program, failure *Failure, o program.Options,
) (*program.Program, *Failure) {
	smallest := p
	shrunk := t.Fragment.Shrink(p, func(q *program.Program) bool {
		if ctx.Err() != nil {
			return false
		}
		f, err := t.Check(ctx, q, o)
		if err != nil || !failure.shrinksTo(f.Failure) {
			return false
		}
		smallest, failure = q.Clone(), f.Failure
		return true
	})
	if last, err := t.Check(ctx, shrunk, o); err == nil && failure.shrinksTo(last.Failure) {
		return shrunk, last.Failure
	}
	return smallest, failure
}

// shrinkWalkWithin holds all the replays of a walk to one limit, of a minute or more, since they are no checks.
func (t Theorem) shrinkWalkWithin(
	ctx context.Context, p *program.Program, failure *Failure, o program.Options, l limit.Limits,
) (*program.Program, *Failure) {
	if l.Time > 0 {
		l.Time = max(l.Time, time.Minute)
	}
	c, err := limit.Do(ctx, l, func(ctx context.Context) (c Counterexample, _ error) {
		c.Program, c.Failure = t.shrinkWalk(ctx, p, failure, o)
		return c, nil
	})
	if err != nil {
		return p, failure
	}
	return c.Program, c.Failure
}
