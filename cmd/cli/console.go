package cli

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/campaign"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/atexit"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

// status is how a command went, from best to worst. It exits with the worst that it meets.
type status int

const (
	asExpected status = iota
	undecided
	unexpected
	badInput
)

var exitCodes = [...]int{asExpected: 0, unexpected: 1, badInput: 2, undecided: 3}

// console holds a buffered standard output, standard error, and the worst status
// so far. It is safe for concurrent use. It takes no more text once a signal is ending
// the process, since the work would go on to report the death of the children that are killed.
type console struct {
	mu             sync.Mutex
	stdout         *bufio.Writer
	stderr         *os.File
	flushScheduled bool
	status         status
}

func newConsole(stdout io.Writer, stderr *os.File) *console {
	return &console{stdout: bufio.NewWriterSize(stdout, 64<<10), stderr: stderr}
}

// Write holds output back for a moment, to save system calls. An error is
// reported once, on exit.
func (c *console) Write(p []byte) (int, error) {
	if dying.Load() {
		return len(p), nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.flushScheduled {
		c.flushScheduled = true
		time.AfterFunc(20*time.Millisecond, func() { _ = c.flush() })
	}
	_, _ = c.stdout.Write(p)
	return len(p), nil
}

func (c *console) flush() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.flushScheduled = false
	return c.stdout.Flush()
}

func (c *console) printf(format string, args ...any) { fmt.Fprintf(c, format, args...) }

// warn writes a line to standard error, after the output so far.
func (c *console) warn(format string, args ...any) {
	if dying.Load() {
		return
	}
	_ = c.flush()
	fmt.Fprintf(c.stderr, format+"\n", args...)
}

// raise makes s the status, unless that is worse already.
func (c *console) raise(s status) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.status = max(c.status, s)
}

// fail reports err and raises the status to the one that it stands for.
func (c *console) fail(err error) {
	c.warn("%v", err)
	switch {
	case errors.Is(err, program.ErrUndecided):
		c.raise(undecided)
	case errors.Is(err, catalogue.ErrUnmet):
		c.raise(unexpected)
	default:
		c.raise(badInput)
	}
}

// cleanUp is what there is time for when a signal ends the process.
func (c *console) cleanUp() {
	atexit.Run()
	_ = c.flush()
}

// finish ends any child process, flushes the output, and returns the exit code.
func (c *console) finish() int {
	atexit.Run()
	if interrupted() {
		c.raise(undecided) // whatever was cut short, it is not all that was asked for
	}
	if err := c.flush(); err != nil {
		c.fail(fmt.Errorf("lockstep: %w", err))
	}
	if dying.Load() {
		select {} // the signal decides the status
	}
	return exitCodes[c.status]
}

// progress is a bar on a terminal, and elsewhere a line now and then.
func (c *console) progress() *campaign.Progress {
	if term.IsTerminal(int(c.stderr.Fd())) && os.Getenv("TERM") != "dumb" {
		return &campaign.Progress{To: c.stderr, Terminal: true, After: time.Second, Every: 200 * time.Millisecond}
	}
	return &campaign.Progress{To: c.stderr, After: 5 * time.Second, Every: 10 * time.Second}
}

// printJSON writes v as one line.
func printJSON[T any](w io.Writer, v T) {
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	_ = e.Encode(v) // every line type can be encoded, and the console reports write errors
}

func indent(text string) string { return words.Indent(strings.TrimRight(text, "\n")) }

// join prints the items with a separator between them.
func join[T ~string | ~int64](items []T, separator string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = fmt.Sprint(item)
	}
	return strings.Join(texts, separator)
}
