package campaign

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/internal/text/source"
)

// Campaign searches the theorems of a plan, one at a time.
type Campaign struct {
	Plan
	Progress *Progress // may be nil

	file *os.File // nil if there is no record
	past map[string]*history
}

// Open starts a campaign with its record at path, or with none if path is "".
// An existing file is refused, unless resume is set and it records the same plan.
func Open(path string, resume bool, plan Plan) (*Campaign, error) {
	c := &Campaign{Plan: plan}
	if path == "" {
		return c, nil
	}
	flags := os.O_RDWR | os.O_CREATE | os.O_APPEND
	if !resume {
		flags |= os.O_EXCL
	}
	_ = os.MkdirAll(filepath.Dir(path), 0o777) // opening the file reports the failure
	var err error
	if c.file, err = os.OpenFile(path, flags, 0o666); errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s: the file exists; add --resume to continue it, or name another", path)
	} else if err != nil {
		return nil, source.Unreadable(path, err)
	}
	if err := c.load(path); err != nil {
		_ = c.Close()
		return nil, err
	}
	return c, nil
}

// load reads what the file holds, and leaves it ready for the next line.
func (c *Campaign) load(path string) error {
	if info, err := c.file.Stat(); err != nil || !info.Mode().IsRegular() {
		return fmt.Errorf("%s: a record must be a regular file", path)
	} else if locked(c.file) {
		return fmt.Errorf("%s: another process is writing this record", path)
	}
	want := c.header()
	first, _ := json.Marshal(want) // a header always has an encoding
	start, err := io.ReadAll(io.NewSectionReader(c.file, 0, int64(len(first))+1))
	if err != nil {
		return err
	}
	if bytes.HasPrefix(first, start) { // new, or killed within its header
		c.past = newContents(path, want).theorems
		_, err := c.file.Write(append(first[len(start):], '\n'))
		return err
	}
	old, err := read(path, c.file, func(line) {})
	if err != nil {
		return err
	}
	if difference := cmp.Or(want.differs(old.header), changed("the shard", want.Shard, old.Shard)); difference != "" {
		return fmt.Errorf("%s: cannot resume with other settings: in the record, %s", path, difference)
	}
	if c.past = old.theorems; old.unended {
		_, err := c.file.WriteString("\n")
		return err
	}
	return os.Truncate(path, old.length)
}

// Close closes the record.
func (c *Campaign) Close() error {
	if c.file == nil {
		return nil
	}
	return c.file.Close()
}

// Check searches one of the plan's theorems, from where its record stops.
func (c *Campaign) Check(ctx context.Context, t correspondence.Theorem) (*correspondence.Report, error) {
	s := c.Search
	j := &journal{campaign: c, theorem: t.Name, first: max(s.Shard-1, 0)}
	if past := c.past[t.Name]; past != nil {
		j.past = *past
	}
	j.began = time.Now().Add(-j.past.spent)
	j.over = j.past.ended && j.past.cut == "" // a search that time cut short gets its time again
	if s.For > 0 && j.past.found != nil {
		s.For = math.MaxInt64 // a recorded counterexample must be reached, and ends the search
	} else if s.For > 0 {
		s.For = max(s.For-j.past.spent, time.Millisecond)
	}
	j.meter = c.Progress.Start(t, s, j.past.sum.Programs+j.past.sum.Outside)
	defer j.meter.Stop()
	s.Journal = j
	r, err := t.Search(ctx, s)
	switch {
	case err != nil || ctx.Err() != nil:
		return r, err
	case j.past.found != nil && r.Counterexample == nil:
		return r, fmt.Errorf("%s: the search did not reach the recorded counterexample:\n%s", t.Name, j.past.found.Counterexample)
	case j.over:
		return r, nil
	}
	end := line{Theorem: t.Name, End: true, Batches: j.past.batches + j.added}
	if r.Unfinished {
		end.Cut = r.Limit
	}
	return r, c.write(end)
}

// write appends l in one call, so that a kill can tear only the last line.
func (c *Campaign) write(l line) error {
	if c.file == nil {
		return nil
	}
	text, err := json.Marshal(l)
	if err == nil {
		_, err = c.file.Write(append(text, '\n'))
	}
	if err == nil && (l.End || l.Counterexample != "") {
		err = c.file.Sync()
	}
	return err
}

// journal plays a history back to a search, and records what the search adds.
type journal struct {
	campaign *Campaign
	theorem  string
	past     history
	first    int  // the batch that stands for the sum of the past ones
	over     bool // nothing is left to run
	began    time.Time
	added    int
	meter    *Meter
}

func (j *journal) Recall(index int) (correspondence.Batch, bool) {
	if found := j.past.found; found != nil && index == found.Index {
		return *found, true
	}
	var b correspondence.Batch
	if index == j.first {
		b = j.past.sum
	}
	b.Index, b.Last = index, j.over && j.past.found == nil
	return b, j.over || index < j.past.next
}

func (j *journal) Record(b correspondence.Batch) error {
	if b.Counterexample == "" {
		j.added++
	}
	_ = j.meter.Record(b) // a meter cannot fail
	return j.campaign.write(line{Theorem: j.theorem, Batch: &b, Millis: time.Since(j.began).Milliseconds()})
}
