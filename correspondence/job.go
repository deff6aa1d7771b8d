package correspondence

// How one batch of a search is tested.

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/internal/upcoming"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// noFinishedRun counts the generated programs whose check gave [program.ErrNoRunFinished].
const noFinishedRun = "with no finished run"

// runJob is check, but a panic of the fragment's functions is the error of j.
func (r *Report) runJob(ctx context.Context, j *job) {
	if err := limit.Protect(func() error { r.check(ctx, j); return nil }); err != nil {
		j.err = err
	}
}

// spend runs check on p within the budget of the search, and halts the search once that is of no more use.
func (r *Report) spend(ctx context.Context, check Check, p *program.Program) (Finding, error) {
	b := r.live.budget
	f, err := limit.Spend(ctx, b, workOf(check, p, r.Search.Options))
	if err != nil && (b.Stuck() || b.Spent() && r.Search.On == nil) {
		r.live.giveUp()
	}
	return f, err
}

// mayGoOn reports whether j is to test another program.
func (r *Report) mayGoOn(j *job) bool {
	if !j.stopped() && r.live.halted.Load() {
		j.interrupted = true
	}
	return !j.stopped()
}

// check tests the programs of j, each followed by its walks and any large program,
// up to the first counterexample.
func (r *Report) check(ctx context.Context, j *job) {
	given := r.Search.On != nil
	ctx = upcoming.With(ctx, r.upcoming(j))
	for p := range r.programs(j) {
		if !r.mayGoOn(j) {
			return
		}
		place := j.position()
		switch {
		case given && !r.Theorem.Applies(p):
			j.Outside++
		case !given && p.Size() == 0:
			j.Blank++
		default:
			r.checkProgram(ctx, j, p)
			r.takeWalks(ctx, j, place)
			r.checkLarge(ctx, j, place)
		}
		if j.stopped() {
			return
		}
	}
}

// upcoming yields the programs of j, as a hint to a semantics that runs many at once.
func (r *Report) upcoming(j *job) iter.Seq2[*program.Program, program.Options] {
	return func(yield func(*program.Program, program.Options) bool) {
		for p := range r.programs(j) {
			if p.Size() > 0 && r.Theorem.Applies(p) && !yield(p, r.Search.Options) {
				return
			}
		}
	}
}

// checkProgram tests p, and counts it in j.
func (r *Report) checkProgram(ctx context.Context, j *job, p *program.Program) {
	given, o := r.Search.On != nil, r.Search.Options
	f, err := r.spend(ctx, r.Theorem.Check, p)
	switch {
	case ctx.Err() != nil && (err != nil || f.Failure == nil):
		j.interrupted = true
		return
	case errors.Is(err, program.ErrNoRunFinished) && !given:
		// Nobody asked about this program, and nothing is claimed of it.
		f = Finding{Counts: []string{noFinishedRun}}
	case errors.Is(err, program.ErrUndecided):
		j.Undecided++
		j.reach(p, err)
		if given {
			j.limit(j.position(), err.Error())
		}
		f = Finding{}
	case err != nil:
		j.err = errorIn(p, checking, err)
		return
	default:
		j.Largest = max(j.Largest, p.Size())
		f.Counts = withBounded(f.Counts, p, o)
		if f.likeSC && r.live.seeksSC.Load() && couldBeWeak(ctx, p, o) {
			j.OnlySC++
		}
	}
	j.countProgram(f)
	if f.Failure != nil {
		j.refute(p, f.Failure)
	}
}

// checkLarge tests the large program that follows one place of the search, if there is one,
// and counts it in j. It gets few states, since it would hold up all that follow.
func (r *Report) checkLarge(ctx context.Context, j *job, place int) {
	if j.stopped() {
		return
	}
	p := r.largeAfter(place)
	if p == nil || !r.mayGoOn(j) {
		return
	}
	l := r.live.budget.Limits()
	f, err := limit.Do(ctx, l, workOf(r.Theorem.Check, p, withFewStates(r.Search.Options)))
	if errors.Is(err, limit.ErrAbandoned) {
		r.live.giveUp()
	}
	switch {
	case ctx.Err() != nil && (err != nil || f.Failure == nil):
		j.interrupted = true
	case errors.Is(err, program.ErrNoRunFinished):
		// Nothing is claimed of it.
	case err == nil:
		j.Large++
		j.LargeEvents = max(j.LargeEvents, p.Size())
		for _, name := range withBounded(f.Counts, p, r.Search.Options) {
			j.count(name, 1)
		}
		if f.Failure != nil {
			j.refute(p, f.Failure)
		}
	case errors.Is(err, program.ErrUndecided):
		j.TooLarge++
		// Only our own limits on states and time are excused, and none that the user set.
		overrun, _ := errors.AsType[*limit.Overrun](err)
		outlasted := overrun != nil && !overrun.Memory && !l.Chosen && !errors.Is(err, limit.ErrAbandoned)
		if !outlasted && (r.Search.Options.MaxStates != 0 || !errors.As(err, new(outgrown))) {
			j.reach(p, err)
		}
	default:
		j.err = errorIn(p, checking, err)
	}
}

// takeWalks takes the walks that follow one place of the search, and counts them in j.
func (r *Report) takeWalks(ctx context.Context, j *job, place int) {
	for p, err := range r.walksAfter(place) {
		if !r.mayGoOn(j) {
			return
		}
		if err != nil {
			j.err = errorIn(p, admitting, err)
			return
		}
		f, err := r.spend(ctx, r.Theorem.walker.walk, p)
		switch {
		case ctx.Err() != nil && (err != nil || f.Failure == nil):
			j.interrupted = true
		case errors.Is(err, program.ErrUndecided):
			j.UndecidedWalks++
			j.reach(p, err)
		case err != nil:
			j.err = errorIn(p, walking, err)
		case f.Failure != nil:
			j.Walks++
			j.Steps += f.steps
			j.refute(p, f.Failure)
		case f.steps > 0:
			j.Walks++
			j.Steps += f.steps
		}
	}
}

// reach notes that p reached a limit.
func (j *job) reach(p *program.Program, err error) {
	j.Limit = cmp.Or(j.Limit, err.Error())
	j.noteUndecided(p, err)
}

func (j *job) refute(p *program.Program, failure *Failure) {
	j.found, j.failure, j.Counterexample = p, failure, litmus.Format(p)
}

// stopped reports whether j is to test no more.
func (j *job) stopped() bool { return j.interrupted || j.err != nil || j.found != nil }

// position is the place in the search of the first program that j has not counted.
func (j *job) position() int { return j.first + j.places() }
