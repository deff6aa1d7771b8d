// Package remote runs a machine that is another program, and speaks JSON lines on its
// standard input and output. docs/external.md has the protocol.
package remote

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue/internal/child"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

const (
	// usualPatience is how long a machine has for one line. A search gives a whole program a little more.
	usualPatience = 8 * time.Second
	// maxIdle is how long a process is kept with nothing to do. So a Machine needs no closing.
	maxIdle = 2 * time.Second
)

// Machine is a command that speaks the protocol. It is safe for concurrent use:
// each program that is being run has a process to itself.
type Machine struct {
	name     string
	command  []string
	patience *child.Patience
	hello    hello

	mu   sync.Mutex
	idle []*idleSession // the latest last
}

type idleSession struct {
	*session
	expiry *time.Timer
}

// Open starts the command, to hear what it says of itself. Errors of the command begin with name.
func Open(name string, command []string) (*Machine, error) {
	patience, err := child.NewPatience(usualPatience)
	if err != nil {
		return nil, err
	}
	s, err := open(context.Background(), command, patience)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	m := &Machine{name: name, command: command, patience: patience, hello: s.hello}
	m.release(s)
	return m, nil
}

// Modeless reports whether m ignores access modes.
func (m *Machine) Modeless() bool { return m.hello.Modes == nil }

// Dependent reports whether m has asked to see dependencies.
func (m *Machine) Dependent() bool { return m.hello.Dependencies }

// Tagged reports whether m has asked to see tags.
func (m *Machine) Tagged() bool { return m.hello.Tags }

// Fragment is the programs to test m on.
func (m *Machine) Fragment() generators.Fragment {
	f := generators.Plain
	if !m.Modeless() {
		f.Reads, f.Writes = m.hello.modes(program.Read), m.hello.modes(program.Write)
		f.Updates, f.Fences = m.hello.modes(program.Update), m.hello.modes(program.Fence)
		f.Locks = len(f.Updates) > 0
		f.Admits = func(p *program.Program) bool { return m.Admits(p) == nil }
	}
	return f
}

// Admits returns an error if p has an event of a mode that m has not named, or
// something of which the protocol could not tell m.
func (m *Machine) Admits(p *program.Program) error {
	if err := p.Stepless(); err != nil {
		return fmt.Errorf("%s: %w", m.name, err)
	}
	for _, s := range p.Stmts() {
		isRelaxedFence := s.Command == program.Barrier && s.Mode == program.Rlx
		switch {
		case s.Tag == program.Pick && m.Dependent():
			return fmt.Errorf("%s cannot be told the dependencies of a select", m.name)
		case isRelaxedFence && !m.hello.Tags && (s.Tag != program.NoTag || m.Dependent()):
			return fmt.Errorf(`%s has no fence.rlx%s, since its first line lacks "tags":true`, m.name, s.Tag.Suffix())
		case isRelaxedFence, m.Modeless():
			continue
		}
		for _, l := range labelsOf(s) {
			if !slices.Contains(m.hello.modes(l.Kind), l.Mode) {
				return fmt.Errorf("%s has no %s of mode %s", m.name, kindNames[l.Kind], l.Mode)
			}
		}
	}
	return nil
}

// labelsOf returns the kinds, modes and tags of the events that s may make.
func labelsOf(s *program.Stmt) []program.Label {
	switch l := (program.Label{Kind: s.Kind(), Mode: s.Mode, Tag: s.Tag}); {
	case l.Kind == program.Silent:
		return nil
	case s.Command == program.CAS:
		return []program.Label{l, {Kind: program.Read, Mode: s.FailMode, Tag: s.Tag, Failed: true}}
	default:
		return []program.Label{l}
	}
}

// Run returns the outcomes of p, as [operational.Run] does, and with its checks.
func (m *Machine) Run(ctx context.Context, p *program.Program, o program.Options) (r *program.Result, err error) {
	err = m.with(ctx, p, o, func(storage operational.Machine[text]) (err error) {
		r, err = operational.Run(ctx, storage, p, o)
		return err
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

// Trace is the [correspondence.Tracer] of m.
func (m *Machine) Trace(
	ctx context.Context, p *program.Program, o program.Options, goal func(program.Outcome) bool,
) (frames []correspondence.Frame, err error) {
	err = m.with(ctx, p, o, func(storage operational.Machine[text]) (err error) {
		frames, err = correspondence.Traces(storage)(ctx, p, o, goal)
		return err
	})
	if err != nil {
		return nil, err
	}
	return frames, nil
}

// with lends m to search, as the storage subsystem of p.
func (m *Machine) with(
	ctx context.Context, p *program.Program, o program.Options, search func(operational.Machine[text]) error,
) error {
	if err := m.Admits(p); err != nil {
		return err
	}
	s, err := m.acquire(ctx)
	if err != nil {
		return fmt.Errorf("%s: %w", m.name, err)
	}
	storage := newStorage(ctx, s, p, o)
	err = search(storage)
	if storage.err != nil { // the search has then seen only some of the steps
		s.process.Stop()
		if errors.Is(storage.err, program.ErrUndecided) || errors.Is(storage.err, child.ErrHung) {
			return fmt.Errorf("%s: %w", m.name, storage.err)
		}
		return contract.Breached(contract.Malformed, "the machine fails: %v", storage.err) // a search shrinks p
	}
	m.release(s)
	return err
}

// acquire returns an idle session, or else a new one.
func (m *Machine) acquire(ctx context.Context) (*session, error) {
	if err := m.patience.Hung(); err != nil {
		return nil, err
	}
	m.mu.Lock()
	for len(m.idle) > 0 {
		last := m.idle[len(m.idle)-1]
		m.idle = slices.Delete(m.idle, len(m.idle)-1, len(m.idle))
		if last.expiry.Stop() {
			m.mu.Unlock()
			return last.session, nil
		}
	}
	m.mu.Unlock()
	s, err := open(ctx, m.command, m.patience)
	if err == nil && !reflect.DeepEqual(s.hello, m.hello) {
		err = s.process.Blame(errors.New("its first line has changed since it was first started"))
	}
	return s, err
}

// release keeps s for a while, for the next program.
func (m *Machine) release(s *session) {
	if s.bytes > maxKnown {
		s.forget()
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.idle = append(m.idle, &idleSession{s, time.AfterFunc(maxIdle, func() {
		s.process.Stop()
		m.mu.Lock()
		defer m.mu.Unlock()
		m.idle = slices.DeleteFunc(m.idle, func(i *idleSession) bool { return i.session == s })
	})})
}
