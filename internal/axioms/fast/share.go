package fast

import (
	"context"
	"errors"
	"math"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-mm/lockstep/program"
)

// share is one worker's part of a search. Every worker walks the top of the
// tree, and so numbers alike the subtrees at one depth and the leaves above it.
// Each of those goes to the worker that draws its number.
type share struct {
	split   int           // the depth; 0 if the search is not shared
	tickets *atomic.Int64 // the last number drawn
	ticket  int64
	seen    int64
	deeper  bool // whether the tree reaches the depth
	budget  int  // if positive, the work after which the search gives up with errLong
}

var errLong = errors.New("the search is long enough to share")

const (
	soloSteps      = 1 << 14 // a shorter search is not worth sharing
	partsPerWorker = 128
)

// claim reports whether the next subtree is this worker's.
func (s *share) claim() bool {
	if s.seen++; s.seen > s.ticket {
		s.ticket = s.tickets.Add(1)
	}
	return s.seen == s.ticket
}

// ownsNode reports whether the node that the search is about to enter is this worker's.
func (s *search) ownsNode() bool {
	if s.depth+1 != s.split {
		return true
	}
	s.deeper = true
	return s.claim()
}

// ownsLeaf reports whether the leaf that the search is at is this worker's.
func (s *search) ownsLeaf() bool { return s.depth >= s.split || s.claim() }

// runShared searches alone if that takes no more than budget, and else starts
// again with all workers.
func (j *job) runShared(ctx context.Context, budget int) (*program.Result, error) {
	result, err := j.run(&search{ctx: ctx, share: share{budget: budget}})
	if !errors.Is(err, errLong) {
		return result, err
	}
	return j.runSplit(ctx, j.splitDepth(ctx, partsPerWorker*int64(j.options.Workers)))
}

// splitDepth finds a depth at which the tree falls into enough parts, if there is one.
func (j *job) splitDepth(ctx context.Context, parts int64) int {
	for depth := 1; ; depth += 1 + depth/16 {
		probe := &search{ctx: ctx, share: share{split: depth, ticket: math.MaxInt64}}
		if _, err := j.run(probe); err != nil || probe.seen >= parts || !probe.deeper {
			return depth
		}
	}
}

func (j *job) runSplit(ctx context.Context, depth int) (*program.Result, error) {
	group, ctx := errgroup.WithContext(ctx)
	results, tickets := make([]*program.Result, j.options.Workers), new(atomic.Int64)
	for i := range results {
		group.Go(func() (err error) {
			results[i], err = j.run(&search{ctx: ctx, share: share{split: depth, tickets: tickets}})
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for _, r := range results[1:] {
		results[0].Merge(r)
	}
	if err := j.fits(results[0]); err != nil {
		return nil, err
	}
	return results[0], nil
}
