package correspondence

// How the batches of a search are shared between goroutines.

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

// run checks batches on all workers, takes their results in order, and returns
// the first counterexample.
func (r *Report) run(outer context.Context) (*program.Program, error) {
	ctx, cancel := context.WithCancel(outer)

	// The clock starts with the first batch that is run, so recalling costs no time.
	const never = time.Duration(math.MaxInt64)
	clock := time.AfterFunc(never, cancel)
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
				r.check(ctx, j)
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

	interrupted := false
	for j := range ordered {
		<-j.done
		interrupted = interrupted || j.interrupted
		if interrupted && j.Counterexample == "" {
			continue // from an unfinished batch on, only a counterexample counts
		}
		if found, err := r.take(j); found != nil || err != nil || j.Last {
			return found, err
		}
	}

	// Time is the normal end of a random search, provided that it tested something.
	mustFinish := r.Search.Exhaustive || r.Search.On != nil || r.Programs == 0
	switch {
	case outer.Err() != nil:
		r.Unfinished = true
		r.Limit = program.Undecided("%v", context.Cause(outer)).Error()
	case ctx.Err() != nil && mustFinish:
		r.Unfinished = true
		r.Limit = program.Undecided("time ran out after %v", r.Search.For).Error()
	}
	return nil, nil
}

// dispatch sends each job of this shard to ordered and, unless the journal
// recalls it, to todo.
func (r *Report) dispatch(ctx context.Context, todo, ordered chan<- *job) {
	defer close(todo)
	defer close(ordered)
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
				close(j.done)
			}
		}
		ordered <- j
		if !j.recalled {
			todo <- j
		} else if j.Last || j.Counterexample != "" {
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
	r.position = j.position()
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
