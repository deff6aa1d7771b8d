package correspondence

import (
	"context"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Bisimulation ties a machine to an intermediate semantics. For two machines, see [Simulation].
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
	return b.steps().diverge(ctx, p, o)
}

// Theorem claims the bisimulation for every program of f. Its random search also takes
// walks: single runs of programs far too large to explore, with every step matched.
// A [Search] of a Size above 8 tests all that one of 8 does, and adds longer walks and
// some larger programs, which are counted in [Tally.Large] and [Tally.TooLarge].
// None of that happens if its Check is replaced, other than by [Theorem.Wrap].
func (b Bisimulation[M]) Theorem(name string, f generators.Fragment) Theorem {
	claim := "a weak bisimulation between the machine and the intermediate semantics"
	matching := "each matches the other's steps and final memory"
	if b.OneWay {
		claim = "a weak simulation from the machine to the intermediate semantics"
		matching = "the graph matches the machine's steps and final memory"
	}
	c := b.steps()
	return c.theorem(name, c.statement(claim, matching), f)
}

// Trace is the [Tracer] of both sides in lockstep: it takes the machine's run,
// and answers each step with a related one. If some step has no such answer,
// the frames are the machine's alone.
func (b Bisimulation[M]) Trace(
	ctx context.Context, p *program.Program, o program.Options, goal func(program.Outcome) bool,
) ([]Frame, error) {
	return b.steps().trace(ctx, p, o, goal)
}

// steps has the machine on its left and the graphs on its right.
func (b Bisimulation[M]) steps() stepCheck[M, *graph.Graph] {
	c := stepCheck[M, *graph.Graph]{
		left: machineParty(MachineSide, "the machine", b.Machine), right: graphParty(b.Graphs),
		oneWay: b.OneWay, reachedTogether: b.ReachedTogether,
	}
	for _, clause := range b.Relation {
		c.relation = append(c.relation, Condition[M, *graph.Graph](clause))
	}
	return c
}

func graphParty(s intermediate.Semantics) party[*graph.Graph] {
	return party[*graph.Graph]{
		side: GraphSide, storage: s, outcomes: Semantics{Name: "the intermediate semantics", Run: s.Run},
		keyed: func(sys *linked.System[*graph.Graph]) lts.Party[graphState] { return graphSystem{sys} },
		frame: func(p *program.Program, step program.Step, s graphState) Frame {
			return Frame{Step: step, Machine: registers(p, s.Threads), Graph: s.Storage}
		},
	}
}

type graphState = linked.State[*graph.Graph]

// graphSystem is an intermediate semantics linked to the threads. It identifies
// a state by the graph's own key.
type graphSystem struct{ *linked.System[*graph.Graph] }

func (graphSystem) AppendKey(buf []byte, s graphState) []byte {
	return s.Storage.AppendOrderedKey(s.Threads.AppendKey(buf))
}
