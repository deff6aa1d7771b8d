package correspondence

import (
	"context"
	"slices"

	"github.com/lockstep-mm/lockstep/declarative/graph"
	"github.com/lockstep-mm/lockstep/generators"
	"github.com/lockstep-mm/lockstep/intermediate"
	"github.com/lockstep-mm/lockstep/internal/search/linked"
	"github.com/lockstep-mm/lockstep/internal/search/lts"
	"github.com/lockstep-mm/lockstep/internal/search/threads"
	"github.com/lockstep-mm/lockstep/operational"
	"github.com/lockstep-mm/lockstep/program"
)

// Clause is one named condition between a machine's storage and a graph.
type Clause[M any] struct {
	Name  string
	Holds func(m M, g *graph.Graph) bool
}

// Relation relates the states of which every clause holds. The checker adds the
// clause "threads": P = P′ and S = S′.
type Relation[M any] []Clause[M]

const threadsClause = "threads"

// Bisimulation ties a machine to an intermediate semantics.
type Bisimulation[M any] struct {
	Machine  operational.Machine[M]
	Graphs   intermediate.Semantics
	Relation Relation[M]
	// OneWay asks only that each step and each final state of the machine is matched.
	OneWay bool
	// ReachedTogether checks only the pairs that matched steps lead to from the
	// initial one. That is weaker: it shows that some bisimulation lies within the
	// relation, which may itself say too little to be one.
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
// come first, the earliest first.
func (b Bisimulation[M]) Check(ctx context.Context, p *program.Program, o program.Options) (*Divergence, error) {
	sim, err := b.simulation(p, o)
	if err != nil {
		return nil, err
	}
	m, err := sim.Check(ctx)
	if m == nil {
		return nil, err
	}
	d := &Divergence{Mover: sides[m.Mover], After: b.frame(p, m.After), Broken: m.Broken}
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
	return d, nil
}

// Theorem claims the bisimulation for every program of f.
func (b Bisimulation[M]) Theorem(name string, f generators.Fragment) Theorem {
	check := func(ctx context.Context, p *program.Program, o program.Options) (Finding, error) {
		d, err := b.Check(ctx, p, o)
		if err != nil {
			return Finding{}, err
		}
		if d != nil {
			return refuted(&Failure{Kind: d.kind(), Detail: d.Format(p), Divergence: d}), nil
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
	return Theorem{Name: name, Statement: b.statement(), Fragment: f, NonTrivial: weakProgram, Check: check}
}

func (b Bisimulation[M]) statement() string {
	claim := "a weak bisimulation between the machine and the intermediate semantics"
	matching := "each matches the other's steps and final memory"
	if b.OneWay {
		claim = "a weak simulation from the machine to the intermediate semantics"
		matching = "the graph matches the machine's steps and final memory"
	}
	if b.ReachedTogether {
		return "The relation contains " + claim + ": in the related pairs that are reached together, " + matching +
			". This is weaker than that the relation is one."
	}
	return "The relation is " + claim + ": it relates the initial states, " +
		"and whenever it relates two states that each side can reach alone, " + matching + "."
}

// The checker has the machine on its left and the graphs on its right.
type (
	graphState        = linked.State[*graph.Graph]
	pair[M any]       = lts.Pair[linked.State[M], graphState]
	simulation[M any] = lts.Simulation[linked.State[M], graphState]
)

var sides = map[lts.Side]Side{lts.Neither: NeitherSide, lts.Left: MachineSide, lts.Right: GraphSide}

// graphSystem is an intermediate semantics linked to the threads. It identifies
// a state by the graph's own key.
type graphSystem struct{ *linked.System[*graph.Graph] }

func (graphSystem) AppendKey(buf []byte, s graphState) []byte {
	return s.Storage.AppendOrderedKey(s.Threads.AppendKey(buf))
}

func (b Bisimulation[M]) simulation(p *program.Program, o program.Options) (*simulation[M], error) {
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
	return &simulation[M]{
		A: machine, B: graphSystem{graphs},
		Related: b.related, Broken: b.broken,
		OneWay: b.OneWay, ReachedTogether: b.ReachedTogether, Limit: o.StateLimit(),
	}, nil
}

// related reports whether every clause holds. Both sides draw their thread states
// from one table, so equal states are the same pointer.
func (b Bisimulation[M]) related(m linked.State[M], g graphState) bool {
	fails := func(c Clause[M]) bool { return !c.Holds(m.Storage, g.Storage) }
	return slices.Equal(m.Threads, g.Threads) && !slices.ContainsFunc(b.Relation, fails)
}

// marks says of each clause whether it holds.
func (b Bisimulation[M]) marks(m linked.State[M], g graphState) []Mark {
	marks := []Mark{{threadsClause, slices.Equal(m.Threads, g.Threads)}}
	for _, c := range b.Relation {
		marks = append(marks, Mark{c.Name, c.Holds(m.Storage, g.Storage)})
	}
	return marks
}

func (b Bisimulation[M]) broken(m linked.State[M], g graphState) (names []string) {
	for _, mark := range b.marks(m, g) {
		if !mark.Holds {
			names = append(names, mark.Name)
		}
	}
	return names
}

func (b Bisimulation[M]) frame(p *program.Program, s pair[M]) Frame {
	f := machineFrame(b.Machine, p, s.Step, s.A)
	f.Graph = s.B.Storage
	f.Clauses = b.marks(s.A, s.B)
	return f
}
