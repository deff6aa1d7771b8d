package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/program"
)

// limits bounds the work on each program, and turns a blow-up into "undecided".
type limits struct {
	options program.Options
	jobs    int
	timeout time.Duration // 0 if --timeout is not given, and never if it says so
	memory  int64

	unrollFromFile bool // options.Unroll is that of a .cfg file, and not of a flag
}

const maxUnroll = 10_000

// never is the value of "--timeout never".
const never = time.Duration(-1)

// searching are the subcommands that run programs which the user has not seen, and so have a time limit by default.
var searching = []string{"check", "compare", "shrink"}

// limitFlags adds the flags of every subcommand that runs programs.
func (l *limits) limitFlags(cmd *cobra.Command) {
	f := cmd.Flags()
	f.SortFlags = false
	f.Var(count(&l.options.Unroll, maxUnroll), "unroll",
		"cut every loop after this many iterations (default 2, but counted loops are exact, and waiting ones may be)")
	f.VarP(count(&l.jobs, 4096), "jobs", "j", "the number of workers (default every core)")
	usual := "never"
	if slices.Contains(searching, cmd.Name()) {
		usual = limit.DefaultTime.String() + ", or say never"
	}
	f.Var(value(&l.timeout, "DURATION", parseTimeout), "timeout",
		"give up on a program after this long (default "+usual+")")
	f.Var(memorySize(&l.memory), "max-memory", "give up on a program that needs more (default half of what there is)")
	f.Var(count(&l.options.MaxStates, math.MaxInt), "max-states",
		fmt.Sprintf("give up on a program with more states (default %d)", program.DefaultMaxStates))
}

// heedUnroll takes the loop bound of a .cfg file, unless --unroll is given. Of two files', it takes the larger.
func (l *limits) heedUnroll(n int) {
	if n > 0 && (l.options.Unroll == 0 || l.unrollFromFile) {
		l.options.Unroll, l.unrollFromFile = max(l.options.Unroll, n), true
	}
}

// valuesFlag adds --values, for the subcommands that run given programs.
func (l *limits) valuesFlag(cmd *cobra.Command) {
	cmd.Flags().Var(value(&l.options.Values, "V,V...", parseValues), "values", "the only values that a read may return")
}

func parseTimeout(text string) (d time.Duration, _ error) {
	if text == "never" {
		return never, nil
	}
	err := duration(&d).Set(text)
	return d, err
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

// imposeLimits makes the flags the limits of every search in the process, and tunes the collector to them.
func (a *app) imposeLimits() {
	memory := cmp.Or(a.memory, limit.AvailableMemory()/2)
	limit.SetDefaults(limit.Limits{
		Time: limit.DefaultTime, TimeName: "--timeout", MemoryName: "--max-memory", WholeHeap: true,
		Obedient: a.catalogue == nil, // it has no code of a user's
	}.With(a.timeout, memory))
	tuneCollector(memory)
}

// given are the limits for a program that the user gave, which has none on time by default.
func (l *limits) given() limit.Limits {
	given := limit.Defaults()
	given.Time = l.timeout
	return given
}

// within runs the work on one program, within the limits.
func (l *limits) within(ctx context.Context, work func(context.Context) error) error {
	_, err := limit.Do(ctx, l.given(), func(ctx context.Context) (struct{}, error) { return struct{}{}, work(ctx) })
	return err
}

// limitedTheorem returns t with each of its checks within the limits.
func (l *limits) limitedTheorem(t correspondence.Theorem) correspondence.Theorem {
	return t.Wrap(l.limitedCheck)
}

func (l *limits) limitedCheck(check correspondence.Check) correspondence.Check {
	return func(ctx context.Context, p *program.Program, o program.Options) (correspondence.Finding, error) {
		return limit.Do(ctx, l.given(), func(ctx context.Context) (correspondence.Finding, error) {
			return check(ctx, p, o)
		})
	}
}

// limitedSemantics returns s with each of its runs within the limits.
func (l *limits) limitedSemantics(s correspondence.Semantics) correspondence.Semantics {
	return s.Wrap(l.limitedRun)
}

func (l *limits) limitedRun(run correspondence.Run) correspondence.Run {
	return func(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
		return limit.Do(ctx, l.given(), func(ctx context.Context) (*program.Result, error) { return run(ctx, p, o) })
	}
}
