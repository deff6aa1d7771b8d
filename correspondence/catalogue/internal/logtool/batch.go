package logtool

// Which questions go to a tool together, and how one of them waits for its answer.

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/child"
	"github.com/lockstep-mm/lockstep/internal/upcoming"
)

const (
	// A batch has at most so many files, which any system takes on one command line. Within
	// that, its size follows the tool's speed, so that it takes about a quarter of the patience.
	firstBatch, leastBatch, mostBatch = 64, 8, 256
	// headStart is how long a program waits for its batch, before it is also run alone.
	// So its time limit is not spent on the others.
	headStart = 500 * time.Millisecond
	// maxKept is about the most bytes of each of the two generations of entries.
	maxKept = 16 << 20
)

// An entry is a question that has been put to the tool.
type entry struct {
	*question
	scope context.Context // of its run
	done  chan struct{}   // closed when the reply is set. An empty one means that the batch was given up
	reply
}

func (r reply) empty() bool { return r.Answer == nil && r.err == nil }

// await returns the reply to q.
func (t *Tool) await(ctx context.Context, q *question) reply {
	start := time.Now()
	e := t.enter(ctx, q)
	if e == nil {
		return t.alone(ctx, q)
	}
	defer func() {
		if e.scope.Err() != nil {
			<-e.done // the batch is being stopped, and this program may end before it has cleaned up
		}
	}()
	select {
	case <-e.done:
	case <-ctx.Done():
		return reply{err: t.patience.GiveUp(ctx, start)}
	case <-time.After(headStart):
		racing, cancel := context.WithCancel(ctx)
		defer cancel()
		go func() {
			select {
			case <-racing.Done():
			case <-e.done:
				if !e.empty() {
					cancel()
				}
			}
		}()
		if r := t.alone(racing, q); r.err == nil || racing.Err() == nil || ctx.Err() != nil {
			return r
		}
	}
	if e.empty() {
		return t.alone(ctx, q)
	}
	t.patience.Answered()
	return e.reply
}

// alone runs the tool on q and nothing else.
func (t *Tool) alone(ctx context.Context, q *question) reply {
	replies, err := t.invoke(ctx, t.patience, []*question{q})
	if err != nil {
		return reply{err: err}
	}
	if replies[0].err == nil {
		e := &entry{question: q, scope: ctx, done: make(chan struct{})}
		t.settle(e, replies[0])
		t.mu.Lock()
		defer t.mu.Unlock()
		t.keep(e)
	}
	return replies[0]
}

// enter returns the entry of q. If there is none, it starts a batch of q and the upcoming
// programs that follow it; but if q is not among those, or is the last, it returns nil.
func (t *Tool) enter(ctx context.Context, q *question) *entry {
	t.mu.Lock()
	e, limit := t.find(q), t.batchLimit
	t.mu.Unlock()
	if e != nil {
		return e
	}
	var questions []*question
	for p, o := range upcoming.Programs(ctx) {
		next, err := t.pose(p, o)
		if err == nil && (len(questions) > 0 || next.text == q.text) {
			questions = append(questions, next)
		}
		if len(questions) == limit {
			break
		}
	}
	if len(questions) < 2 {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	var batch []*entry
	for _, next := range questions {
		if t.find(next) == nil {
			batch = append(batch, &entry{question: next, scope: upcoming.Scope(ctx), done: make(chan struct{})})
			t.keep(batch[len(batch)-1])
		}
	}
	if len(batch) > 0 {
		go t.runBatch(upcoming.Scope(ctx), batch)
	}
	return t.find(q)
}

func (t *Tool) runBatch(ctx context.Context, batch []*entry) {
	questions := make([]*question, len(batch))
	for i, e := range batch {
		questions[i] = e.question
	}
	start := time.Now()
	replies := t.together(ctx, questions)
	fitting := float64(len(batch)) * float64(t.patience.Limit/4) / float64(time.Since(start)+1)
	t.mu.Lock()
	if ctx.Err() == nil {
		t.batchLimit = int(max(leastBatch, min(fitting, mostBatch)))
	}
	t.mu.Unlock()
	for i, e := range batch {
		t.settle(e, replies[i])
	}
}

// together returns a reply to each question. If the tool fails, it halves them, to find
// the files that are to blame. If none is, the failure is the reply to all.
func (t *Tool) together(ctx context.Context, questions []*question) []reply {
	replies, err := t.invoke(ctx, &child.Patience{Limit: t.patience.Limit}, questions)
	switch {
	case err == nil:
		return replies
	case ctx.Err() != nil || errors.Is(err, child.ErrHung):
		return make([]reply, len(questions))
	case len(questions) > 1:
		half := len(questions) / 2
		replies = slices.Concat(t.together(ctx, questions[:half]), t.together(ctx, questions[half:]))
		if slices.ContainsFunc(replies, func(r reply) bool { return r.Answer == nil }) {
			return replies
		}
	}
	return slices.Repeat([]reply{{err: err}}, len(questions))
}

func (t *Tool) settle(e *entry, r reply) {
	t.mu.Lock()
	defer t.mu.Unlock()
	e.reply = r
	close(e.done)
	if r.Answer != nil {
		t.bytes += len(r.States) * 64 * (4 + len(e.shown))
	}
}

// find and keep need the lock.
func (t *Tool) find(q *question) *entry {
	if e := t.new[q.text]; e != nil {
		return e
	}
	return t.old[q.text]
}

func (t *Tool) keep(e *entry) {
	if t.bytes > maxKept {
		t.old, t.new, t.bytes = t.new, map[string]*entry{}, 0
	}
	t.new[e.text] = e
	t.bytes += 8 * len(e.text) // with its program
}
