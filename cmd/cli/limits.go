package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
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

	alone   sync.RWMutex // held for writing by work that must have the memory to itself
	mu      sync.Mutex
	running map[context.Context]context.CancelCauseFunc
}

// errCrowded stops work when memory runs out and other work may be to blame.
var errCrowded = errors.New("memory ran out")

// limitFlags adds the flags of every subcommand that runs programs.
func (l *limits) limitFlags(cmd *cobra.Command) {
	f := cmd.Flags()
	f.SortFlags = false
	f.Var(count(&l.options.Unroll, 10_000), "unroll", "cut loops after this many iterations (default 2)")
	f.VarP(count(&l.jobs, 4096), "jobs", "j", "the number of workers (default every core)")
	f.Var(duration(&l.timeout), "timeout", "give up on a program after this long (default never)")
	f.Var(bytesize(&l.memory), "max-memory", "give up on a program that needs more (default half of what there is)")
	f.Var(count(&l.options.MaxStates, math.MaxInt), "max-states", fmt.Sprintf("give up on a program with more states (default %d)", program.DefaultMaxStates))
}

// valuesFlag adds --values, for the subcommands that run given programs.
func (l *limits) valuesFlag(cmd *cobra.Command) {
	cmd.Flags().Var(value(&l.options.Values, "V,V...", func(text string) (values []program.Value, _ error) {
		for word := range strings.SplitSeq(text, ",") {
			v, err := strconv.ParseInt(strings.TrimSpace(word), 10, 64)
			if err != nil {
				return nil, errors.New("want whole numbers with commas between, such as 0,1,42")
			}
			values = append(values, v)
		}
		return values, nil
	}), "values", "the only values that a read may return")
}

func (l *limits) workers() int { return cmp.Or(l.jobs, runtime.GOMAXPROCS(0)) }

// within runs the work on one program. Work that shared the memory when it ran
// out is run again alone, so that the result does not depend on the workers.
func (l *limits) within(ctx context.Context, work func(context.Context) error) error {
	l.alone.RLock()
	crowded, err := l.attempt(ctx, work)
	l.alone.RUnlock()
	if crowded {
		l.alone.Lock()
		defer l.alone.Unlock()
		_, err = l.attempt(ctx, work)
	}
	return err
}

func (l *limits) attempt(outer context.Context, work func(context.Context) error) (crowded bool, _ error) {
	ctx, cancel := context.WithCancelCause(outer)
	defer cancel(nil)
	if l.timeout > 0 {
		defer time.AfterFunc(l.timeout, func() { cancel(fmt.Errorf("time ran out after %v (--timeout)", l.timeout)) }).Stop()
	}
	l.mu.Lock()
	l.running[ctx] = cancel
	l.mu.Unlock()
	err := safely(func() error { return work(ctx) })
	l.mu.Lock()
	delete(l.running, ctx)
	l.mu.Unlock()
	if cause := context.Cause(ctx); err != nil && cause != nil {
		return errors.Is(cause, errCrowded), program.Undecided("%v", cause)
	}
	return false, err
}

// limited returns t with each of its checks within the limits.
func (l *limits) limited(t correspondence.Theorem) correspondence.Theorem {
	check := t.Check
	t.Check = func(ctx context.Context, p *program.Program, o program.Options) (f correspondence.Finding, err error) {
		err = l.within(ctx, func(ctx context.Context) (err error) {
			f, err = check(ctx, p, o)
			return err
		})
		return f, err
	}
	return t
}

// limitedSemantics returns s with each of its runs within the limits.
func (l *limits) limitedSemantics(s correspondence.Semantics) correspondence.Semantics {
	run := s.Run
	s.Run = func(ctx context.Context, p *program.Program, o program.Options) (r *program.Result, err error) {
		err = l.within(ctx, func(ctx context.Context) (err error) {
			r, err = run(ctx, p, o)
			return err
		})
		return r, err
	}
	return s
}

// watchMemory tunes the collector, and from then on stops the running work
// whenever live data nears the cap. A small heap is collected seldom.
func (l *limits) watchMemory() {
	const small, lazy, usual = 16 << 20, 400, 100
	l.running = map[context.Context]context.CancelCauseFunc{}
	tune := func(percent int) {
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(percent)
		}
	}
	tune(lazy)
	go func() {
		ticks := time.Tick(10 * time.Millisecond)
		<-ticks // a short run is over before this
		limit, percent := cmp.Or(l.memory, availableMemory()/2), lazy
		debug.SetMemoryLimit(min(limit, debug.SetMemoryLimit(-1)))
		for range ticks {
			live, want := liveBytes(), lazy
			if live > small {
				want = usual
			}
			if want != percent {
				percent = want
				tune(percent)
			}
			if live > limit/4*3 {
				l.shed(limit)
			}
		}
	}()
}

// shed stops the running work, if the memory is still in use. No work starts or
// ends meanwhile, so none is blamed for the garbage of another.
func (l *limits) shed(limit int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if runtime.GC(); liveBytes() <= limit/4*3 {
		return
	}
	cause := errCrowded
	if len(l.running) == 1 {
		cause = fmt.Errorf("memory ran out at %d MiB (--max-memory)", limit>>20)
	}
	for _, cancel := range l.running {
		cancel(cause)
	}
}

// liveBytes is what the last collection left, and the stacks.
func liveBytes() int64 {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
}
