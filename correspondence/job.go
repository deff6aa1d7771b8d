package correspondence

// How one batch of a search is tested.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/lockstep-mm/lockstep/internal/upcoming"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// noFinishedRun counts the generated programs whose check gave [program.ErrNoRunFinished].
const noFinishedRun = "with no finished run"

// check tests the programs of j, each followed by its walks and any large program,
// up to the first counterexample.
func (r *Report) check(ctx context.Context, j *job) {
	given := r.Search.On != nil
	ctx = upcoming.With(ctx, r.upcoming(j))
	for p := range r.programs(j) {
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
	f, err := r.Theorem.Check(ctx, p, o)
	switch {
	case ctx.Err() != nil && (err != nil || f.Failure == nil):
		j.interrupted = true
		return
	case errors.Is(err, program.ErrNoRunFinished) && !given:
		// Nobody asked about this program, and nothing is claimed of it.
		f = Finding{Counts: []string{noFinishedRun}}
	case errors.Is(err, program.ErrUndecided):
		j.Undecided++
		j.Limit = cmp.Or(j.Limit, err.Error())
		if given {
			j.limit(j.position(), err.Error())
		}
		f = Finding{}
	case err != nil:
		j.err = r.errorIn(p, err)
		return
	default:
		j.Largest = max(j.Largest, p.Size())
		f.Counts = withBounded(f.Counts, p, o)
	}
	j.countProgram(f)
	if f.Failure != nil {
		j.refute(p)
	}
}

// checkLarge tests the large program that follows one place of the search, if there is one,
// and counts it in j. It gets few states, since it would hold up all that follow.
func (r *Report) checkLarge(ctx context.Context, j *job, place int) {
	if j.stopped() {
		return
	}
	p := r.largeAfter(place)
	if p == nil {
		return
	}
	f, err := r.Theorem.Check(ctx, p, withFewStates(r.Search.Options))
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
			j.refute(p)
		}
	case errors.Is(err, program.ErrUndecided):
		j.TooLarge++
		// Only our own limit is excused, and none that the user set.
		if r.Search.Options.MaxStates != 0 || !errors.As(err, new(outgrown)) {
			j.Limit = cmp.Or(j.Limit, err.Error())
		}
	default:
		j.err = r.errorIn(p, err)
	}
}

// takeWalks takes the walks that follow one place of the search, and counts them in j.
func (r *Report) takeWalks(ctx context.Context, j *job, place int) {
	for p, err := range r.walksAfter(place) {
		if j.stopped() {
			return
		}
		var f Finding
		if err == nil {
			f, err = r.Theorem.walker.walk(ctx, p, r.Search.Options)
		}
		switch {
		case ctx.Err() != nil && (err != nil || f.Failure == nil):
			j.interrupted = true
		case errors.Is(err, program.ErrUndecided):
			j.UndecidedWalks++
			j.Limit = cmp.Or(j.Limit, err.Error())
		case err != nil:
			j.err = r.errorIn(p, err)
		case f.Failure != nil:
			j.Walks++
			j.Steps += f.steps
			j.refute(p)
		case f.steps > 0:
			j.Walks++
			j.Steps += f.steps
		}
	}
}

func (r *Report) errorIn(p *program.Program, err error) error {
	return fmt.Errorf("%s: %w, in:\n%s", r.Theorem.Name, err, litmus.Format(p))
}

func (j *job) refute(p *program.Program) { j.found, j.Counterexample = p, litmus.Format(p) }

// stopped reports whether j is to test no more.
func (j *job) stopped() bool { return j.interrupted || j.err != nil || j.found != nil }

// position is the place in the search of the first program that j has not counted.
func (j *job) position() int { return j.first + j.places() }
