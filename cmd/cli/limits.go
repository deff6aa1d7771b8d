package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/program"
)

// limits bounds the work on each program, and turns a blow-up into "undecided".
type limits struct {
	options program.Options
	jobs    int
	timeout time.Duration
	memory  int64

	alone sync.RWMutex // held for writing by work that must have the memory to itself

	mu      sync.Mutex                                  // guards running
	running map[context.Context]context.CancelCauseFunc // the work under way, and how to stop it
}

// errMemoryShared stops work when memory runs out and other work may be to blame.
var errMemoryShared = errors.New("memory ran out")

// limitFlags adds the flags of every subcommand that runs programs.
func (l *limits) limitFlags(cmd *cobra.Command) {
	f := cmd.Flags()
	f.SortFlags = false
	f.Var(count(&l.options.Unroll, 10_000), "unroll",
		"cut every loop after this many iterations (default 2, but a counted loop runs in full)")
	f.VarP(count(&l.jobs, 4096), "jobs", "j", "the number of workers (default every core)")
	f.Var(duration(&l.timeout), "timeout", "give up on a program after this long (default never)")
	f.Var(memorySize(&l.memory), "max-memory", "give up on a program that needs more (default half of what there is)")
	f.Var(count(&l.options.MaxStates, math.MaxInt), "max-states",
		fmt.Sprintf("give up on a program with more states (default %d)", program.DefaultMaxStates))
}

// valuesFlag adds --values, for the subcommands that run given programs.
func (l *limits) valuesFlag(cmd *cobra.Command) {
	cmd.Flags().Var(value(&l.options.Values, "V,V...", parseValues), "values", "the only values that a read may return")
}

func parseValues(text string) ([]program.Value, error) {
	var values []program.Value
	for word := range strings.SplitSeq(text, ",") {
		v, err := strconv.ParseInt(strings.TrimSpace(word), 10, 64)
		if err != nil {
			return nil, errors.New("want whole numbers with commas between, such as 0,1,42")
		}
		values = append(values, v)
	}
	return values, nil
}

func (l *limits) workers() int { return cmp.Or(l.jobs, runtime.GOMAXPROCS(0)) }

// within runs the work on one program, within the limits. If memory runs out while
// other work is running too, it runs the work again alone, so that the result does
// not depend on the number of workers.
func (l *limits) within(ctx context.Context, work func(context.Context) error) error {
	l.alone.RLock()
	retryAlone, err := l.attempt(ctx, work)
	l.alone.RUnlock()
	if retryAlone {
		l.alone.Lock()
		defer l.alone.Unlock()
		_, err = l.attempt(ctx, work)
	}
	return err
}

// attempt runs work once. If work fails after it was told to stop, the error is
// "undecided", with the reason for stopping.
func (l *limits) attempt(outer context.Context, work func(context.Context) error) (retryAlone bool, _ error) {
	ctx, cancel := context.WithCancelCause(outer)
	defer cancel(nil)
	if l.timeout > 0 {
		timer := time.AfterFunc(l.timeout, func() {
			cancel(fmt.Errorf("time ran out after %v (--timeout)", l.timeout))
		})
		defer timer.Stop()
	}
	l.mu.Lock()
	l.running[ctx] = cancel
	l.mu.Unlock()
	err := safely(func() error { return work(ctx) })
	l.mu.Lock()
	delete(l.running, ctx)
	l.mu.Unlock()
	if cause := context.Cause(ctx); err != nil && cause != nil {
		return errors.Is(cause, errMemoryShared), program.Undecided("%v", cause)
	}
	return false, err
}

// limitedTheorem returns t with each of its checks within the limits.
func (l *limits) limitedTheorem(t correspondence.Theorem) correspondence.Theorem {
	return t.Wrap(l.limitedCheck)
}

func (l *limits) limitedCheck(check correspondence.Check) correspondence.Check {
	return func(ctx context.Context, p *program.Program, o program.Options) (f correspondence.Finding, err error) {
		err = l.within(ctx, func(ctx context.Context) (err error) {
			f, err = check(ctx, p, o)
			return err
		})
		return f, err
	}
}

// limitedSemantics returns s with each of its runs within the limits.
func (l *limits) limitedSemantics(s correspondence.Semantics) correspondence.Semantics {
	return s.Wrap(l.limitedRun)
}

func (l *limits) limitedRun(run correspondence.Run) correspondence.Run {
	return func(ctx context.Context, p *program.Program, o program.Options) (r *program.Result, err error) {
		err = l.within(ctx, func(ctx context.Context) (err error) {
			r, err = run(ctx, p, o)
			return err
		})
		return r, err
	}
}
