// Package child runs the commands of models that are not in Go. It sees to it that
// neither a command nor its own children outlive their use.
package child

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync"
	"time"

	"github.com/lockstep-mm/lockstep/internal/atexit"
	"github.com/lockstep-mm/lockstep/internal/text/words"
)

// Process is a command that has been started. Call [Process.Stop] when done with it.
type Process struct {
	In  io.WriteCloser // its standard input
	Out io.ReadCloser  // its standard output

	group   *group
	stderr  tail
	drained chan struct{} // closed when standard error has ended
	exited  chan struct{} // closed when status is set
	status  error
	stop    func()
}

const (
	// grace is how long a process that has closed its output gets to end, and how long
	// the output of one that has ended is waited for.
	grace = time.Second
	// lastWords is how long a process that was killed is listened to. Work that is told to stop has little more.
	lastWords = 300 * time.Millisecond
)

// Start runs a command. If this program is killed before [Process.Stop], so is the command, where the system allows.
func Start(command []string) (*Process, error) {
	var ours, theirs [3]*os.File // standard input, output and error
	defer func() { closeAll(theirs) }()
	for i := range ours {
		r, w, err := os.Pipe()
		if err != nil {
			closeAll(ours)
			return nil, err
		}
		ours[i], theirs[i] = r, w
	}
	ours[0], theirs[0] = theirs[0], ours[0]

	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = theirs[0], theirs[1], theirs[2]
	g, err := startGroup(cmd)
	if err != nil {
		closeAll(ours)
		return nil, fmt.Errorf("cannot start %s: %w", command[0], reason(err))
	}
	p := &Process{In: ours[0], Out: ours[1], group: g, drained: make(chan struct{}), exited: make(chan struct{})}
	go func() {
		_, _ = io.Copy(&p.stderr, ours[2]) // it ends when either end is closed
		close(p.drained)
	}()
	forget := atexit.Add(g.kill)
	p.stop = sync.OnceFunc(func() {
		g.kill()
		<-p.exited
		await(p.drained, lastWords)
		closeAll(ours)
		forget()
	})
	go func() {
		p.status = cmd.Wait()
		g.kill() // what it left behind would hold the pipes open
		close(p.exited)
		time.AfterFunc(grace, p.Stop) // and a daemon, which is out of reach, still may
	}()
	return p, nil
}

// Stop kills p and its children, and so ends any read or write. It may be called again, or concurrently.
func (p *Process) Stop() { p.stop() }

// Ended is for a process whose output has ended. It stops p, and says how p ended:
// nil means by itself, with exit status 0.
func (p *Process) Ended() error {
	defer p.Stop()
	switch {
	case !await(p.exited, grace):
		return errors.New("it closed its standard input or output, but did not end")
	case p.status != nil:
		return fmt.Errorf("it ended with %w", p.status)
	}
	return nil
}

// Blame stops p, and returns err with the end of p's standard error.
func (p *Process) Blame(err error) error {
	p.Stop()
	text := p.stderr.String()
	if text == "" {
		return fmt.Errorf("%w (its standard error is empty)", err)
	}
	return fmt.Errorf("%w; its standard error ends:\n%s", err, words.Indent(text))
}

// await reports whether c is closed in time.
func await(c <-chan struct{}, limit time.Duration) bool {
	select {
	case <-c:
		return true
	case <-time.After(limit):
		return false
	}
}

func closeAll(files [3]*os.File) {
	for _, f := range files {
		_ = f.Close() // it may be nil, or closed already
	}
}

// reason is an error of [exec.Cmd.Start] without the command's name.
func reason(err error) error {
	if inner := errors.Unwrap(err); inner != nil {
		return inner
	}
	return err
}
