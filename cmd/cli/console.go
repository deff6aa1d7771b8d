package cli

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/term"

	"github.com/lockstep-mm/lockstep/cmd/cli/internal/campaign"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/program"
)

// status is how a command went. The greatest one that it meets is the one that
// it exits with.
type status int

const (
	asExpected status = iota
	undecided
	unexpected
	badInput
)

var exitCodes = [...]int{asExpected: 0, unexpected: 1, badInput: 2, undecided: 3}

// console is standard output, buffered, with standard error and the status. It
// is safe for concurrent use.
type console struct {
	mu      sync.Mutex
	out     *bufio.Writer
	errs    *os.File
	pending bool // a flush is on its way
	status  status
}

func newConsole(out io.Writer, errs *os.File) *console {
	return &console{out: bufio.NewWriterSize(out, 64<<10), errs: errs}
}

// Write holds output back for a moment, to save system calls. An error is
// reported once, on exit.
func (c *console) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.pending {
		c.pending = true
		time.AfterFunc(20*time.Millisecond, func() { _ = c.flush() })
	}
	_, _ = c.out.Write(p)
	return len(p), nil
}

func (c *console) flush() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pending = false
	return c.out.Flush()
}

func (c *console) printf(format string, args ...any) { fmt.Fprintf(c, format, args...) }

// warn writes a line to standard error, after the output so far.
func (c *console) warn(format string, args ...any) {
	_ = c.flush()
	fmt.Fprintf(c.errs, format+"\n", args...)
}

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

func (c *console) exit() int {
	if err := c.flush(); err != nil {
		c.fail(fmt.Errorf("lockstep: %w", err))
	}
	return exitCodes[c.status]
}

// progress is a bar on a terminal, and elsewhere a line now and then.
func (c *console) progress() *campaign.Progress {
	if term.IsTerminal(int(c.errs.Fd())) && os.Getenv("TERM") != "dumb" {
		return &campaign.Progress{To: c.errs, Terminal: true, After: time.Second, Every: 200 * time.Millisecond}
	}
	return &campaign.Progress{To: c.errs, After: 5 * time.Second, Every: 10 * time.Second}
}

// printJSON writes v as one line.
func printJSON[T any](w io.Writer, v T) {
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	_ = e.Encode(v) // the types have encodings, and the console keeps write errors
}

func indent(text string) string { return words.Indent(strings.TrimRight(text, "\n")) }

// interruptible returns a context that Ctrl-C or SIGTERM ends. A second signal
// ends the process.
func interruptible(ctx context.Context) context.Context {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx
}
