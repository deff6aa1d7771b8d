package correspondence

// The step check, of which Bisimulation and Simulation are two fronts.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/internal/search/contract"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/walk"
	"github.com/lockstep-mm/lockstep/internal/text/words"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// A stepCheck claims that a relation is a weak simulation from left to right and,
// unless oneWay is set, back.
type stepCheck[A, B any] struct {
	left     party[A]
	right    party[B]
	machines [2]Side // their names, if both are machines
	relation relation[A, B]

	oneWay, reachedTogether bool
}

// A party is one side of a [stepCheck].
type party[M any] struct {
	side     Side
	storage  operational.Machine[M]
	outcomes Semantics
	// keyed is the linked system, with the keys that identify its states.
	keyed func(*linked.System[M]) lts.Party[linked.State[M]]
	// frame shows a state of this side alone.
	frame func(*program.Program, program.Step, linked.State[M]) Frame
}

func machineParty[M any](side Side, name string, m operational.Machine[M]) party[M] {
	return party[M]{
		side: side, storage: m, outcomes: Semantics{Name: name, Run: Operational(name, m).Run},
		keyed: func(sys *linked.System[M]) lts.Party[linked.State[M]] { return sys },
		frame: func(p *program.Program, step program.Step, s linked.State[M]) Frame {
			return machineFrame(m, p, step, s)
		},
	}
}

// missing is an error if the side has no machine.
func (p party[M]) missing() error {
	if p.storage == nil {
		return contract.Breached(contract.Malformed, "%s is nil, so there are no steps to check", p.outcomes.Name)
	}
	return nil
}

// run shows a run of this side alone.
func (p party[M]) run(of *program.Program, sys *linked.System[M], path []lts.Edge[linked.State[M]]) (frames []Frame) {
	for _, e := range path {
		sys.Verify(e.To)
		frames = append(frames, p.frame(of, e.Step, e.To))
	}
	return frames
}

type (
	pair[A, B any]     = lts.Pair[linked.State[A], linked.State[B]]
	mismatch[A, B any] = lts.Mismatch[linked.State[A], linked.State[B]]
)

// systems is both sides, linked to the threads of one program.
type systems[A, B any] struct {
	walk.Systems[A, B]
	judge *judge[A, B]
}

func (c stepCheck[A, B]) link(p *program.Program, o program.Options) (*systems[A, B], error) {
	if err := cmp.Or(c.left.missing(), c.right.missing(), c.relation.missing()); err != nil {
		return nil, err
	}
	left, right, err := linked.StartBoth(c.left.storage, c.right.storage, p, o)
	if err != nil {
		return nil, err
	}
	j := &judge[A, B]{c.relation, left, right, map[string]bool{}}
	sim := lts.Simulation[linked.State[A], linked.State[B]]{
		A: c.left.keyed(left), B: c.right.keyed(right),
		Related: j.related, Broken: j.broken,
		OneWay: c.oneWay, ReachedTogether: c.reachedTogether, Limit: o.StateLimit(),
	}
	both := walk.Systems[A, B]{Simulation: sim, Program: p, Left: left, Right: right, Answers: c.answerLimits(o)}
	return &systems[A, B]{both, j}, nil
}

// onSystems links both sides to p, and runs some part of the check on them. If a step has
// no answer within the bound on a backlog, it runs that again with twice the bound.
func (c stepCheck[A, B]) onSystems(p *program.Program, o program.Options, part func(*systems[A, B]) error) (err error) {
	defer contract.Survive(&err)
	both, err := c.link(p, o)
	if err != nil {
		return err
	}
	if err = part(both); !errors.Is(err, lts.ErrCut) {
		return err
	}
	both.Right.Deepen()
	if !c.oneWay {
		both.Left.Deepen()
	}
	err = part(both)
	if doubt, ok := errors.AsType[lts.Doubtful[linked.State[A], linked.State[B]]](err); ok {
		return unanswered{c.divergence(both, doubt.Mismatch).inDoubt(2 * o.Iterations())}
	}
	return err
}

// unanswered is [lts.ErrCut], in words that name the sides.
type unanswered struct{ error }

func (unanswered) Unwrap() error { return lts.ErrCut }

// diverge is [Bisimulation.Check].
func (c stepCheck[A, B]) diverge(ctx context.Context, p *program.Program, o program.Options) (*Divergence, error) {
	d, _, err := c.check(ctx, p, o)
	return d, err
}

// check also returns what a report counts the program as.
func (c stepCheck[A, B]) check(
	ctx context.Context, p *program.Program, o program.Options,
) (d *Divergence, counts []string, err error) {
	err = c.onSystems(p, o, func(both *systems[A, B]) (err error) {
		d, err = c.explore(ctx, both)
		counts = both.judge.counts()
		if both.Left.Cut() || both.Right.Cut() {
			counts = append(counts, words.Bounded)
		}
		if d == nil && err == nil {
			both.Left.Initial().Threads.Release()
		}
		return err
	})
	return d, counts, err
}

func (c stepCheck[A, B]) explore(ctx context.Context, both *systems[A, B]) (*Divergence, error) {
	if both.Program.Size() > explorable {
		d, settled, err := c.glance(ctx, both)
		if settled || err != nil {
			return d, err
		}
	}
	m, err := both.Check(ctx)
	if m == nil {
		return nil, err
	}
	return c.divergence(both, m), nil
}

func (c stepCheck[A, B]) divergence(both *systems[A, B], m *mismatch[A, B]) *Divergence {
	p := both.Program
	d := &Divergence{
		Mover: map[lts.Side]Side{lts.Left: c.left.side, lts.Right: c.right.side}[m.Mover],
		After: c.frame(both, m.After), Broken: m.Broken, Untraced: m.Untraced, apart: m.Apart,
		MachineRun: c.left.run(p, both.Left, m.RunA),
	}
	if m.Ending == nil && len(m.Broken) == 0 {
		d.After.Clauses = nil // only one side has moved, so this is no pair that the relation should hold of
	}
	for _, pair := range m.Trace {
		d.Trace = append(d.Trace, c.frame(both, pair))
	}
	if c.twoMachines() {
		d.RightRun = c.right.run(p, both.Right, m.RunB)
	} else {
		d.GraphRun = c.right.run(p, both.Right, m.RunB)
	}
	if m.Ending != nil {
		d.Ending = &Ending{Memory: m.Ending.Result, Others: m.Ending.Others}
	}
	return d
}

func (c stepCheck[A, B]) twoMachines() bool { return c.machines != [2]Side{} }

func (c stepCheck[A, B]) frame(both *systems[A, B], s pair[A, B]) Frame {
	clauses := both.judge.marks(s.A, s.B)
	f, right := c.left.frame(both.Program, s.Step, s.A), c.right.frame(both.Program, s.Step, s.B)
	f.Graph, f.Clauses = right.Graph, clauses
	if c.twoMachines() {
		f.Right, f.Sides = right.Machine, c.machines
	}
	return f
}

func (c stepCheck[A, B]) theorem(name, statement string, f generators.Fragment) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		f, err := c.finding(ctx, p, o)
		atBound := errors.Is(err, program.ErrNoRunFinished) || errors.Is(err, lts.ErrCut)
		if errors.Is(err, program.ErrUndecided) && !atBound && ctx.Err() == nil {
			err = outgrown{err}
		}
		return f, err
	}
	return Theorem{
		Name: name, Statement: statement, Fragment: f, NonTrivial: weakProgram, Check: check,
		made: check, walker: &walker{admits: c.admits, guesses: c.guesses, walk: c.walk, shrink: c.shrinkWalk},
	}
}

func (c stepCheck[A, B]) finding(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
	d, counts, err := c.check(ctx, p, o)
	if err != nil {
		return Finding{}, err
	}
	var f Finding
	if d != nil {
		f = refuted(d.failure(p))
		c.noteDeadEnd(ctx, p, o, f.Failure)
	} else {
		f, err = c.wholeRuns(ctx, p, o)
	}
	for _, name := range counts {
		if !slices.Contains(f.Counts, name) {
			f.Counts = append(f.Counts, name)
		}
	}
	return f, err
}

// noteDeadEnd adds to a failure that a machine is stuck on p, if a short search shows that.
func (c stepCheck[A, B]) noteDeadEnd(ctx context.Context, p *program.Program, o program.Options, failure *Failure) {
	if p.Size() > explorable {
		return
	}
	s, _ := c.left.results(ctx, p, withFewStates(o)) // the failure stands, whatever stops this
	if (s == nil || s.stuck == nil) && c.twoMachines() {
		s, _ = c.right.results(ctx, p, withFewStates(o))
	}
	if s != nil && s.stuck != nil {
		failure.Detail += "\n" + s.stuck.Error()
		failure.Stuck = true
	}
}

// wholeRuns is the finding for a program whose steps all match. That leaves open whether
// any run finishes, and whether the sides agree on races.
func (c stepCheck[A, B]) wholeRuns(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
	left, err := c.left.results(ctx, p, o)
	if err != nil {
		return Finding{}, err
	}
	if !c.twoMachines() && !linked.ReportsRaces(c.left.storage) {
		return agreement(ctx, o, left, []*side{left})
	}
	right, err := c.right.results(ctx, p, o)
	if err != nil {
		return Finding{}, err
	}
	var failure *Failure
	switch {
	case left.Race != nil:
		failure, err = excess(ctx, left, right)
	case right.Race != nil && !c.oneWay:
		failure, err = excess(ctx, right, left)
	}
	if err != nil {
		return Finding{}, err
	}
	if failure != nil {
		return refuted(failure), nil
	}
	return agreement(ctx, o, right, []*side{left, right})
}

// results runs this side alone. A machine that is stuck matches every step all too easily, and so is an error.
func (p party[M]) results(ctx context.Context, of *program.Program, o program.Options) (*side, error) {
	s, err := runSide(ctx, p.outcomes, of, o)
	if err == nil && s.stuck != nil && s.Backlogged { // its steps may have needed twice the bound too
		s, err = s.deeper(ctx)
	}
	if err != nil {
		return nil, err
	}
	return s, s.stuck
}

// statement words the claim that the relation is something, given what matching asks of a pair.
func (c stepCheck[A, B]) statement(claim, matching string) string {
	text := "The relation is " + claim + ": it relates the initial states, " +
		"and whenever it relates two states that each side can reach alone, " + matching + "."
	if c.reachedTogether {
		text = "The initial states are related, and in every related pair that is reached together, " + matching +
			". This is weaker than that the relation is " + claim + ", and stronger than that it contains one."
	}
	if len(c.relation) == 0 && c.twoMachines() {
		text += " The relation has no clause of its own, so it relates any two states whose threads agree."
	}
	left, right := c.left.outcomes.Name, c.right.outcomes.Name
	switch {
	case c.oneWay && linked.ReportsRaces(c.left.storage):
		text += fmt.Sprintf(" A program that has a race under %s has one under %s.", left, right)
	case !c.oneWay && (linked.ReportsRaces(c.left.storage) || linked.ReportsRaces(c.right.storage)):
		text += " The same programs have a race under both."
	}
	return text
}
