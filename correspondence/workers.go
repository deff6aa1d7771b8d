package correspondence

// How the batches of a search are shared between goroutines.

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lockstep-mm/lockstep/internal/limit"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// live is what the goroutines of a search share.
type live struct {
	budget  *limit.Budget
	halted  atomic.Bool // no more programs are to start
	gaveUp  atomic.Bool // and not because time ran out
	seeksSC atomic.Bool // [Tally.OnlySC] is to be counted
}

func (l *live) giveUp() {
	l.gaveUp.Store(true)
	l.halted.Store(true)
}

// run checks batches on all workers, takes their results in order, and returns
// the first counterexample.
func (r *Report) run(outer context.Context) (*program.Program, error) {
	ctx, cancel := context.WithCancel(outer)

	// Time is the normal end of a random search. The programs under way then run on, to their own
	// limit: they are the slowest, and to drop them would hide just those that never end.
	mustFinish := r.Search.Exhaustive || r.Search.On != nil
	timeUp := func() { r.live.halted.Store(true) }
	if mustFinish {
		timeUp = cancel
	}

	// The clock starts with the first batch that is run, so recalling costs no time.
	const never = time.Duration(math.MaxInt64)
	clock := time.AfterFunc(never, timeUp)
	defer clock.Stop()
	startClock := sync.OnceFunc(func() { clock.Reset(cmp.Or(r.Search.For, never)) })

	todo := make(chan *job)
	ordered := make(chan *job, 16*r.Search.Workers)
	var workers sync.WaitGroup
	workers.Go(func() { r.dispatch(ctx, todo, ordered) })
	for range r.Search.Workers {
		workers.Go(func() {
			for j := range todo {
				startClock()
				r.runJob(ctx, j)
				close(j.done)
			}
		})
	}
	defer func() {
		cancel()
		for range ordered { //nolint:revive // draining it unblocks the dispatcher
		}
		workers.Wait()
	}()

	// From an unfinished batch on, only a counterexample, an error or a limit counts.
	var dropped []*job
	interrupted := false
	for j := range ordered {
		<-j.done
		interrupted = interrupted || j.interrupted
		if interrupted && j.Counterexample == "" && j.err == nil {
			dropped = append(dropped, j)
			if j.Limit == "" || ctx.Err() != nil {
				continue
			}
			if err := r.takeUnfinished(dropped); err != nil {
				return nil, err
			}
			dropped = nil
		} else if found, err := r.take(j); found != nil || err != nil || j.Last {
			return found, err
		}
	}

	switch {
	case outer.Err() != nil:
		r.Unfinished = true
		r.Limit = program.Undecided("%v", context.Cause(outer)).Error()
	case interrupted && r.live.gaveUp.Load() && r.Limit != "":
		r.Unfinished = true
		r.Limit += "; the search gave up"
	case ctx.Err() != nil || interrupted && (mustFinish || r.Programs == 0 && r.Limit == ""):
		r.Unfinished = true
		r.Limit = program.Undecided("time ran out after %v", r.Search.For).Error()
	}
	return nil, nil
}

// takeUnfinished takes batches as far as they got, because the last has reached a limit. A
// journal gets them too, so that neither a resumed search nor a merged one can hold.
func (r *Report) takeUnfinished(jobs []*job) error {
	for _, j := range jobs {
		if _, err := r.take(j); err != nil {
			return err
		}
		r.position = j.position()
	}
	return nil
}

// dispatch sends each job of this shard to ordered and, unless the journal
// recalls it, to todo. A panic of the fragment's functions is the error of a last job.
func (r *Report) dispatch(ctx context.Context, todo, ordered chan<- *job) {
	defer close(todo)
	defer close(ordered)
	if err := limit.Protect(func() error { r.sendJobs(ctx, todo, ordered); return nil }); err != nil {
		j := &job{err: err, done: make(chan struct{})}
		close(j.done)
		ordered <- j
	}
}

func (r *Report) sendJobs(ctx context.Context, todo, ordered chan<- *job) {
	for j := range r.jobs {
		if ctx.Err() != nil {
			return
		}
		if r.Search.Shards > 1 && j.Index%r.Search.Shards != r.Search.Shard-1 {
			continue
		}
		if r.Search.Journal != nil {
			if b, ok := r.Search.Journal.Recall(j.Index); ok {
				j.Batch = b
				j.recalled = true
			}
		}
		last := j.Last || j.Counterexample != ""
		if !j.recalled && r.live.halted.Load() {
			j.interrupted, last = true, true
		}
		toRun := !j.recalled && !j.interrupted
		if !toRun {
			close(j.done)
		}
		ordered <- j
		if toRun {
			todo <- j
		}
		if last {
			return
		}
	}
}

// take adds a finished job to the report, and returns its counterexample.
func (r *Report) take(j *job) (*program.Program, error) {
	if j.err != nil {
		return nil, j.err
	}
	r.Add(j.Tally)
	if r.NonTrivial > 0 {
		r.live.seeksSC.Store(false)
	}
	r.usual = max(r.usual, j.Largest)
	r.Largest = max(r.usual, r.LargeEvents)
	r.Limit = cmp.Or(r.Limit, j.Limit)
	if r.Search.Journal != nil && !j.recalled {
		if err := r.Search.Journal.Record(j.Batch); err != nil {
			return nil, err
		}
	}
	if j.Counterexample == "" {
		return nil, nil
	}
	r.position, r.failure = j.position(), j.failure
	if j.recalled {
		return r.recall(j)
	}
	return j.found, nil
}

// recall returns the counterexample that the journal keeps as text. It generates
// the program again if it can, since text loses details that shrinking can see.
func (r *Report) recall(j *job) (*program.Program, error) {
	last := max(j.position()-1, 0)
	tested := append(slices.Collect(r.programs(j)), r.largeAfter(last))
	for p, err := range r.walksAfter(last) {
		if err == nil {
			tested = append(tested, p)
		}
	}
	for _, p := range tested {
		if p != nil && litmus.Format(p) == j.Counterexample {
			return p, nil
		}
	}
	test, err := litmus.Parse(fmt.Sprintf("batch %d", j.Index), []byte(j.Counterexample))
	if err != nil {
		return nil, err
	}
	return test.Program, nil
}
