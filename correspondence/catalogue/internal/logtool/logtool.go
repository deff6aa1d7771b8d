// Package logtool makes a semantics of a tool that takes litmus files and prints herd7's log.
package logtool

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/child"
	"github.com/lockstep-mm/lockstep/program"
	"github.com/lockstep-mm/lockstep/program/litmus"
)

const (
	// placeholder is the word of a command that stands for the files.
	placeholder = "{}"
	// usualPatience is how long a tool has for one file.
	usualPatience = 20 * time.Second
)

// Notation is the language of the files that a tool gets. The zero Notation is C11.
type Notation struct {
	Arch   program.Arch   // an assembly language, or "" for C
	Macros *litmus.Macros // that C is written with, if any
}

// Tool is such a command. It is safe for concurrent use.
type Tool struct {
	name     string
	command  []string
	notation Notation
	patience *child.Patience
	tests    atomic.Int64 // how many have been named

	mu         sync.Mutex
	new, old   map[string]*entry // by the text of the question
	bytes      int               // about how much memory the new entries take
	batchLimit int               // the most files in the next batch
}

// New checks the command, and does not run it. Every error begins with name.
func New(name string, command []string, notation Notation) (*Tool, error) {
	patience, err := child.NewPatience(usualPatience)
	if err != nil {
		return nil, err
	}
	at := slices.Index(command, placeholder)
	if at < 1 || slices.Contains(command[at+1:], placeholder) {
		return nil, fmt.Errorf("%s: the command needs one %s, as a word by itself, where the litmus files go: "+
			"'log:herd7 -cat mine.cat %[2]s'", name, placeholder)
	}
	if _, err := exec.LookPath(command[0]); err != nil {
		return nil, fmt.Errorf("%s: cannot start %s: %w", name, command[0], errors.Unwrap(err))
	}
	t := &Tool{name: name, command: command, notation: notation, patience: patience}
	t.new, t.batchLimit = map[string]*entry{}, firstBatch
	return t, nil
}

// Admits returns an error if p cannot be put to the tool.
func (t *Tool) Admits(p *program.Program) error {
	if _, err := t.pose(p, program.Options{}); err != nil && !errors.Is(err, program.ErrUndecided) {
		return fmt.Errorf("%s: %w", t.name, err)
	}
	return nil
}

// Run returns the outcomes that the tool gives p, counting its states. If the program
// is undefined, the race is the zero one.
func (t *Tool) Run(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
	r, err := t.run(ctx, p, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.name, err)
	}
	return r, nil
}

func (t *Tool) run(ctx context.Context, p *program.Program, o program.Options) (*program.Result, error) {
	if o.Values != nil {
		return nil, program.Undecided("a tool cannot be told that reads return only %s",
			strings.ReplaceAll(fmt.Sprint(o.Values), " ", ","))
	}
	q, err := t.pose(p, o)
	if err != nil {
		return nil, err
	}
	if err := t.patience.Hung(); err != nil {
		return nil, err
	}
	reply := t.await(ctx, q)
	if reply.err != nil {
		return nil, reply.err
	}
	return q.result(reply.Answer, p, o)
}
