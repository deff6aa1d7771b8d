package child

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/lockstep-mm/lockstep/program"
)

// PatienceVariable names the environment variable that says how long to wait for an answer.
const PatienceVariable = "LOCKSTEP_PATIENCE"

// ErrHung is wrapped by the error for a command that has given no answer in time.
var ErrHung = errors.New("it gave no answer")

// Patience tells a command that hangs from one that is slow. All the processes of one
// command share it, so that a hang is waited for once, and not on each program.
type Patience struct {
	Limit time.Duration

	mu      sync.Mutex
	wasted  time.Duration // in waits that were given up, since the last answer
	counted time.Time     // when the last of those ended
	givenUp int           // how many waits were
	heard   bool          // whether there has ever been an answer
	hung    error

	reword func(error) error // adds the standard error of the last process that was given up, if any
}

// NewPatience has the limit that the environment gives, or else the usual one.
func NewPatience(usual time.Duration) (*Patience, error) {
	text := os.Getenv(PatienceVariable)
	if text == "" {
		return &Patience{Limit: usual}, nil
	}
	limit, err := time.ParseDuration(text)
	if err != nil || limit <= 0 {
		return nil, fmt.Errorf("%s is %q: want a time such as 90s or 10m", PatienceVariable, text)
	}
	return &Patience{Limit: limit}, nil
}

// Hung returns the error of the wait that ran out, if one has.
func (t *Patience) Hung() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.hung
}

// Await calls talk, which waits for an answer of p. It stops p if time runs out, or if ctx ends,
// which leaves the answer undecided. The error then has hint, and any error has p's standard error.
func (t *Patience) Await(ctx context.Context, p *Process, hint string, talk func() error) error {
	start := time.Now()
	timer, stopWatching := time.AfterFunc(t.Limit, p.Stop), context.AfterFunc(ctx, p.Stop)
	err := talk()
	inTime, wanted := timer.Stop(), stopWatching()
	switch {
	case !inTime || !wanted:
		p.Stop()
		t.mu.Lock()
		t.reword = func(err error) error { return p.Blame(fmt.Errorf("%w%s", err, hint)) }
		t.mu.Unlock()
		return t.GiveUp(ctx, start)
	case err != nil:
		return p.Blame(err)
	}
	t.Answered()
	return nil
}

// Answered notes that the command has given an answer.
func (t *Patience) Answered() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.wasted, t.counted, t.heard = 0, time.Time{}, true
}

// GiveUp returns the error for a wait that began at start and got no answer.
// If such waits have now taken the whole limit with no answer between them, the command hangs.
// Half of that is enough if it has been asked more than once, and has never answered.
func (t *Patience) GiveUp(ctx context.Context, start time.Time) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.wasted += min(time.Since(start), time.Since(t.counted)) // waits may overlap
	t.counted = time.Now()
	t.givenUp++
	reword := t.reword
	if reword == nil {
		reword = func(err error) error { return err }
	}
	limit := t.Limit
	if ctx.Err() != nil && !t.heard && t.givenUp > 1 {
		limit /= 2
	}
	if ctx.Err() != nil && t.wasted < limit {
		return reword(program.Undecided("%v, before it had answered", context.Cause(ctx)))
	}
	if t.hung == nil {
		t.hung = reword(fmt.Errorf("%w in %v (%s sets that time)", ErrHung, limit, PatienceVariable))
	}
	return t.hung
}
