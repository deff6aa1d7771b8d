package correspondence

// Walks: how a simulation is tested on programs that are too large to explore.
//
// The walks of a program depend only on the program. A search takes the first walk of
// each program that it draws, and the check of a large program begins with the same
// walk. So a counterexample needs nothing beside its text to fail again.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/walk"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// explorable is the most events of a program that is explored without more ado.
const explorable = 8

// fewStates is the limit on a program that is worth exploring only if that is quick.
const fewStates = 2000

// withFewStates is o with that limit, unless it has one.
func withFewStates(o program.Options) program.Options {
	o.MaxStates = cmp.Or(o.MaxStates, fewStates)
	return o
}

// outgrown marks an undecided error that the size of a program caused, and not time or memory.
type outgrown struct{ error }

func (e outgrown) Unwrap() error { return e.error }

// answerLimits bounds a walk's search for the answer to one step. A graph costs far more
// than a state of a machine.
func (c stepCheck[A, B]) answerLimits(o program.Options) lts.AnswerLimits {
	states, graphs := cmp.Or(o.MaxStates, 10*fewStates), cmp.Or(o.MaxStates, fewStates)
	if c.twoMachines() {
		return lts.AnswerLimits{Left: states, Right: states}
	}
	return lts.AnswerLimits{Left: states, Right: graphs}
}

// A walker is what a theorem keeps of its step check.
type walker struct {
	admits  func(*program.Program) bool // whether both sides take the program
	guesses func() bool                 // whether either side's threads guess what they read
	walk    Check                       // takes the program's first walk
	// shrink returns a simpler program in place of one that fails on a walk with the
	// given script, or else the same. The theorem's Check soon refutes it.
	shrink func(context.Context, generators.Fragment, *program.Program, walk.Script, program.Options) *program.Program
}

// walks reports whether t has walks.
func (t Theorem) walks() bool { return t.walker != nil && t.intact() }

// drawWalk returns a program of t's fragment for a walk, or nil if it finds none that is
// too large to explore. With an error, it returns the program that caused it.
func (t Theorem) drawWalk(r *rand.Rand, size int) (p *program.Program, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the Admits of the fragment or of the machine panics: %v", cause)
		}
	}()
	f := t.Fragment
	language := walk.Language{
		Reads: f.Reads, Writes: f.Writes, Updates: f.Updates, Fences: f.Fences,
		Constants: t.walker.guesses(), // long sums have too many values to guess
		Admits: func(q *program.Program) bool {
			p = q
			return f.Contains(q) && t.walker.admits(q)
		},
	}
	if drawn := language.Draw(r, size); drawn != nil && drawn.Size() > explorable {
		return drawn, nil
	}
	return nil, nil
}

// onWalk reports whether a walk found f, which may be nil.
func (f *Failure) onWalk() bool { return f != nil && f.Divergence != nil && f.Divergence.script != nil }

// shrinkLimits are the options to shrink p with. Most of a large program's simpler versions pass,
// and take for ever to explore. So if p fails with few states, they get no more, unless p fails on
// its first walk: few states may be too few for the walk, which is the better thing to shrink.
func (t Theorem) shrinkLimits(ctx context.Context, p *program.Program, o program.Options) program.Options {
	if !t.walks() || p.Size() <= explorable {
		return o
	}
	if f, err := t.walker.walk(ctx, p, o); err == nil && f.Failure != nil {
		return o
	}
	few := withFewStates(o)
	if f, err := t.Check(ctx, p, few); err != nil || f.Failure == nil || f.Failure.onWalk() {
		return o
	}
	return few
}

// shrinkWalk shrinks a program that fails on a walk, and has t's own Check refute the result.
func (t Theorem) shrinkWalk(
	ctx context.Context, p *program.Program, failure *Failure, o program.Options,
) (*program.Program, *Failure) {
	small := t.walker.shrink(ctx, t.Fragment, p, *failure.Divergence.script, o)
	f, err := t.Check(ctx, small, o)
	if err != nil || f.Failure == nil {
		return p, failure
	}
	return small, f.Failure
}

func (c stepCheck[A, B]) admits(p *program.Program) bool {
	return c.left.admits(p) && c.right.admits(p)
}

func (c stepCheck[A, B]) guesses() bool { return c.left.guesses() || c.right.guesses() }

func (p party[M]) admits(q *program.Program) bool {
	partial, ok := p.storage.(operational.Partial)
	return !ok || partial.Admits(q) == nil
}

func (p party[M]) guesses() bool {
	guesser, ok := p.storage.(operational.Guesser)
	return ok && guesser.Guesses()
}

// walk takes the first walk of p.
func (c stepCheck[A, B]) walk(ctx context.Context, p *program.Program, o program.Options) (f Finding, err error) {
	err = c.onSystems(p, o, func(both *systems[A, B]) error {
		r, err := both.Walk(ctx, 0)
		if tooManyStates(err) && ctx.Err() == nil {
			err = fmt.Errorf("%w in the search for the answer to a step of a walk", err)
		}
		f = Finding{Walked: true, steps: r.Steps}
		if r.Mismatch != nil {
			f.Failure = c.walked(both, r).failure(p)
		}
		return err
	})
	return f, err
}

// tooManyStates reports whether err is a limit that a larger bound on a backlog would not lift.
func tooManyStates(err error) bool {
	return errors.Is(err, program.ErrUndecided) && !errors.Is(err, lts.ErrCut)
}

func (c stepCheck[A, B]) walked(both *systems[A, B], r walk.Result[A, B]) *Divergence {
	d := c.divergence(both, r.Mismatch)
	d.Walked, d.script = true, &r.Script
	return d
}

// What a glance may spend. Its walks take no more steps than the limit allows states.
const (
	firstSteps    = 200    // on walks, before it tries to explore
	glanceStates  = 1000   // on that try
	glanceSteps   = 10_000 // on walks in all
	coveredStates = 10_000 // on visiting each state of the left side once
	traceStates   = 200    // on finding a shorter trace than a walk's
)

// glance spends a bounded effort on a large program: a few walks, a short try at exploring
// it, more walks, and a walk to each state of the left side. settled reports whether that gave the answer.
func (c stepCheck[A, B]) glance(ctx context.Context, both *systems[A, B]) (_ *Divergence, settled bool, _ error) {
	walks := 0
	walkFor := func(steps int) (*Divergence, error) {
		for ; steps > 0; walks++ {
			r, err := both.Walk(ctx, walks)
			if r.Mismatch != nil {
				return c.shortest(ctx, both, r), nil
			}
			if err != nil && (ctx.Err() != nil || !tooManyStates(err)) {
				return nil, err
			}
			steps -= max(r.Steps, explorable)
			if err != nil { // a limit, which exploring will meet again
				steps -= min(both.Answers.Right, fewStates)
			}
		}
		return nil, nil
	}
	if d, err := walkFor(firstSteps); d != nil || err != nil {
		return d, true, err
	}

	brief := both.Simulation
	brief.Limit = min(both.Limit, glanceStates)
	m, err := brief.Check(ctx)
	switch {
	case m != nil && m.Untraced == nil:
		return c.divergence(both, m), true, nil
	case m == nil && !errors.Is(err, program.ErrUndecided):
		return nil, true, err
	}

	if d, err := walkFor(min(both.Limit, glanceSteps)); d != nil || err != nil {
		return d, true, err
	}
	r, err := both.Cover(ctx, min(both.Limit, coveredStates))
	if r.Mismatch != nil {
		return c.shortest(ctx, both, r), true, nil
	}
	if errors.Is(err, program.ErrUndecided) {
		err = nil // exploring will meet the limit again, if it matters
	}
	return nil, false, err
}

// shortest is the divergence of a walk that failed, or an earliest one if that is soon found.
func (c stepCheck[A, B]) shortest(ctx context.Context, both *systems[A, B], r walk.Result[A, B]) *Divergence {
	earliest := r.Mismatch // if the initial states are not related
	if len(earliest.Trace) > 0 {
		brief := both.Simulation
		brief.Limit = min(both.Limit, traceStates)
		earliest, _ = brief.Earliest(ctx) // the walk's failure stands, whatever stops this
	}
	if earliest == nil {
		return c.walked(both, r)
	}
	d := c.divergence(both, earliest)
	d.script = &r.Script
	return d
}

// shrinkWalk is [walker.shrink]. It shrinks the script, and then the program by the usual
// moves. A candidate costs one run, since it is only asked to fail on a replay.
func (c stepCheck[A, B]) shrinkWalk(
	ctx context.Context, f generators.Fragment, p *program.Program, script walk.Script, o program.Options,
) *program.Program {
	failed := []*program.Program{p} // each is simpler than the one before
	moves := script.Moves           // on which the last of them fails
	inside := f.Contains(p)
	fails := func(q *program.Program, replayed []walk.Move) bool {
		if ctx.Err() != nil || inside && !f.Contains(q) {
			return false
		}
		r, err := c.replay(ctx, q, replayed, o)
		if err != nil || r.Mismatch == nil {
			return false
		}
		failed, moves = append(failed, q.Clone()), r.Script.Moves
		return true
	}
	walk.Shrink(script, func(s walk.Script) bool { return fails(s.Program(), s.Moves) })
	f.Shrink(failed[len(failed)-1], func(q *program.Program) bool { return fails(q, moves) })

	// The check of a program has no script to go by. Go back, in ever longer strides,
	// to one that it refutes all the same. At worst that is p.
	for n, stride := len(failed)-1, 1; n > 0; n, stride = n-stride, 2*stride {
		if found, _ := c.soonRefutes(ctx, failed[n], o); found {
			return failed[n]
		}
	}
	return p
}

func (c stepCheck[A, B]) replay(
	ctx context.Context, p *program.Program, moves []walk.Move, o program.Options,
) (r walk.Result[A, B], err error) {
	err = c.onSystems(p, o, func(both *systems[A, B]) (err error) {
		r, err = both.Replay(ctx, moves)
		return err
	})
	return r, err
}

// soonRefutes reports whether the check of p, which fails on some run, finds a failure soon.
func (c stepCheck[A, B]) soonRefutes(ctx context.Context, p *program.Program, o program.Options) (bool, error) {
	if p.Size() <= explorable {
		o.MaxStates = min(o.StateLimit(), 10*fewStates)
		d, err := c.diverge(ctx, p, o)
		return d != nil && d.Untraced == nil, err
	}
	var d *Divergence
	err := c.onSystems(p, o, func(both *systems[A, B]) (err error) {
		d, _, err = c.glance(ctx, both)
		return err
	})
	return d != nil, err
}
