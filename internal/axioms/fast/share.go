package fast

import (
	"context"
	"errors"
	"math"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep-mm/lockstep/program"
)

// share is one worker's part of a search. The tree is split at one depth into
// parts: the subtrees at that depth, and the leaves above it. Every worker walks
// the top of the tree, so all number the parts alike. A worker draws a ticket,
// walks on to the part with that number, searches it, and draws again.
type share struct {
	split        int           // the depth; 0 if the search is not shared
	tickets      *atomic.Int64 // the last ticket that any worker drew
	ticket       int64         // the last that this one drew
	parts        int64         // how many parts it has come to
	reachedSplit bool          // whether the tree is as deep as split
	budget       int           // if positive, the work after which the search gives up with errLong
}

var errLong = errors.New("the search is long enough to share")

const (
	soloBudget     = 1 << 14 // a search that takes less work is not worth sharing
	partsPerWorker = 128
)

// claim goes on to the next part, and reports whether it is this worker's.
func (s *share) claim() bool {
	s.parts++
	if s.parts > s.ticket {
		s.ticket = s.tickets.Add(1)
	}
	return s.parts == s.ticket
}

// claimNode reports whether this worker is to enter the next node. It must be called once for each.
func (s *search) claimNode() bool {
	if s.depth+1 != s.split {
		return true
	}
	s.reachedSplit = true
	return s.claim()
}

// claimLeaf is claimNode for the leaf that the search is at.
func (s *search) claimLeaf() bool {
	if s.depth >= s.split {
		return true // it is inside a part that is claimed already
	}
	return s.claim()
}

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
func (j *job) splitDepth(ctx context.Context, wanted int64) int {
	for depth := 1; ; depth += 1 + depth/16 {
		// No part has this ticket, so the probe only counts them.
		probe := &search{ctx: ctx, share: share{split: depth, ticket: math.MaxInt64}}
		_, err := j.run(probe)
		if err != nil || probe.parts >= wanted || !probe.reachedSplit {
			return depth
		}
	}
}

// runSplit searches with all workers, splitting the tree at the given depth.
func (j *job) runSplit(ctx context.Context, depth int) (*program.Result, error) {
	group, ctx := errgroup.WithContext(ctx)
	results := make([]*program.Result, j.options.Workers)
	tickets := new(atomic.Int64)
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
	if err := j.checkLimit(results[0]); err != nil {
		return nil, err
	}
	return results[0], nil
}
