package correspondence

import (
	"context"
	"errors"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/internal/search/walk"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Bisimulation ties a machine to an intermediate semantics.
type Bisimulation[M any] struct {
	Machine  operational.Machine[M]
	Graphs   intermediate.Semantics
	Relation Relation[M]
	// OneWay asks only that each step and each final state of the machine is matched.
	OneWay bool
	// ReachedTogether checks only the pairs that matched steps lead to from the
	// initial one. A pass shows that the two sides behave alike, though the relation
	// may say too little to be a bisimulation. A failure may still lie in the
	// relation, since every answer that it relates is followed.
	ReachedTogether bool
}

// Check explores both transition systems of p, unreduced. The initial states must
// be related. Whenever a reachable state of one side is related to a reachable
// state of the other,
//
//   - each step of either must be matched by the other with the same label, up to
//     silent steps, and end in a related pair;
//   - if either is final, the other must be so after silent steps, with the same
//     memory. A state is final if no thread is running and its storage is Final.
//
// It returns a place where that fails, or nil. Pairs that are reached together
// come first, the earliest first. A limit is an error only if no failure is known.
//
// A program of over eight events may be too large to explore, so some single runs of
// it are checked first. Which they are depends only on p. See [Divergence.Walked].
//
// Steps are compared up to the loop bound, so nil does not mean that any run
// finished. Nor does it mean that every [Clause] was defined on every pair. The
// check of [Bisimulation.Theorem] reports both.
func (b Bisimulation[M]) Check(ctx context.Context, p *program.Program, o program.Options) (*Divergence, error) {
	return b.check(ctx, p, o, newJudge(b.Relation))
}

func (b Bisimulation[M]) check(
	ctx context.Context, p *program.Program, o program.Options, j *judge[M],
) (*Divergence, error) {
	both, err := b.link(p, o, j)
	if err != nil {
		return nil, err
	}
	if p.Size() > explorable {
		d, settled, err := b.glance(ctx, both)
		if settled || err != nil {
			return d, err
		}
	}
	m, err := both.Check(ctx)
	if m == nil {
		return nil, err
	}
	return b.divergence(p, m), nil
}

func (b Bisimulation[M]) divergence(p *program.Program, m *mismatch[M]) *Divergence {
	d := &Divergence{
		Mover: sides[m.Mover], After: b.frame(p, m.After), Broken: m.Broken,
		Untraced: m.Untraced, apart: m.Apart,
	}
	for _, pair := range m.Trace {
		d.Trace = append(d.Trace, b.frame(p, pair))
	}
	for _, e := range m.RunA {
		d.MachineRun = append(d.MachineRun, machineFrame(b.Machine, p, e.Step, e.To))
	}
	for _, e := range m.RunB {
		d.GraphRun = append(d.GraphRun, Frame{Step: e.Step, Machine: registers(p, e.To.Threads), Graph: e.To.Storage})
	}
	if m.Ending != nil {
		d.Ending = &Ending{Memory: m.Ending.Result, Others: m.Ending.Others}
	}
	return d
}

// Theorem claims the bisimulation for every program of f. Its random search also takes
// walks: single runs of programs far too large to explore, with every step matched.
// A [Search] of a Size above 8 tests all that one of 8 does, and adds longer walks and
// some larger programs, which are counted in [Tally.Large] and [Tally.TooLarge].
// None of that happens if its Check is replaced, other than by [Theorem.Wrap].
func (b Bisimulation[M]) Theorem(name string, f generators.Fragment) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (_ Finding, err error) {
		defer survive(&err)
		j := newJudge(b.Relation)
		d, err := b.check(ctx, p, o, j)
		var f Finding
		if err == nil {
			f, err = b.finding(ctx, p, o, d)
			f.Counts = append(f.Counts, j.counts()...)
		}
		if errors.Is(err, program.ErrUndecided) && !errors.Is(err, program.ErrNoRunFinished) && ctx.Err() == nil {
			err = outgrown{err}
		}
		return f, err
	}
	return Theorem{
		Name: name, Statement: b.statement(), Fragment: f, NonTrivial: weakProgram, Check: check,
		made: check, walker: &walker{admits: b.admits, guesses: b.guesses, walk: b.walk, shrink: b.shrinkWalk},
	}
}

// finding is what to make of a program whose check gave d.
func (b Bisimulation[M]) finding(
	ctx context.Context, p *program.Program, o program.Options, d *Divergence,
) (Finding, error) {
	if d != nil {
		return refuted(d.failure(p)), nil
	}
	result, err := operational.Run(ctx, b.Machine, p, o)
	if err != nil {
		return Finding{}, err
	}
	if err := result.Conclusive(); err != nil {
		return Finding{}, err
	}
	return classify(ctx, o, result)
}

func (b Bisimulation[M]) statement() string {
	claim := "a weak bisimulation between the machine and the intermediate semantics"
	matching := "each matches the other's steps and final memory"
	if b.OneWay {
		claim = "a weak simulation from the machine to the intermediate semantics"
		matching = "the graph matches the machine's steps and final memory"
	}
	if b.ReachedTogether {
		return "The initial states are related, and in every related pair that is reached together, " + matching +
			". This is weaker than that the relation is " + claim + ", and stronger than that it contains one."
	}
	return "The relation is " + claim + ": it relates the initial states, " +
		"and whenever it relates two states that each side can reach alone, " + matching + "."
}

// The checker has the machine on its left and the graphs on its right.
type (
	graphState      = linked.State[*graph.Graph]
	pair[M any]     = lts.Pair[linked.State[M], graphState]
	mismatch[M any] = lts.Mismatch[linked.State[M], graphState]
	systems[M any]  = walk.Systems[M, *graph.Graph]
)

var sides = map[lts.Side]Side{lts.Neither: NeitherSide, lts.Left: MachineSide, lts.Right: GraphSide}

// graphSystem is an intermediate semantics linked to the threads. It identifies
// a state by the graph's own key.
type graphSystem struct{ *linked.System[*graph.Graph] }

func (graphSystem) AppendKey(buf []byte, s graphState) []byte {
	return s.Storage.AppendOrderedKey(s.Threads.AppendKey(buf))
}

// link links both sides to the threads of p.
func (b Bisimulation[M]) link(p *program.Program, o program.Options, j *judge[M]) (*systems[M], error) {
	pool, err := threads.Start(p, o)
	if err != nil {
		return nil, err
	}
	machine, err := linked.New(b.Machine, p, pool)
	if err != nil {
		return nil, err
	}
	graphs, err := linked.New(b.Graphs, p, pool)
	if err != nil {
		return nil, err
	}
	sim := lts.Simulation[linked.State[M], graphState]{
		A: machine, B: graphSystem{graphs},
		Related: j.related, Broken: b.Relation.broken,
		OneWay: b.OneWay, ReachedTogether: b.ReachedTogether, Limit: o.StateLimit(),
	}
	return &systems[M]{Simulation: sim, Program: p, Left: machine, Right: graphs, Answers: answerLimits(o)}, nil
}

func (b Bisimulation[M]) frame(p *program.Program, s pair[M]) Frame {
	f := machineFrame(b.Machine, p, s.Step, s.A)
	f.Graph = s.B.Storage
	f.Clauses = b.Relation.marks(s.A, s.B)
	return f
}
