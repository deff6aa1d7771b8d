package logtool

// One run of a tool, on some files.

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/child"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/herdlog"
)

// maxLog is the most bytes that a tool may print in one run.
const maxLog = 64 << 20

// A reply is the answer to one question, or why there is none.
type reply struct {
	*herdlog.Answer
	err error
}

// invoke runs the tool on a file for each question. An error is about them all.
func (t *Tool) invoke(ctx context.Context, patience *child.Patience, questions []*question) ([]reply, error) {
	scratch, err := child.NewScratch("lockstep-log-")
	if err != nil {
		return nil, err
	}
	defer scratch.Remove()
	names, files := make([]string, len(questions)), make([]string, len(questions))
	for i, q := range questions {
		names[i] = fmt.Sprintf("T%d", t.tests.Add(1))
		if files[i], err = scratch.Write(names[i]+".litmus", q.file(names[i])); err != nil {
			return nil, err
		}
	}
	at := slices.Index(t.command, placeholder)
	p, err := child.Start(slices.Concat(t.command[:at], files, t.command[at+1:]))
	if err != nil {
		return nil, err
	}
	defer p.Stop()
	_ = p.In.Close() // a tool that reads it would wait for ever

	var replies []reply
	err = patience.Await(ctx, p, "", func() error {
		log, _ := io.ReadAll(io.LimitReader(p.Out, maxLog+1)) // it fails only if p has been stopped
		if len(log) > maxLog {
			return fmt.Errorf("it printed over %d MiB", maxLog>>20)
		}
		if err := p.Ended(); err != nil {
			return err
		}
		replies, err = match(string(log), names)
		return err
	})
	for i, r := range replies {
		if r.err != nil {
			replies[i].err = p.Blame(r.err)
		}
	}
	return replies, err
}

// match finds the answer to each of the named tests, wherever in the log it is.
func match(log string, names []string) ([]reply, error) {
	answers, err := herdlog.Parse(log)
	if err != nil {
		return nil, err
	}
	replies := make([]reply, len(names))
	for _, a := range answers {
		i := slices.Index(names, a.Name)
		switch {
		case i < 0:
			return nil, fmt.Errorf("its log has the test %.80q, which it was not given", a.Name)
		case replies[i].Answer != nil:
			return nil, fmt.Errorf("its log has the test %s twice", a.Name)
		}
		replies[i].Answer = &a
	}
	for i, name := range names {
		switch {
		case len(answers) == 0 && log != "":
			replies[i].err = fmt.Errorf("what it printed is not herd7's log: %.200q", log)
		case replies[i].Answer == nil:
			replies[i].err = fmt.Errorf("its log lacks the test %s: it has %d of the %d that it was given",
				name, len(answers), len(names))
		}
	}
	return replies, nil
}
