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
	// OneWay asks only that each step of the machine is matched.
	OneWay bool
}

// Check explores both transition systems of p, unreduced. From every reachable
// related pair, each step of either side must be matched by the other with the
// same label, up to silent steps, and end in a related pair. It returns the
// first place where that fails, or nil.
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
		return classify(ctx, o, result)
	}
	statement := "The relation is a bisimulation between the machine and the intermediate semantics."
	if b.OneWay {
		statement = "The relation is a simulation from the machine to the intermediate semantics."
	}
	return Theorem{Name: name, Statement: statement, Fragment: f, NonTrivial: weakProgram, Check: check}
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
		Related: b.failing, OneWay: b.OneWay, Limit: o.StateLimit(),
	}, nil
}

// failing yields the clauses that fail. Both sides draw their thread states from
// one table, so equal states are the same pointer.
func (b Bisimulation[M]) failing(m linked.State[M], g graphState, yield func(string) bool) {
	if !slices.Equal(m.Threads, g.Threads) && !yield(threadsClause) {
		return
	}
	for _, c := range b.Relation {
		if !c.Holds(m.Storage, g.Storage) && !yield(c.Name) {
			return
		}
	}
}

func (b Bisimulation[M]) broken(m linked.State[M], g graphState) []string {
	return lts.Relation[linked.State[M], graphState](b.failing).Broken(m, g)
}

func (b Bisimulation[M]) frame(p *program.Program, s pair[M]) Frame {
	f := machineFrame(b.Machine, p, s.Step, s.A)
	f.Graph = s.B.Storage
	broken := b.broken(s.A, s.B)
	f.Clauses = []Mark{{threadsClause, !slices.Contains(broken, threadsClause)}}
	for _, c := range b.Relation {
		f.Clauses = append(f.Clauses, Mark{c.Name, !slices.Contains(broken, c.Name)})
	}
	return f
}
