package correspondence

// The limits on each program, and the smallest program that reaches one.

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// NoLimit turns off [Search.Timeout] or [Search.MaxMemory].
const NoLimit = -1

// SetDefaultLimits sets, for the whole process, the limits on each program where no [Search] sets its
// own: in [Theorem.Prop], [Theorem.Shrink], a matcher or a suite. They are as [Search.Timeout] and
// [Search.MaxMemory], so 0 means the usual one. The command takes its own from its flags.
func SetDefaultLimits(timeout time.Duration, maxMemory int64) {
	limit.SetDefaults(limit.Limits{Time: limit.DefaultTime, Memory: limit.DefaultMemory}.With(timeout, maxMemory))
}

func (s Search) limits() limit.Limits {
	l := limit.Defaults().With(s.Timeout, s.MaxMemory)
	l.TimeName = cmp.Or(l.TimeName, "raise it with Search.Timeout")
	l.MemoryName = cmp.Or(l.MemoryName, "raise it with Search.MaxMemory")
	return l
}

// budget is the time that the programs of s may overrun. A few given ones may well be large.
func (s Search) budget() *limit.Budget {
	if s.On != nil {
		return limit.NewBudget(s.limits(), 3)
	}
	return limit.NewBudget(s.limits(), 1)
}

// within returns a wrapper that holds a check to b.
func within(b *limit.Budget) func(Check) Check {
	return func(check Check) Check {
		return func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
			return limit.Spend(ctx, b, workOf(check, p, o))
		}
	}
}

// workOf is the check of p. Once its context has ended, only a failure is believed.
func workOf(check Check, p *program.Program, o program.Options) func(context.Context) (Finding, error) {
	return func(ctx context.Context) (Finding, error) {
		if check == nil {
			return Finding{}, errors.New("the theorem has no Check")
		}
		f, err := check(ctx, p, o)
		if err == nil && f.Failure == nil {
			err = limit.Stopped(ctx)
		}
		return f, err
	}
}

func overran(err error) bool {
	_, ok := errors.AsType[*limit.Overrun](err)
	return ok
}

// UndecidedProgram is a program that reached a limit.
type UndecidedProgram struct {
	Text   string `json:"program"` // as .wm
	Events int    `json:"events"`
	Limit  string `json:"limit"`
}

func undecidedProgram(p *program.Program, err error) *UndecidedProgram {
	return &UndecidedProgram{Text: litmus.Format(p), Events: p.Size(), Limit: err.Error()}
}

// String prints the program and its limit.
func (u *UndecidedProgram) String() string {
	return "the smallest undecided program:\n" + words.Indent(strings.TrimSpace(u.Text)+"\n"+u.Limit)
}

// smaller returns the smaller of two programs, whatever their order. Either may be nil.
func smaller(u, v *UndecidedProgram) *UndecidedProgram {
	if u == nil || v == nil {
		return cmp.Or(u, v)
	}
	if cmp.Or(u.Events-v.Events, len(u.Text)-len(v.Text), strings.Compare(u.Text, v.Text)) <= 0 {
		return u
	}
	return v
}

// noteUndecided notes that p reached a limit, unless it was only short of time because others did.
func (t *Tally) noteUndecided(p *program.Program, err error) {
	if !errors.Is(err, limit.ErrHurried) || errors.Is(err, limit.ErrAbandoned) {
		t.Smallest = smaller(t.Smallest, undecidedProgram(p, err))
	}
}

// What may be spent on shrinking an undecided program.
const (
	candidateTime = 100 * time.Millisecond // on each simpler program
	candidates    = 25                     // in all, as a multiple of that
	confirmation  = 10                     // on the result, likewise
)

// shrinkUndecided shrinks the smallest undecided program of a search that generated it.
func (r *Report) shrinkUndecided(ctx context.Context) {
	if r.Verdict != Undecided || r.Smallest == nil || r.Search.On != nil ||
		strings.Contains(r.Smallest.Limit, limit.ErrAbandoned.Error()) { // each try would take a core for ever
		return
	}
	_ = limit.Protect(func() error { // whatever goes wrong, the program that was found stands
		test, err := litmus.Parse(r.Theorem.Name, []byte(r.Smallest.Text))
		if err == nil {
			o, l := r.Search.Options, r.Search.limits()
			if q, reached := r.Theorem.simplerUndecided(ctx, test.Program, r.Smallest.Limit, o, l); q != nil {
				r.Smallest = smaller(r.Smallest, undecidedProgram(q, reached))
			}
		}
		return err
	})
}

// simplerUndecided returns a simpler program than p that reaches the same kind of limit, with its error, or nil.
// A candidate gets little time, so one that ran out of it must then do so with ten times more.
func (t Theorem) simplerUndecided(
	ctx context.Context, p *program.Program, reached string, o program.Options, l limit.Limits,
) (*program.Program, error) {
	abandoned := false
	try := func(ctx context.Context, q *program.Program, l limit.Limits) error {
		if abandoned || ctx.Err() != nil {
			return nil //nolint:nilerr // a program that is not tried has reached no limit
		}
		_, err := limit.Do(ctx, l, workOf(t.Check, q, o))
		abandoned = errors.Is(err, limit.ErrAbandoned)
		return err
	}
	brief, longer := hurried(l, candidateTime), hurried(l, confirmation*candidateTime)
	first := try(ctx, p, brief)
	if !overran(first) && (first == nil || first.Error() != reached) {
		return nil, nil
	}
	alike := func(err error) bool {
		return err != nil && (overran(first) && overran(err) || err.Error() == first.Error())
	}

	shrinking, stop := context.WithTimeout(ctx, candidates*candidateTime)
	defer stop()
	var path []*program.Program
	t.Fragment.Shrink(p, func(q *program.Program) bool {
		if !alike(try(shrinking, q, brief)) {
			return false
		}
		path = append(path, q.Clone())
		return true
	})

	confirming, stop := context.WithTimeout(ctx, 2*confirmation*candidateTime)
	defer stop()
	for _, q := range slices.Backward(path) {
		if err := try(confirming, q, longer); alike(err) {
			return q, err
		}
	}
	return nil, nil
}

// hurried is l, but with at most d for a program.
func hurried(l limit.Limits, d time.Duration) limit.Limits {
	if l.Time <= 0 || d < l.Time {
		l.Time, l.TimeName = d, "all that shrinking gives it"
	}
	return l
}
