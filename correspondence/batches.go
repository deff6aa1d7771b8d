package correspondence

// Which programs a search tests, and how they fall into batches. Stored
// campaign records depend on both.

import (
	"context"
	"iter"
	"slices"

	"github.com/lockstep-mm/lockstep/program"
)

// job is a batch to run, and then what came of it.
type job struct {
	Batch
	first  int                // the place of its first program in the search
	listed []*program.Program // as [Report.listed] yields them

	recalled    bool             // the journal has its result, so it is not run
	interrupted bool             // the search ended before the batch did
	found       *program.Program // its counterexample
	failure     *Failure         // of that
	err         error
	done        chan struct{} // closed once it has its result
}

// batchSize doubles after every 8 batches, from 4 programs to 256. So an early
// failure wastes little, and a long search writes few records.
func batchSize(index int) int { return 4 << min(index/8, 6) }

// The default search mixes in the exhaustive search of tinySize events: one
// program in every tinyEvery is the next of those, until they run out.
const tinyEvery, tinySize = 16, 3

// listed yields the programs of the search in order. nil stands for a random
// program, which is left for a worker to generate.
func (r *Report) listed(yield func(*program.Program) bool) {
	s, f := r.Search, r.Theorem.Fragment
	switch {
	case s.On != nil:
		slices.Values(s.On)(yield)
	case s.Exhaustive:
		f.Exhaustive(s.Size)(yield)
	default:
		for tiny := range f.Exhaustive(min(s.Size, tinySize)) {
			for range tinyEvery - 1 {
				if !yield(nil) {
					return
				}
			}
			if !yield(tiny) {
				return
			}
		}
		for {
			if !yield(nil) {
				return
			}
		}
	}
}

// blankRun is how many draws must give no program for a search to give up.
const blankRun = 100

// opensBlank reports whether the search is a random one that has at least blankRun
// draws, none of which gives a program. It makes the draws itself, and asks no batch,
// so that every shard and every resumed run has the same answer. As a rule it makes one.
func (r *Report) opensBlank(ctx context.Context) bool {
	s := r.Search
	if s.On != nil || s.Exhaustive || 0 < s.Programs && s.Programs < blankRun {
		return false
	}
	for i := range blankRun {
		if ctx.Err() != nil || r.Theorem.Fragment.Nth(s.Seed, i, s.Size).Size() > 0 {
			return false
		}
	}
	return true
}

// jobs cuts the search into batches.
func (r *Report) jobs(yield func(*job) bool) {
	j := &job{done: make(chan struct{})}
	for p := range r.listed {
		j.listed = append(j.listed, p)
		end := j.first + len(j.listed)
		if end == r.Search.Programs && r.Search.On == nil || end == blankRun && r.barren {
			break
		}
		if len(j.listed) == batchSize(j.Index) {
			next := &job{Batch: Batch{Index: j.Index + 1}, first: end, done: make(chan struct{})}
			if !yield(j) {
				return
			}
			j = next
		}
	}
	if len(j.listed) > 0 {
		yield(j)
	}
}

// programs yields the programs of j, generating the random ones.
func (r *Report) programs(j *job) iter.Seq[*program.Program] {
	return func(yield func(*program.Program) bool) {
		for i, p := range j.listed {
			if p == nil {
				p = r.randomAt(j.first + i)
			}
			if !yield(p) {
				return
			}
		}
	}
}
