package campaign

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/program"
)

// line is any line of a record but the first: a batch, the end of a search, or its restart.
type line struct {
	Theorem string `json:"theorem"`
	*correspondence.Batch
	Millis int64 `json:"ms,omitempty"` // the time spent on the search so far, over all its runs
	// Version is that of the release which ran the batch, if it is later than the header's.
	Version int `json:"version,omitempty"`

	End     bool   `json:"end,omitempty"`
	Batches int    `json:"batches,omitempty"` // how many came before the end, without a counterexample
	Cut     string `json:"cut,omitempty"`     // why the search ended with programs left

	// Restart sets aside the theorem's lines so far, which are about another claim or class.
	Restart bool   `json:"restart,omitempty"`
	Class   string `json:"class,omitempty"` // the fingerprint of an exhaustive search from here on
}

// earlier counts the programs of a batch if an earlier release tested them.
func (l line) earlier() int {
	if l.Version < version {
		return l.Programs
	}
	return 0
}

// history is what a record holds of one theorem. Its size does not grow with
// the number of batches.
type history struct {
	sum     correspondence.Batch // of the batches without a counterexample
	batches int                  // how many those are
	earlier int                  // how many of their programs an earlier release tested
	next    int                  // the index of the batch that follows them
	found   *line                // the first with a counterexample
	spent   time.Duration        // on the search, or 0 once it has ended
	ended   bool                 // the last line is the end of the search
	cut     string               // why it ended with programs left, or ""

	restarts int      // how often the search began again; the fields above are of the last time
	setAside int      // the programs that were tested before that
	classes  []string // the fingerprint of its last restart; after a merge, that of each shard

	abandoned bool // it is not to be continued
}

// abandon leaves the search undecided, for the given reason.
func (h *history) abandon(reason string) {
	h.abandoned = true
	h.found = nil
	h.sum.Limit = program.Undecided("%s", reason).Error()
}

// restart begins the search again at the first batch of its shard.
func (h *history) restart(class string, shards int) {
	setAside := h.setAside + h.sum.Programs
	if h.found != nil {
		setAside += h.found.Programs
	}
	*h = history{next: h.next % shards, restarts: h.restarts + 1, setAside: setAside}
	if class != "" {
		h.classes = []string{class}
	}
}

// add takes in the next line of a record, whose search was split into the given number of shards.
func (h *history) add(l line, shards int) error {
	switch {
	case l.Restart:
		h.restart(l.Class, shards)
		return nil
	case l.End:
		return h.addEnd(l)
	}
	return h.addBatch(l, shards)
}

func (h *history) addEnd(l line) error {
	if l.Batches != h.batches {
		return fmt.Errorf("%s ends after %d batches, but %d are there", l.Theorem, l.Batches, h.batches)
	}
	h.ended = true
	h.cut = l.Cut
	h.spent = 0
	return nil
}

func (h *history) addBatch(l line, shards int) error {
	if l.Batch == nil || l.Last || leastCount(l.Batch) < 0 {
		return errors.New("this is neither a batch nor the end of a search")
	}
	// With n shards, each takes every n-th batch, in order. Only a batch with a
	// counterexample is recorded ahead of its turn.
	hasCounterexample := l.Counterexample != ""
	laterInShard := l.Index > h.next && (l.Index-h.next)%shards == 0
	if l.Index != h.next && !(hasCounterexample && laterInShard) {
		return fmt.Errorf("batch %d of %s stands where batch %d should", l.Index, l.Theorem, h.next)
	}
	if !hasCounterexample {
		h.addToSum(l)
		h.batches++
		h.next += shards
	} else if h.beforeFound(l.Index) {
		h.found = &l
	}
	// A batch can follow an end, if the search was resumed.
	h.ended = false
	h.cut = ""
	h.spent = time.Duration(l.Millis) * time.Millisecond
	return nil
}

func leastCount(b *correspondence.Batch) int {
	return min(b.Programs, b.NonTrivial, b.Undecided, b.Outside, b.Blank, b.Largest,
		b.Large, b.TooLarge, b.LargeEvents, b.Walks, b.Steps, b.UndecidedWalks, b.OnlySC)
}

// beforeFound reports whether the batch with this index comes before every known counterexample.
func (h *history) beforeFound(index int) bool { return h.found == nil || index < h.found.Index }

// addToSum adds a batch to the sum, whose limit and index are those of the first batch with a limit.
func (h *history) addToSum(b line) {
	h.sum.Add(b.Tally)
	h.sum.Largest = max(h.sum.Largest, b.Largest)
	h.earlier += b.earlier()
	if b.Limit != "" && (h.sum.Limit == "" || b.Index < h.sum.Index) {
		h.sum.Limit, h.sum.Index = b.Limit, b.Index
	}
}

// timeLeft is what the search has not spent of the time that it was allowed.
func (h *history) timeLeft(allowed time.Duration) time.Duration {
	if h.found != nil {
		return math.MaxInt64 // a recorded counterexample must be reached, and ends the search
	}
	return max(allowed-h.spent, time.Millisecond)
}
