// Package campaign keeps the record of a long search, so that it can be resumed
// after a kill and put together from shards. docs/campaigns.md has the format.
package campaign

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"time"

	"github.com/lockstep-mm/lockstep/correspondence"
)

// Plan is what a campaign is to do.
type Plan struct {
	Theorems []correspondence.Theorem
	Patterns []string // that selected the theorems
	Search   correspondence.Search
	Files    []string      // the names of Search.On
	Timeout  time.Duration // for each program, as in a Search
	Build    string        // a digest of the command, if some of the theorems are a user's
}

// Campaign searches the theorems of a plan, one at a time.
type Campaign struct {
	Plan
	Progress *Progress // may be nil
	// Unlocked is why the record could not be locked, or nil. Some cluster file systems have
	// no locks, and that is no reason to refuse a record.
	Unlocked error

	file     *os.File            // nil if there is no record
	past     map[string]*history // what the record held at the start, by theorem
	recorded header              // the record's own
}

// Check searches one of the plan's theorems, from where its record stops.
func (c *Campaign) Check(ctx context.Context, t correspondence.Theorem) (*correspondence.Report, error) {
	var past history
	if recorded := c.past[t.Name]; recorded != nil {
		if err := c.bringUpToDate(ctx, t, recorded); err != nil {
			return nil, err
		}
		past = *recorded
	}
	s := c.Search
	s.Timeout = cmp.Or(s.Timeout, c.Timeout)
	if s.For > 0 {
		s.For = past.timeLeft(s.For)
	}
	j := &journal{
		campaign: c,
		theorem:  t.Name,
		past:     past,
		first:    max(s.Shard-1, 0),
		finished: past.abandoned || past.ended && past.cut == "", // a search that time cut short gets its time again
		began:    time.Now().Add(-past.spent),
		meter:    c.Progress.Start(t, s, places(past.sum)),
	}
	defer j.meter.Stop()
	s.Journal = j
	r, err := t.Search(ctx, s)
	switch {
	case err != nil || ctx.Err() != nil:
		return r, err
	case past.found != nil && r.Counterexample == nil:
		return r, fmt.Errorf("%s: the search did not reach the recorded counterexample:\n%s",
			t.Name, past.found.Counterexample)
	case j.finished && past.ended:
		return r, nil
	}
	end := line{Theorem: t.Name, End: true, Batches: past.batches + j.added}
	if r.Unfinished {
		end.Cut = r.Limit
	}
	return r, c.write(end)
}

// journal plays a history back to a search, and records what the search adds.
type journal struct {
	campaign *Campaign
	theorem  string
	past     history
	first    int       // the index of the shard's first batch
	finished bool      // nothing is left to run
	began    time.Time // as if the search had never been stopped
	added    int       // the batches without a counterexample that this run has recorded
	meter    *Meter
}

// Recall plays back a batch of the past. A history keeps only their sum, so the first
// batch carries all the counts, and the others are empty.
func (j *journal) Recall(index int) (correspondence.Batch, bool) {
	if found := j.past.found; found != nil && index == found.Index {
		return *found.Batch, true
	}
	var b correspondence.Batch
	if index == j.first {
		b = j.past.sum
	}
	b.Index = index
	b.Last = j.finished && j.past.found == nil
	return b, j.finished || index < j.past.next
}

// Record appends b to the record.
func (j *journal) Record(b correspondence.Batch) error {
	if b.Counterexample == "" {
		j.added++
	}
	_ = j.meter.Record(b) // a meter cannot fail
	spent := time.Since(j.began).Milliseconds()
	l := line{Theorem: j.theorem, Batch: &b, Millis: spent}
	if j.campaign.recorded.Version != version {
		l.Version = version
	}
	return j.campaign.write(l)
}
